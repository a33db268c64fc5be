"""A region of interest beside the whole image, and a plate on an oblong grid beside the square.
Name parts to run only those."""

import subprocess
import sys
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import rock
import tifffile
from harness import BUILD, Targets, distance, from_file, ogmct, print_table, run_parts
from numpy.typing import NDArray

Settings = dict[str, object]

PLATE = """\
rectangle 0 0 0.96 0.09 0 1
ellipse 0.3 0.01 0.03 0.02 0 -1
ellipse -0.5 -0.02 0.01 0.01 0 1
ellipse 0.6 0 0.05 0.005 20 -0.5
"""


class Race(NamedTuple):
    name: str
    config: Path
    settings: Settings
    part: Settings
    rows: slice
    columns: slice
    rounds: int


def compare(race: Race, truth: NDArray[Any], out: Path) -> tuple[float, float]:
    """Returns the part's speed over the whole's, and its distance from it."""
    seconds: dict[str, list[float]] = {"whole": [], "part": []}
    for _ in range(race.rounds):
        for name, more in (("whole", {}), ("part", race.part)):
            run = ogmct("run", race.config, out / name, race.settings | more)
            seconds[name].append(run.seconds)
    where = (..., race.rows, race.columns)
    images = {name: tifffile.imread(out / name / "fast.tif") for name in seconds}
    images["whole"] = images["whole"][where]
    rows = [
        [name, f"{median(seconds[name]):.1f}", f"{distance(images[name], truth[where]):.2%}"]
        for name in seconds
    ]
    print_table([race.name, "seconds", "error in the part"], rows)
    speeds = [whole / part for whole, part in zip(*seconds.values(), strict=True)]
    return median(speeds), distance(images["part"], images["whole"])


def race_region(race: Race, truth: NDArray[Any], out: Path, targets: Targets) -> None:
    speed, apart = compare(race, truth, out)
    targets.at_least(f"{race.name}: speed over the whole's", speed, 4)
    targets.at_most(f"{race.name}: percent from the whole", 100 * apart, 2)


def eighth_of(size: int) -> tuple[Settings, slice, slice]:
    """About halfway from the axis to the rock's rim."""
    left, top, side = size * 75 // 128, size * 37 // 128, size // 8
    region: Settings = {"image.region": f"{left}:{left + side},{top}:{top + side}"}
    return region, slice(top, top + side), slice(left, left + side)


def in_slice(out: Path, targets: Targets) -> None:
    config = rock.simulate(2048, 1500, 1, out)
    race = Race("2048² slice", config, from_file(out / "projections.tif"), *eighth_of(2048), 5)
    race_region(race, tifffile.imread(out / "truth.tif"), out, targets)


def in_cone(out: Path, targets: Targets) -> None:
    subprocess.run([str(word) for word in (BUILD / "make_cone", "cpu", 512, 1, 7, out)], check=True)
    truth = np.memmap(out / "truth.raw", np.float32, "r", shape=(512, 512, 512))
    race_region(Race("512³ cone", out / "scan.ini", {}, *eighth_of(512), 1), truth, out, targets)


def plate(out: Path, targets: Targets) -> None:
    (out / "plate.txt").write_text(PLATE)
    config = out / "plate.ini"
    for slices, rounds in ((1, 5), (256, 1)):
        config.write_text(
            "[phantom]\nfile = plate.txt\nscale = 0.005\nphotons = 1e4\n"
            f"[geometry]\nviews = 720\ncolumns = 512\nrows = {slices}\n"
        )
        ogmct("simulate", config, out, {})
        name, scan = f"plate, {slices} slices", from_file(out / "projections.tif")
        oblong: Settings = {"image.size": "512x60"}
        race = Race(name, config, scan, oblong, slice(226, 286), slice(None), rounds)
        speed, _ = compare(race, tifffile.imread(out / "truth.tif"), out)
        targets.at_least(f"{name}: speed over the square's", speed, 3)


if __name__ == "__main__":
    sys.exit(run_parts({"slice": in_slice, "cone": in_cone, "plate": plate}))
