"""ogmct run CONFIG SCAN..."""

import configparser
import json
import re
import signal
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import h5py
import matplotlib.image
import numpy as np
import pytest
import tifffile

COMMAND = Path(sys.executable).parent / "ogmct"
ANGLES = np.arange(0, 180, 2.0)
DISCS = [(2, -1, 17, 1), (8, 4, 4, 1), (-6, -5, 3, -0.7)]
INSIDE = np.s_[:, 20:25, 22:28]


def counts_of(center=27.5, value=0.02, beam=2e4, columns=56):
    a = np.radians(ANGLES)[:, None, None]
    u = (np.arange(columns) - center)[:, None] + np.linspace(-0.375, 0.375, 4)
    chords = sum(
        2 * part * np.sqrt(np.maximum(r**2 - (u - x * np.cos(a) - y * np.sin(a)) ** 2, 0))
        for x, y, r, part in DISCS
    ).mean(axis=-1)
    mean = np.stack([beam * np.exp(-value * chords)] * 3, axis=1)
    return np.random.default_rng(int(beam + center)).poisson(mean).astype(np.uint16)


def write_scan(path, beam=2e4, **others):
    counts = counts_of(beam=beam, **others)
    Path(path).parent.mkdir(exist_ok=True)
    with h5py.File(path, "w") as scan:
        scan["exchange/data"], scan["exchange/theta"] = counts, ANGLES
        scan["exchange/data_white"] = np.full((1, *counts.shape[1:]), beam, np.uint16)
    return path


@pytest.fixture
def scans():
    Path("c.ini").write_text("[geometry]\ncenter = auto\n")
    return [
        write_scan("a.h5"),
        write_scan("b.h5", center=29.5, beam=2e3, value=0.01),
        write_scan("c.h5", center=26.0, beam=4e4, value=0.04),
    ]


def run(*words, status=0):
    done = subprocess.run([COMMAND, "run", *words], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done


def summary(folder):
    return json.loads(Path(f"{folder}/summary.json").read_text())


def saved(folder, section):
    config = configparser.ConfigParser(inline_comment_prefixes=";")
    config.read(f"{folder}/config.ini")
    return config[section]


def folders(out="out"):
    return sorted(path.name for path in Path(out).iterdir() if path.is_dir())


def assert_each_has_its_own_centre_and_flats(out="out"):
    for name, center, value in (("a", 27.5, 0.02), ("b", 29.5, 0.01), ("c", 26.0, 0.04)):
        assert summary(f"{out}/{name}")["center"] == pytest.approx(center, abs=0.15)
        assert f"{name}.h5" in saved(f"{out}/{name}", "data")["flats"]
        image = tifffile.imread(f"{out}/{name}/fast.tif")
        assert image[INSIDE].mean() == pytest.approx(value, rel=0.03)


def test_scans_share_the_grid_and_the_strength_of_the_first(scans):
    write_scan("c.h5", center=26.0, beam=4e4, value=0.04, columns=52)
    run("c.ini", *scans)
    assert_each_has_its_own_centre_and_flats()
    for name in "ab":
        run("c.ini", f"--set=data.projections={name}.h5", "--out", f"alone-{name}")
    assert Path("out/a/fast.tif").read_bytes() == Path("alone-a/fast.tif").read_bytes()
    assert summary("alone-b")["beta"] != summary("alone-a")["beta"]
    for name in "bc":
        assert dict(saved(f"out/{name}", "penalty")) == dict(saved("out/a", "penalty"))
        assert tifffile.imread(f"out/{name}/fast.tif").shape == (3, 56, 56)
    run("out/b/config.ini", "--out", "again")
    assert Path("again/fast.tif").read_bytes() == Path("out/b/fast.tif").read_bytes()
    assert not [*Path("out").glob(".*"), *Path("out").glob("*/checkpoint")]


def test_a_saved_config_gives_its_strength_but_not_what_was_found_in_its_scan(scans):
    run(write_scan("z.h5", center=25.0, beam=1e4), "--out", "first")
    run("first/config.ini", *scans, "--out", "out")
    assert_each_has_its_own_centre_and_flats()
    assert {summary(f"out/{name}")["beta"] for name in "abc"} == {summary("first")["beta"]}
    run("first/config.ini", "b.h5", "--set=geometry.center=29", "--out", "set")
    assert summary("set/b")["center"] == 29


def test_scans_alone_make_a_batch(scans):
    run(*scans)
    assert_each_has_its_own_centre_and_flats()


def test_pictures_are_on_one_grey_scale_that_holds_them_all(scans):
    run("c.ini", *scans)
    page = Path("out/report.html").read_text()
    low, high = map(float, re.search(r"grey scale: (\S+) <i></i> (\S+)", page).groups())
    assert high > 0.075
    for name in "abc":
        levels = (tifffile.imread(f"out/{name}/fast.tif")[1] - low) / (high - low)
        shown = matplotlib.image.imread(f"out/{name}/fast.png")
        assert np.abs(shown - np.clip(levels, 0, 1)).max() < 0.01


@pytest.mark.parametrize("more", [[], ["--set=solver.methods=fast,fbp", "--set=solver.slab=2"]])
def test_integers_share_a_range_that_clips_no_scan(scans, more):
    run("c.ini", *scans, *more, "--out", "plain")
    said = run("c.ini", *scans, *more, "--set=output.type=uint8").stderr
    assert "written again" in said and "starts again" not in said
    scales = set()
    for name in "abc":
        found, plain = summary(f"out/{name}"), summary(f"plain/{name}")
        for key in ("warnings", "corrections", "verdict", "center"):
            assert found[key] == plain[key]
        for method, figures in found["methods"].items():
            scales.add((scale := figures["scale"], offset := figures["offset"]))
            values = offset + scale * tifffile.imread(f"out/{name}/{method}.tif")
            expected = tifffile.imread(f"plain/{name}/{method}.tif")
            assert np.abs(values - expected).max() <= 0.501 * scale
    assert len(scales) == 1 and 255 * scale < 0.12
    assert not list(Path("out").glob("*/checkpoint"))
    run("out/a/config.ini", "--out", "again")
    assert Path("again/fast.tif").read_bytes() == Path("out/a/fast.tif").read_bytes()


def test_a_bad_scan_stops_no_other_and_is_done_once_it_is_mended(scans):
    whole = Path("a.h5").read_bytes()
    Path("a.h5").write_bytes(whole[:3000])
    done = run("c.ini", *scans, "gone.h5", "--quiet", status=2)
    assert "2 of 4 scans failed" in done.stderr and "gone.h5" in done.stderr
    assert re.search(r"^a .* failed\nb .* fits$", done.stdout, re.M)
    assert "truncated" in Path("out/report.html").read_text()
    assert folders() == ["b", "c"]
    times = [Path(f"out/{name}/fast.tif").stat().st_mtime_ns for name in "bc"]
    Path("a.h5").write_bytes(whole)
    run("c.ini", *scans, "--resume")
    assert times == [Path(f"out/{name}/fast.tif").stat().st_mtime_ns for name in "bc"]
    assert summary("out/a")["beta"] == summary("out/b")["beta"]
    assert "failed" not in Path("out/report.html").read_text()


def interrupt(words, line):
    with subprocess.Popen([COMMAND, "run", *words], stderr=subprocess.PIPE, text=True) as process:
        next(said for said in process.stderr if line in said)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130


LONG = ["--set=solver.methods=ogm1", "--set=solver.iterations=1500", "--set=solver.slab=2"]
LONG += ["--set=solver.overlap=0", "--set=output.type=uint16"]


@pytest.mark.parametrize("name", "ab")
def test_an_interrupted_batch_goes_on_to_the_same_files(scans, name):
    words = ["c.ini", *scans, *LONG]
    interrupt(words, f"{name}: slab 1 of 2 is done")
    assert "not done yet" in Path("out/report.html").read_text()
    refusal = run(*words, "--resume", "--set=penalty.sharpness=1", status=2).stderr
    assert "penalty.sharpness was 0" in refusal
    assert "starts again" not in run(*words, "--resume").stderr
    run(*words, "--out", "whole")
    for file in (f"{scan}/ogm1.{ending}" for scan in "abc" for ending in ("tif", "png")):
        assert Path("out", file).read_bytes() == Path("whole", file).read_bytes()


def test_a_checkpoint_of_a_file_that_has_changed_does_not_hold_its_scan_up(scans):
    words = ["c.ini", *scans[:2], *LONG]
    interrupt(words, "b: slab 1 of 2 is done")
    write_scan("b.h5", center=28.5)
    assert "b starts again" in run(*words, "--resume").stderr
    assert summary("out/b")["center"] == pytest.approx(28.5, abs=0.15)


def test_resuming_repeats_just_what_is_new_changed_or_gone(scans):
    def repeated(*more):
        said = run("c.ini", *scans, "--set=solver.methods=fbp", "--resume", *more).stderr
        return "".join(re.findall(r"^scan \d of \d: (\w)", said, re.M))

    assert (repeated(), repeated()) == ("abc", "")
    assert repeated(write_scan("d.h5")) == "d"
    write_scan("b.h5", value=0.03)
    Path("out/c/fbp.tif").unlink()
    assert repeated() == "bc"
    run("c.h5", "--set=solver.methods=fbp", "--out", "out/a")
    assert repeated() == "a"
    assert repeated("--set=output.water=0.02") == repeated("--set=solver.filter=hann") == "abc"


def test_every_scan_gets_a_folder_of_its_own(scans):
    paths = ["one/scan.h5", "two/scan.h5", "two/scan.nx", "A.hdf", "a.h5", "<b> #1?.v2.h5", "...h5"]
    values = [0.01 + 0.004 * i for i in range(len(paths))]
    for path, value in zip(paths, values, strict=True):
        write_scan(path, value=value)
    run("c.ini", *paths, "--set=solver.methods=fbp")
    page = Path("out/report.html").read_text()
    shown = [unquote(url) for url in re.findall(r'src="([^"]+)/fbp.png"', page)]
    assert shown == ["one-scan", "two-scan", "two-scan-2", "A", "a-2", "<b> #1?.v2", "...h5"]
    assert "<b>" not in page
    assert all(Path("out", unquote(url)).exists() for url in re.findall(r'href="([^"]+)"', page))
    for name, value in zip(shown, values, strict=True):
        image = tifffile.imread(Path("out", name, "fbp.tif"))
        assert image[INSIDE].mean() == pytest.approx(value, rel=0.03)


def test_stacks_folders_and_patterns_are_scans_too(scans):
    tifffile.imwrite("stack.tif", counts_of(), photometric="minisblack")
    for folder in ("day.1", "day.2", "day.3"):
        Path(folder).mkdir()
        for view, frame in enumerate(counts_of()):
            tifffile.imwrite(f"{folder}/p_{view}.tif", frame)
    words = ["c.ini", "stack.tif", "day.1/", "day.2/*.tif", "day.3/p_*.tif"]
    run(*words, "--set=solver.methods=fbp")
    assert folders() == ["day.1", "day.2", "p", "stack"]
    assert len({path.read_bytes() for path in Path("out").glob("*/fbp.tif")}) == 1
    said = run(*words, "--set=solver.methods=fbp", "--out", ".", status=2).stderr
    assert said.count("failed: its results would go among its frames") == 2
    assert not list(Path().glob("day.*/fbp.tif"))


def test_the_grid_holds_the_widest_scan_wherever_it_is_listed(scans):
    write_scan("b.h5", columns=70)
    assert "sees more" not in run("c.ini", *scans, "--set=solver.methods=fbp").stderr
    assert {tifffile.imread(path).shape for path in Path("out").glob("*/fbp.tif")} == {(3, 70, 70)}


def shapes():
    return [tifffile.imread(Path("out", name, "fbp.tif")).shape for name in folders()]


def write_stack(path, views, rows, columns):
    row = counts_of(center=(columns - 1) / 2, columns=columns)[:, :1]
    np.save(path, np.tile(-np.log(row / np.float32(2e4)), (views // len(row), rows, 1)))
    return path


CONE = (
    "[data]\nkind = attenuation\n[solver]\nmethods = fbp\n[geometry]\ntype = cone\n"
    "source_origin = 2000\nsource_detector = 2000\ncenter = middle\nshifts = none\ntilt = 0\n"
)


def test_the_grid_holds_the_tallest_cone_too():
    Path("c.ini").write_text(CONE)
    said = run("c.ini", write_stack("a.npy", 90, 12, 56), write_stack("b.npy", 90, 4, 70)).stderr
    assert shapes() == [(12, 70, 70)] * 2
    assert "sees more" not in said


def test_the_grid_holds_the_longest_helix_and_one_that_is_added_later():
    for name, views in (("a", 180), ("b", 270), ("c", 360)):
        with h5py.File(f"{name}.h5", "w") as scan:
            scan["exchange/data"] = np.load(write_stack("y.npy", views, 8, 56))
            scan["exchange/theta"] = 4.0 * np.arange(views)
    Path("c.ini").write_text(CONE + "feed = 6\n")
    run("c.ini", "a.h5", "b.h5")
    assert "c: it sees more" in run("c.ini", "a.h5", "b.h5", "c.h5", "--resume").stderr
    # Three and four turns, and the detector's height.
    slices = [shape[0] for shape in shapes()]
    assert slices == pytest.approx([3 * 6 + 8, 3 * 6 + 8, 4 * 6 + 8], abs=1)
    assert slices[0] == slices[1]
    assert saved("out/c", "image").getint("slices") == slices[2]


def test_a_scan_that_is_added_later_is_not_cut_by_a_little(scans):
    run("c.ini", "a.h5", "--set=solver.methods=fbp")
    write_scan("b.h5", columns=58)
    run("c.ini", "a.h5", "b.h5", "--set=solver.methods=fbp", "--resume")
    assert shapes() == [(3, 56, 56), (3, 58, 58)]


def write_whole_turns(**centers):
    Path("c.ini").write_text("[data]\nkind = attenuation\n[geometry]\nangle_range = 360\n")
    for name, center in centers.items():
        half = [counts_of(center=center), counts_of(center=55 - center)[..., ::-1]]
        np.save(f"{name}.npy", -np.log(np.concatenate(half) / np.float32(2e4)))


def test_offset_scans_whose_axes_differ_a_little_share_a_grid_that_holds_both():
    write_whole_turns(a=8.6, b=7.4)
    said = run("c.ini", "a.npy", "b.npy", "--set=solver.methods=fbp").stderr
    assert shapes()[0] == shapes()[1]
    assert shapes()[1][1] >= 2 * (55 - 7.4)
    assert "sees more" not in said


def test_an_offset_detector_s_field_is_not_cut_to_the_first_scan_s():
    write_whole_turns(a=27.5, b=8.0)
    said = run("c.ini", "a.npy", "b.npy", "--set=solver.methods=fbp").stderr
    assert shapes()[0] == (3, 56, 56)
    assert shapes()[1][1] >= 2 * 47
    assert "b: it sees more than the batch's grid" in said


def test_a_scan_that_the_grid_does_not_suit_is_named(scans):
    run("c.ini", "a.h5", "--set=solver.methods=fbp")
    write_scan("b.h5", columns=70)
    with h5py.File("c.h5", "a") as scan:
        pixel = scan.create_dataset("measurement/instrument/detector/pixel_size_x", data=6.5)
        pixel.attrs["units"] = "um"
    said = run("c.ini", *scans, "--set=solver.methods=fbp", "--resume", status=2).stderr
    assert "b: it sees more than the batch's grid" in said
    assert tifffile.imread("out/b/fbp.tif").shape == (3, 70, 70)
    assert "c failed: its lengths are in mm, but the batch's grid is in pixel" in said


def test_a_dry_run_plans_each_scan_and_writes_nothing(scans):
    assert re.findall(r"^scan +(\w)", run("c.ini", *scans, "--dry-run").stdout, re.M) == [*"abc"]
    assert not Path("out").exists()


def test_a_single_run_in_the_directory_keeps_its_report(scans):
    run("a.h5", "--set=solver.methods=fbp")
    report = Path("out/report.html").read_text()
    run("c.ini", "b.h5", "--set=solver.methods=fbp", "--set=output.report=no")
    assert Path("out/report.html").read_text() == report
    assert 'href="b/summary.json"' in Path("out/batch.html").read_text()
    assert not Path("out/b/fbp.png").exists()
