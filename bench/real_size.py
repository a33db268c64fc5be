"""Whole runs of `fast` beside release 0.1, up to a real size. Name parts to run only those."""

import os
import sys
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import rock
import tifffile
from harness import (
    BUILD,
    DATA,
    PAIRS,
    ROOT,
    Run,
    Targets,
    command_line,
    distance,
    from_file,
    ogmct,
    print_table,
    run_parts,
    timed,
)
from release import release_program

Settings = dict[str, object]
CONFIGS = ROOT / "configs"
FAST: Settings = PAIRS | {"solver.methods": "fast"}
AUTOMATIC: Settings = {"penalty.beta": "auto", "penalty.delta": "auto"}
CONE_256: Settings = {"geometry.views": 360, "geometry.columns": 384, "geometry.rows": 384}
CONE_256 |= {"geometry.source_origin": 750, "geometry.source_detector": 1500}
CONE_256 |= {"image.size": 256, "image.slices": 256, "phantom.scale": 0.03}


class Scan(NamedTuple):
    config: Path
    settings: Settings
    truth: Path | None = None


def simulated(config: Path, out: Path, settings: Settings) -> Scan:
    ogmct("simulate", config, out, settings)
    return Scan(
        config, settings | AUTOMATIC | from_file(out / "projections.tif"), out / "truth.tif"
    )


def rock_scan(size: int, slices: int, out: Path) -> Scan:
    """With 1500 views at a size of 2048, and in proportion at others."""
    folder = out / f"rock-{size}-{slices}"
    if not folder.exists():
        rock.simulate(size, 1500 * size // 2048, slices, folder)
    return Scan(folder / "rock.ini", from_file(folder / "projections.tif"), folder / "truth.tif")


def solve(scan: Scan, out: Path, program: Path = BUILD / "ogmct") -> Run:
    return timed(
        [str(program), *command_line("run", scan.config, out, FAST | scan.settings)[1:]], out
    )


def race(name: str, scan: Scan, least: float, rounds: int, out: Path, targets: Targets) -> None:
    """Each run of the release lies between two of ours."""
    ours, theirs = [solve(scan, out / "ours")], []
    for _ in range(rounds):
        theirs.append(solve(scan, out / "theirs", release_program("0.1")))
        ours.append(solve(scan, out / "ours"))
    ratios = [
        2 * run.seconds / (ours[i].seconds + ours[i + 1].seconds) for i, run in enumerate(theirs)
    ]
    rows = [
        [
            label,
            f"{median(run.seconds for run in runs):.2f}",
            f"{runs[0].log('fast', 'passes')[-1]:.0f}",
            f"{runs[0].peak_bytes / 2**20:.0f}",
        ]
        for label, runs in (("ours", ours), ("the release", theirs))
    ]
    print_table([name, "seconds", "passes", "peak MiB"], rows)
    targets.at_least(f"{name}: speed over the release's", median(ratios), least)
    if scan.truth:
        truth = tifffile.imread(scan.truth)
        errors = [
            distance(tifffile.imread(runs[0].out / "fast.tif"), truth) for runs in (ours, theirs)
        ]
        targets.at_most(f"{name}: error over the release's", errors[0] / errors[1], 1.02)
    if tifffile.imread(ours[0].out / "fast.tif").ndim == 3:
        targets.at_most(
            f"{name}: memory over the release's", ours[0].peak_bytes / theirs[0].peak_bytes, 1
        )


def race_small(out: Path, targets: Targets) -> None:
    for name, settings, least in (
        ("shepp-logan", {"image.min": 0}, 2),
        ("fan", {"image.min": 0}, 2),
        ("sparse-view", {}, 1),
    ):
        race(
            name,
            simulated(CONFIGS / f"{name}.ini", out / name, dict(settings)),
            least,
            3,
            out,
            targets,
        )
    if DATA.exists():
        tooth = Scan(CONFIGS / "tooth.ini", {"data.projections": DATA / "tooth" / "tooth.h5"})
        race("tooth", tooth, 2, 3, out, targets)


def race_slice(out: Path, targets: Targets) -> None:
    large, small = rock_scan(2048, 1, out), rock_scan(1024, 1, out)
    race("rock 2048", large, 6, 1, out, targets)
    growth = median(
        solve(large, out / "a").seconds / solve(small, out / "b").seconds for _ in range(3)
    )
    targets.at_most("time at 2048 over that at 1024", growth, 5.5)
    if solve(small, out / "b").summary()["kernel"] != "avx512":
        print("this processor has no AVX-512 to compare AVX2 with")
        return
    widest = solve(large, out / "a").seconds
    os.environ["OGMCT_KERNEL"] = "avx2"
    targets.at_least("speed of AVX2 over AVX-512", widest / solve(large, out / "a").seconds, 0.5)
    del os.environ["OGMCT_KERNEL"]


def race_stack(out: Path, targets: Targets) -> None:
    race("rock 1024 x 32", rock_scan(1024, 32, out), 4, 1, out, targets)


def race_cone(out: Path, targets: Targets) -> None:
    race("cone 256", simulated(CONFIGS / "cone.ini", out / "cone", CONE_256), 2.5, 1, out, targets)


def race_gridrec(out: Path, targets: Targets) -> None:
    from gridrec_peer import seconds_for

    scan = rock_scan(2048, 1, out)
    projections = np.repeat(tifffile.imread(str(scan.settings["data.projections"]))[:, None], 20, 1)
    np.save(out / "twenty.npy", projections)
    twenty = from_file(out / "twenty.npy") | {"geometry.rows": 20, "solver.methods": "fbp"}
    rounds = []
    for _ in range(3):
        run = ogmct("run", scan.config, out / "fbp", twenty)
        alone = run.summary()["methods"]["fbp"]["seconds"]
        rounds.append([run.seconds, alone, seconds_for(projections, out / "gridrec")])
    header = ["seconds for a slice: our whole run", "its FBP alone", "gridrec"]
    print_table(header, [[f"{seconds / 20:.3f}" for seconds in np.median(rounds, axis=0)]])
    targets.at_most("FBP over gridrec's time", median(b / c for _, b, c in rounds), 1)
    targets.at_most(
        "a whole run of FBP over gridrec's time", median(a / c for a, _, c in rounds), 1
    )


def race_mbirjax(out: Path, _: Targets) -> None:
    from mbirjax_peer import reconstruct

    scan = rock_scan(256, 8, out)
    projections = tifffile.imread(str(scan.settings["data.projections"]))
    truth = tifffile.imread(str(scan.truth))
    reconstruct(projections, True, 1)
    run = solve(scan, out / "ours")
    images = {"fast": (tifffile.imread(run.out / "fast.tif"), run.seconds)}
    for is_weighted, sharpness in ((False, 1), (True, 1), (True, 0), (True, -1), (True, -2)):
        name = f"mbirjax, {'weighted' if is_weighted else 'unweighted'}, sharpness {sharpness}"
        images[name] = reconstruct(projections, is_weighted, sharpness)
    rows = [
        [name, f"{seconds:.1f}", f"{100 * distance(image, truth):.2f}%"]
        for name, (image, seconds) in images.items()
    ]
    print_table(["", "seconds", "error"], rows)


def main() -> int:
    return run_parts(
        {
            "small": race_small,
            "slice": race_slice,
            "gridrec": race_gridrec,
            "stack": race_stack,
            "cone": race_cone,
            "mbirjax": race_mbirjax,
        }
    )


if __name__ == "__main__":
    sys.exit(main())
