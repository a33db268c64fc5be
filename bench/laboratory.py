"""Every default beside release 0.2: a laboratory's cones, large slices, and two runs that share the
cores. Name parts to run only those. `large` and `huge` take over an hour each, and the second needs
50 GB of disk; `pair`, `tight`, `huge` and `mbirjax` need no release."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import rock
import tifffile
from harness import (
    BUILD,
    DATA,
    ROOT,
    Targets,
    command_line,
    distance,
    from_file,
    ogmct,
    print_table,
    run_parts,
    timed,
)
from numpy.typing import NDArray
from release import release_program

Settings = dict[str, object]
PHOTONS = 5000  # as in make_cone.c
RELEASE_PASSES = 42  # at 512³, and more at each larger size


def race(
    name: str, config: Path, settings: Settings, truth: NDArray[Any] | None, out: Path
) -> tuple[float, float]:
    """Returns our speed and our error, each over the release's."""
    rows, seconds, errors = [], [], []
    for side, program in (("ours", BUILD / "ogmct"), ("release", release_program())):
        words = command_line("run", config, out / side, settings)[1:]
        run = timed([str(program), *words], out / side)
        image = tifffile.imread(run.out / "fast.tif")
        seconds.append(run.seconds)
        errors.append(np.nan if truth is None else distance(image, truth))
        passes = run.log("fast", "passes")[-1]
        rows.append([side, f"{run.seconds:.0f}", f"{passes:.0f}", f"{errors[-1]:.2%}"])
    print_table([name, "seconds", "passes", "error"], rows)
    return seconds[1] / seconds[0], errors[0] / errors[1]


def judge(name: str, ratios: tuple[float, float], speed: float, targets: Targets) -> None:
    targets.at_least(f"{name}: speed over the release's", ratios[0], speed)
    if not np.isnan(ratios[1]):
        targets.at_most(f"{name}: error over the release's", ratios[1], 1.05)


def make_cone(size: int, degrees: int, out: Path) -> NDArray[Any]:
    """Writes scan.ini and its data, and returns the truth."""
    making = [BUILD / "make_cone", "cpu", size, 2 if size < 512 else 1, degrees, out]
    subprocess.run([str(word) for word in making], check=True)
    return np.memmap(out / "truth.raw", np.float32, "r", shape=(size, size, size))


def race_cone(size: int, degrees: int, speed: float, out: Path, targets: Targets) -> None:
    name, truth = f"cone of {size}³ at {degrees}°", make_cone(size, degrees, out)
    judge(name, race(name, out / "scan.ini", {}, truth, out), speed, targets)


def cone(out: Path, targets: Targets) -> None:
    race_cone(256, 7, 4, out, targets)


def large(out: Path, targets: Targets) -> None:
    for degrees in (7, 12):
        race_cone(512, degrees, 8, out, targets)


def as_raw_frames(size: int, out: Path) -> Settings:
    """Turns the cone's line integrals back into the counts that they were made from."""
    (out / "frames").mkdir()
    with open(out / "projections.raw", "rb") as stream:
        for view in range(3 * size // 2):
            y = np.fromfile(stream, np.float32, size * (size + 8)).reshape(size, -1)
            counts = np.rint(PHOTONS * np.exp(-y)).astype(np.uint16)
            tifffile.imwrite(out / "frames" / f"p_{view:04d}.tif", counts)
    (out / "projections.raw").unlink()
    tifffile.imwrite(out / "flat.tif", np.full((size, size + 8), PHOTONS, np.uint16))
    files: Settings = {"data.projections": out / "frames", "data.flats": out / "flat.tif"}
    return files | {f"data.{key}": "" for key in ("kind", "weights", "type", "shape")}


def time_pairs(size: int) -> list[float]:
    """Seconds by the Fourier projector and the direct one, and how far they lie apart."""
    printed = subprocess.check_output([str(BUILD / "time_cone"), str(size)], text=True)
    return [float(word) for word in printed.split()]


def huge(out: Path, targets: Targets, size: int = 1024, gibibytes: float = 8) -> None:
    """The release would take hours, so it is reckoned from its passes alone."""
    make_cone(size, 7, out)
    settings = as_raw_frames(size, out) | {"solver.memory": f"{gibibytes}G"}
    run = ogmct("run", out / "scan.ini", out / "ours", settings | {"output.format": "folder"})
    words = [BUILD / "image_error", run.out / "fast", out / "truth.raw", size]
    error = float(subprocess.check_output([str(word) for word in words]))
    release = RELEASE_PASSES * time_pairs(size)[1]
    figures = [f"{run.seconds:.0f}", f"{release:.0f}", str(run.summary()["slabs"]), f"{error:.2%}"]
    print_table([f"{size}³: seconds", "the release's, reckoned", "slabs", "error"], [figures])
    targets.at_least(f"{size}³: speed over the release's", release / run.seconds, 12)
    targets.at_most(f"{size}³: peak memory in GiB", run.peak_bytes / 2**30, gibibytes)


def against_mbirjax(out: Path, targets: Targets) -> None:
    """The errors leave out an eighth of the slices at each end, which few views see."""
    import mbirjax_peer

    size, views = 96, 144
    truth, middle = make_cone(size, 7, out), slice(size // 8, -size // 8)
    run = ogmct("run", out / "scan.ini", out / "ours", {})
    error = distance(tifffile.imread(run.out / "fast.tif")[middle], truth[middle])
    projections = np.fromfile(out / "projections.raw", np.float32).reshape(views, size, -1)
    source = float(re.findall(r"source_origin = (.*)", (out / "scan.ini").read_text())[0])
    rows, results = [["ours", f"{run.seconds:.1f}", f"{error:.2%}"]], []
    for sharpness in 1, 0, -1, -2:
        volume, seconds = mbirjax_peer.reconstruct_cone(
            projections, 2 * np.pi * np.arange(views) / views, None, source, sharpness
        )
        volume = volume[tuple(slice((n - size) // 2, (n + size) // 2) for n in volume.shape)]
        results.append((distance(volume[middle], truth[middle]), seconds))
        rows.append([f"mbirjax, sharpness {sharpness}", f"{seconds:.1f}", f"{results[-1][0]:.2%}"])
    print_table([f"{size}³; mbirjax compiles in its first run", "seconds", "error"], rows)
    targets.at_most("our error over mbirjax's least", error / min(results)[0], 1)
    targets.at_least("speed over its quickest run", min(s for _, s in results) / run.seconds, 1)


def pair(_: Path, targets: Targets) -> None:
    rows = []
    for size in (256, 512, 1024):
        fourier, direct, apart = time_pairs(size)
        rows.append([f"{size}³", f"{fourier:.1f}", f"{direct:.1f}", f"{apart:.2%}"])
    print_table(["seconds for A and Aᵀ", "Fourier", "direct", "apart"], rows)
    targets.at_least("A and Aᵀ at 1024³: speed over the direct pair's", direct / fourier, 5)


def tight(out: Path, targets: Targets) -> None:
    truth = make_cone(256, 7, out)
    limits: dict[str, Settings] = {"one piece": {}, "170M": {"solver.memory": "170M"}}
    runs = {name: ogmct("run", out / "scan.ini", out / name, limits[name]) for name in limits}
    images = {name: tifffile.imread(run.out / "fast.tif") for name, run in runs.items()}
    rows = [
        [
            name,
            f"{run.seconds:.0f}",
            f"{run.peak_bytes / 1e6:.0f}",
            f"{distance(images[name], truth):.2%}",
            f"{distance(images[name], images['one piece']):.2%}",
        ]
        for name, run in runs.items()
    ]
    print_table(["cone of 256³", "seconds", "MB", "error", "from one piece"], rows)
    slowing = runs["170M"].seconds / runs["one piece"].seconds
    targets.at_most("under 170M: time over that in one piece", slowing, 1.5)


def cylinder(out: Path, targets: Targets) -> None:
    frames = DATA / "cylinder" / "frames"
    if not frames.exists():
        print("cylinder: skipped, as its frames are missing")
        return
    config = ROOT / "configs" / "cylinder.ini"
    judge("cylinder", race("cylinder", config, {"data.projections": frames}, None, out), 4, targets)


def race_rock(
    name: str, slices: int, beam: Settings, speed: float, out: Path, targets: Targets
) -> None:
    config = rock.simulate(2048, 1500, slices, out, beam)
    settings, truth = beam | from_file(out / "projections.tif"), tifffile.imread(out / "truth.tif")
    judge(name, race(name, config, settings, truth, out), speed, targets)


def fan(out: Path, targets: Targets) -> None:
    lengths = {"geometry.source_origin": 8192, "geometry.source_detector": 16384}
    beam: Settings = {"geometry.type": "fan", "geometry.pitch": 2, **lengths}
    race_rock("2048² in a fan", 1, beam, 4, out, targets)


def stack(out: Path, targets: Targets) -> None:
    race_rock("16 slices of 2048²", 16, {}, 2, out, targets)


def share_cores(out: Path, targets: Targets) -> None:
    def seconds(name: str) -> float:
        config = ROOT / "configs" / "shepp-logan.ini"
        words = command_line("run", config, out / name, {"solver.methods": "fast"})
        return timed(words, out / name).seconds

    with ThreadPoolExecutor(2) as pool:
        ratios = [max(pool.map(seconds, "ab")) / seconds("a") for _ in range(3)]
    targets.at_most("the slower of two runs at once, over one alone", median(ratios), 2.5)


if __name__ == "__main__":
    parts = {p.__name__: p for p in (cone, pair, tight, large, huge, cylinder, fan, stack)}
    sys.exit(run_parts(parts | {"sharing": share_cores, "mbirjax": against_mbirjax}))
