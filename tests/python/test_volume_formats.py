"""The volumes that a run writes, as other people's readers see them."""

import base64
import io
import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import h5py
import matplotlib.image
import mrcfile
import numpy as np
import pytest
import SimpleITK as sitk
import tifffile
import zarr

COMMAND = Path(sys.executable).parent / "ogmct"
FORMATS = ["tiff", "folder", "hdf5", "nrrd", "mrc", "zarr"]
WATER = 0.02
SCAN = """
[phantom]
file = shepp-logan-3d
scale = 0.1
photons = 1e4
rays = 1
[geometry]
views = 24
columns = 30
rows = 9
pitch = 0.5
row_pitch = 0.75
[solver]
methods = fbp
"""


def command(out, settings):
    if not Path("scan.ini").exists():
        Path("scan.ini").write_text(SCAN)
    return [COMMAND, "run", "scan.ini", "--out", out, *(f"--set={s}" for s in settings)]


def run(out, *settings, status=0):
    done = subprocess.run(command(out, settings), capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stderr


def stored(out, form, method="fbp"):
    """The numbers in a file, and the scale and offset that it records itself."""
    stem = f"{out}/{method}"
    if form in ("tiff", "folder"):
        files = sorted(Path(stem).iterdir()) if form == "folder" else [f"{stem}.tif"]
        with tifffile.TiffFile(files[0]) as first:
            said = first.imagej_metadata
        return np.squeeze([tifffile.imread(f) for f in files]), said.get("c1"), said.get("c0")
    if form == "hdf5":
        with h5py.File(f"{stem}.h5") as file:
            numbers, said = file["volume"][:], dict(file["volume"].attrs)
    elif form == "nrrd":
        image = sitk.ReadImage(f"{stem}.nrrd")
        numbers = sitk.GetArrayFromImage(image)
        said = {key: image.GetMetaData(key) for key in image.GetMetaDataKeys()}
    elif form == "mrc":
        assert mrcfile.validate(f"{stem}.mrc")
        with mrcfile.open(f"{stem}.mrc") as file:
            numbers = file.data.copy()
            said = dict(re.findall(r"(\w+)=(\S+)", " ".join(file.get_labels())))
        assert np.array_equal(sitk.GetArrayFromImage(sitk.ReadImage(f"{stem}.mrc")), numbers)
    else:
        group = zarr.open_group(f"{stem}.zarr", mode="r")
        numbers, said = group["0"][:], dict(group.attrs)
    return numbers, *(float(said[k]) if k in said else None for k in ("scale_factor", "add_offset"))


def hounsfield(attenuation):
    return 1000 * (attenuation.astype(float) - WATER) / WATER


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("water", ["none", WATER])
@pytest.mark.parametrize("kind", ["float32", "uint16", "uint8"])
def test_every_format_and_type_holds_the_values(form, water, kind):
    run("plain", "image.region=3:28,5:22")
    expected = tifffile.imread("plain/fbp.tif")
    assert expected.min() < 0
    expected = expected if water == "none" else hounsfield(expected)
    output = f"output.format={form}", f"output.type={kind}", f"output.water={water}"
    run("out", "image.region=3:28,5:22", *output)
    numbers, scale, offset = stored("out", form)
    assert numbers.dtype == ("int8" if (form, kind) == ("mrc", "uint8") else kind)
    if kind == "float32":
        assert scale is None
        np.testing.assert_allclose(numbers, expected, rtol=0 if water == "none" else 1e-6)
        return
    summary = json.loads(Path("out/summary.json").read_text())["methods"]["fbp"]
    assert (scale, offset) == (summary["scale"], summary["offset"])
    limits = np.iinfo(numbers.dtype)
    assert (numbers.min(), numbers.max()) == (limits.min, limits.max)
    assert np.abs(offset + scale * numbers - expected).max() <= 0.51 * scale


@pytest.mark.parametrize("text", ["-500,1500", "-500, 1500", "-500 1500", "-500,0; 1,5e3"])
def test_a_range_is_spanned_and_what_lies_beyond_it_takes_its_ends(text):
    run("plain")
    expected = hounsfield(tifffile.imread("plain/fbp.tif"))
    assert expected.min() < -600 and expected.max() > 1600
    said = run("out", "output.type=uint8", f"output.range={text}", f"output.water={WATER}")
    assert "beyond output.range" in said
    levels = np.clip((expected + 500) / 2000, 0, 1)
    assert np.abs(tifffile.imread("out/fbp.tif") - 255 * levels).max() <= 0.501
    assert np.abs(matplotlib.image.imread("out/fbp.png") - levels[4]).max() <= 1 / 255


@pytest.mark.parametrize("text", ["1", "2, 1", "1, 1", "1, 2, 3", "1,2,3", "-1,000, 3,000", "a, b"])
def test_a_range_that_is_not_two_rising_numbers_is_refused(text):
    assert "two rising numbers" in run("out", f"output.range={text}", status=2)


@pytest.mark.parametrize(
    ("form", "image"), [("tiff", "fbp.tif"), ("folder", "fbp"), ("hdf5", "fbp.h5:/volume")]
)
def test_hounsfield_units_are_not_taken_for_attenuation(form, image):
    run("first", f"output.water={WATER}", f"output.format={form}")
    assert "Hounsfield" in run(
        "out", "solver.methods=fast", f"solver.start=first/{image}", status=2
    )


def placed(form):
    """Each level's values, with its spacing and origin in x, y, z, in micrometres."""
    if form == "zarr":
        group = zarr.open_group("out/fbp.zarr", mode="r")
        [scales] = group.attrs["multiscales"]
        assert scales["version"] == "0.4"
        assert scales["axes"] == [{"name": n, "type": "space", "unit": "micrometer"} for n in "zyx"]
        for level in scales["datasets"]:
            scale, move = level["coordinateTransformations"]
            yield group[level["path"]][:], scale["scale"][::-1], move["translation"][::-1]
        return
    image, um = sitk.ReadImage(f"out/fbp.{form}"), {"nrrd": 1e3, "mrc": 1e-4}[form]
    assert np.array_equal(image.GetDirection(), np.eye(3).ravel())
    spacing, origin = um * np.array(image.GetSpacing()), um * np.array(image.GetOrigin())
    yield sitk.GetArrayFromImage(image), spacing, origin
    if form == "mrc":
        with mrcfile.open("out/fbp.mrc") as file:
            spacing, origin = np.array(file.voxel_size.item()), np.array(file.header.origin.item())
            yield file.data.copy(), um * spacing, um * origin


@pytest.mark.parametrize("form", ["nrrd", "mrc", "zarr"])
@pytest.mark.parametrize(
    "settings",
    [
        [],
        ["image.region=14:39,3:24", "data.rows=13:33"],
        ["prepare.binning=2", "data.rows=10:"],
        ["geometry.type=cone", "geometry.source_origin=400", "geometry.source_detector=500"]
        + ["data.rows=11:", "image.region=15:,:25"],
        ["image.size=19x14", "image.center=2.3, 4.1"],
        ["geometry.type=cone", "geometry.source_origin=400", "geometry.source_detector=500"]
        + ["image.size=28x35", "image.pixel=0.25", "image.slices=30", "image.center=3.2, 3.5, 2"],
    ],
)
def test_a_ball_lies_where_it_is(form, settings):
    """The files' y runs down the rows, where that of a phantom runs up."""
    Path("ball.txt").write_text("extent 10\nellipsoid 3 4 2.5  2.5 2.5 2.5  0 1")
    scan = ["phantom.file=ball.txt", "phantom.width=20", "phantom.photons=0", "phantom.rays=4"]
    scan += ["geometry.views=60", "geometry.columns=44", "geometry.rows=36", "geometry.unit=µm"]
    run("out", *scan, *settings, f"output.format={form}")
    for values, spacing, origin in placed(form):
        mass = np.where(values > 0.01, values, 0).T
        index = [np.average(i, weights=mass) for i in np.indices(mass.shape)]
        np.testing.assert_allclose(origin + np.multiply(spacing, index), [3, -4, 2.5], atol=0.06)
        assert mass.sum() * np.prod(spacing) == pytest.approx(0.1 * 4 / 3 * np.pi * 2.5**3, rel=0.1)


def test_lengths_in_no_known_unit_stay_as_they_are():
    for form in ("nrrd", "mrc"):
        run("out", f"output.format={form}", r"geometry.unit=a:=b\n")
        assert sitk.ReadImage(f"out/fbp.{form}").GetSpacing() == (0.5, 0.5, 0.75)
    run("out", "output.format=zarr", 'geometry.unit="x')
    assert "unit" not in zarr.open_group("out/fbp.zarr").attrs["multiscales"][0]["axes"][0]


def halved(values, axis):
    starts = np.arange(0, values.shape[axis], 2)
    counts = np.add.reduceat(np.ones_like(values), starts, axis)
    return np.add.reduceat(values, starts, axis) / counts


@pytest.mark.parametrize(
    ("settings", "shapes"),
    [
        (["geometry.rows=67"], [(67, 139, 133), (34, 70, 67), (17, 35, 34)]),
        (["geometry.rows=1"], [(1, 139, 133), (1, 70, 67), (1, 35, 34)]),
        (["geometry.row_pitch=1.25"], [(9, 139, 133), (9, 70, 67), (5, 35, 34)]),
    ],
)
def test_each_level_of_the_pyramid_is_the_mean_of_the_one_before(settings, shapes):
    settings = [*settings, "geometry.columns=139", "geometry.views=6", "image.region=6:,:"]
    run("plain", *settings)
    run("out", *settings, "output.format=zarr", "solver.slab=20")
    group = zarr.open_group("out/fbp.zarr", mode="r")
    levels = [group[level["path"]] for level in group.attrs["multiscales"][0]["datasets"]]
    assert [level.shape for level in levels] == shapes
    expected = tifffile.imread("plain/fbp.tif").reshape(shapes[0])
    for level in levels:
        for axis in np.flatnonzero(np.not_equal(level.shape, expected.shape)):
            expected = halved(expected, axis)
        np.testing.assert_allclose(level[:], expected, atol=1e-5 * np.abs(expected).max())


def pictures_in(page):
    found = re.findall(r"base64,([^\"]+)", Path(page).read_text())
    return [matplotlib.image.imread(io.BytesIO(base64.b64decode(text))) for text in found]


@pytest.mark.parametrize("form", FORMATS)
def test_the_report_shows_the_same_slices_whatever_is_written(form):
    large = "geometry.columns=270", "geometry.rows=4", "geometry.views=6"
    run("plain", *large)
    run("out", *large, f"output.format={form}", "output.type=uint16", f"output.water={WATER}")
    pairs = zip(pictures_in("out/report.html"), pictures_in("plain/report.html"), strict=True)
    assert max(np.abs(shown - expected).max() for shown, expected in pairs) <= 1.01 / 255


def test_a_zarr_is_replaced_whole_unless_something_was_added_to_it():
    run("out", "output.format=zarr", "geometry.rows=40")
    Path("out/fbp.zarr.77.tmp/0/0/0").mkdir(parents=True)
    Path("out/fbp.zarr.77.tmp/0/0/0/0").touch()
    run("out", "output.format=zarr")
    assert not Path("out/fbp.zarr/0/1").exists()
    assert [path.name for path in Path("out").glob("*zarr*")] == ["fbp.zarr"]
    for name in ("labels", "0/0/notes.txt"):
        own = Path("out/fbp.zarr") / name
        own.write_text("mine")
        assert "would lose" in run("out", "output.format=zarr", status=2)
        assert own.read_text() == "mine"
        own.unlink()
    assert "out/fbp.zarr is not this run's image" in run("out", "output.format=nrrd")
    assert "out/fbp.nrrd is not this run's image" in run("out", "output.format=mrc")
    assert stored("out", "zarr")[0].shape == (9, 30, 30)


def test_links_in_the_way_of_a_zarr_are_not_followed_when_it_is_replaced():
    run("kept", "output.format=zarr")
    run("out", "output.format=zarr")
    Path("out/fbp.zarr/7").symlink_to(Path("kept/fbp.zarr/0").resolve())
    Path("other").mkdir()
    Path("other/fbp.zarr").symlink_to(Path("kept/fbp.zarr").resolve())
    for out in ("out", "other"):
        run(out, "output.format=zarr")
        assert np.array_equal(stored("kept", "zarr")[0], stored(out, "zarr")[0])


def test_an_interrupted_run_keeps_the_earlier_zarr_and_resumes_to_the_same_one():
    settings = ["output.format=zarr", "solver.methods=ogm1", "solver.slab=3", "solver.overlap=1"]
    run("out", *settings, "solver.iterations=1")
    earlier = stored("out", "zarr", "ogm1")[0]
    settings += ["solver.iterations=3000"]
    with subprocess.Popen(command("out", settings), stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "slab 1 of" in line and "is done" in line)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    assert np.array_equal(stored("out", "zarr", "ogm1")[0], earlier)
    run("out", *settings, "run.resume=yes")
    run("whole", *settings)
    assert np.array_equal(stored("out", "zarr", "ogm1")[0], stored("whole", "zarr", "ogm1")[0])
