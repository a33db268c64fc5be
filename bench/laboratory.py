"""Every default beside release 0.2: a laboratory's cones, large slices, and two runs that share the
cores. Name parts to run only those; `large` takes over an hour,
and `pair` and `tight` need no release."""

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
    return np.fromfile(out / "truth.raw", np.float32).reshape(size, size, size)


def race_cone(size: int, degrees: int, speed: float, out: Path, targets: Targets) -> None:
    name, truth = f"cone of {size}³ at {degrees}°", make_cone(size, degrees, out)
    judge(name, race(name, out / "scan.ini", {}, truth, out), speed, targets)


def cone(out: Path, targets: Targets) -> None:
    race_cone(256, 7, 4, out, targets)


def large(out: Path, targets: Targets) -> None:
    for degrees in (7, 12):
        race_cone(512, degrees, 8, out, targets)


def pair(_: Path, targets: Targets) -> None:
    rows = []
    for size in (256, 512, 1024):
        printed = subprocess.check_output([str(BUILD / "time_cone"), str(size)], text=True)
        fourier, direct, apart = map(float, printed.split())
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
    parts = {part.__name__: part for part in (cone, pair, tight, large, cylinder, fan, stack)}
    sys.exit(run_parts(parts | {"sharing": share_cores}))
