"""Stacks of the 512 problem: against ASTRA and svmbir, in slabs, and over two ranks."""

import os
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import tifffile
from astra_peer import time_astra
from harness import (
    BUILD,
    PAIRS,
    ROOT,
    Case,
    Targets,
    command_line,
    distance,
    from_file,
    ogmct,
    pair_seconds,
    print_table,
    timed,
)
from svmbir_peer import reconstruct

STACK = ROOT / "configs" / "stack.ini"
SLICES = 32
ROUNDS = 5
FAST = PAIRS | {"solver.methods": "fast"}


def race_astra(scan: dict[str, object], out: Path, targets: Targets) -> None:
    rounds = []
    for _ in range(ROUNDS):
        times = []
        for beam in ("parallel", "fan"):
            times += [time_astra(beam), pair_seconds(Case(beam=beam, slices=SLICES), 2) / SLICES]
        run = ogmct("run", STACK, out, scan | {"solver.methods": "fbp"})
        rounds.append([*times, run.summary()["methods"]["fbp"]["seconds"] / SLICES])
    header = ["ms a slice: ASTRA, parallel", "ours", "ASTRA, fan", "ours", "our FBP"]
    print_table(header, [[f"{1e3 * seconds:.1f}" for seconds in np.median(rounds, axis=0)]])
    targets.at_least("a pass against ASTRA, parallel", median(r[0] / r[1] for r in rounds), 100)
    targets.at_least("a pass against ASTRA, fan", median(r[2] / r[3] for r in rounds), 70)
    targets.at_least("ASTRA's pass over our FBP", median(r[0] / r[4] for r in rounds), 200)


def race_svmbir(scan: dict[str, object], out: Path, targets: Targets) -> None:
    projections, truth = (tifffile.imread(out / f"{name}.tif") for name in ("projections", "truth"))
    angles = np.arange(720) * np.pi / 720
    reconstruct(projections[:, 0], angles, 512, max_iterations=1)
    before = ogmct("run", STACK, out, scan | FAST).seconds
    theirs, seconds = reconstruct(projections, angles, 512)
    ours = (before + ogmct("run", STACK, out, scan | FAST).seconds) / 2
    image = tifffile.imread(out / "fast.tif")
    ogmct("run", STACK, out, scan | FAST | {"solver.tolerance": 5e-5})
    left = distance(image, tifffile.imread(out / "fast.tif"))
    figures = [
        f"{ours:.1f}",
        f"{seconds:.0f}",
        *(f"{100 * distance(x, truth):.2f}%" for x in (image, theirs)),
        f"{100 * left:.3f}%",
    ]
    print_table(
        ["seconds: fast", "svmbir", "error: fast", "svmbir", "fast from its minimiser"], [figures]
    )
    targets.at_least("speed to the converged volume against svmbir", seconds / ours, 12)


def scale_up(scan: dict[str, object], out: Path, targets: Targets) -> None:
    """The larger scan is the smaller one ten times over, and every slab takes two iterations."""
    np.save(out / "tall.npy", np.tile(tifffile.imread(out / "projections.tif"), (1, 10, 1)))
    budget = FAST | {"solver.memory": "350M"}
    tall = from_file(out / "tall.npy") | {"geometry.rows": 10 * SLICES}
    runs = [
        ogmct("run", STACK, out / str(turn), given | budget | {"solver.iterations": 2})
        for turn, given in enumerate((scan, tall, scan))
    ]
    rows = [
        [str(r.summary()["slabs"]), f"{r.seconds:.0f}", f"{r.peak_bytes / 2**20:.0f}"] for r in runs
    ]
    print_table(["slabs", "seconds", "peak MiB, of 350"], rows)
    targets.at_most(
        "time for ten times the slices",
        2 * runs[1].seconds / (runs[0].seconds + runs[2].seconds),
        11,
    )
    targets.at_most("their peak memory", runs[1].peak_bytes / runs[0].peak_bytes, 1.05)


def check_seams(scan: dict[str, object], out: Path, targets: Targets) -> None:
    images = []
    for memory in ("350M", "auto"):
        ogmct("run", STACK, out, scan | FAST | {"solver.memory": memory})
        images.append(tifffile.imread(out / "fast.tif"))
    targets.at_most(
        "worst slice in slabs, % from one piece", 100 * max(map(distance, *images)), 0.3
    )


def pass_two_to_the_31(_: dict[str, object], out: Path, targets: Targets) -> None:
    """2080 slices of 1024², which take 20 GB of disk. The last is checked against a short run."""
    settings: dict[str, object] = {
        "geometry.rows": 2080,
        "geometry.columns": 1024,
        "geometry.views": 48,
        "image.size": 1024,
        "image.min": "none",
        "phantom.height": 4000,
        "phantom.scale": 0.015,
        "phantom.photons": 0,
        "phantom.rays": 1,
        "penalty.beta": 10,
        "penalty.delta": 1e-4,
        "solver.methods": "ogm1",
        "solver.iterations": 2,
        "solver.preconditioner": "diagonal",
        "solver.overlap": 3,
        "solver.memory": "4e9",
    }
    run = ogmct("run", STACK, out / "huge", settings)
    ogmct("run", STACK, out, settings | {"data.rows": "2064:2080"})
    last = tifffile.imread(out / "huge" / "ogm1" / "slice_02079.tif")
    print_table(["slabs", "seconds"], [[str(run.summary()["slabs"]), f"{run.seconds:.0f}"]])
    targets.at_most("peak GB for 2.18e9 voxels", run.peak_bytes / 1e9, 4)
    targets.at_most(
        "its last slice, from a short run's",
        distance(last, tifffile.imread(out / "ogm1.tif")[-1]),
        1e-4,
    )


def race_ranks(scan: dict[str, object], out: Path, targets: Targets) -> None:
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    settings = scan | FAST | {"solver.iterations": 3, "solver.tolerance": 0}
    words = command_line("run", STACK, out / "ranks", settings)[1:] + ["--threads", "1"]
    launch = [
        "mpirun",
        "-n",
        "2",
        "--mca",
        "pml",
        "ob1",
        "--mca",
        "btl",
        "self,vader",
        str(BUILD / "ogmct-mpi"),
    ]
    rounds = [
        [ogmct("run", STACK, out, settings).seconds, timed(launch + words, out).seconds]
        for _ in range(3)
    ]
    print_table(
        ["seconds: one process", "two ranks"], [[f"{s:.1f}" for s in np.median(rounds, axis=0)]]
    )
    targets.at_least("two ranks against two threads", median(a / b for a, b in rounds), 0.85)
    images = (tifffile.imread(folder / "fast.tif") for folder in (out / "ranks", out))
    targets.at_most("their distance", distance(*images), 1e-4)


def main() -> int:
    parts = {
        "astra": race_astra,
        "ranks": race_ranks,
        "slabs": scale_up,
        "seams": check_seams,
        "huge": pass_two_to_the_31,
        "svmbir": race_svmbir,
    }
    targets = Targets()
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)
        ogmct("simulate", STACK, out, {})
        for part in sys.argv[1:] or parts:
            parts[part](from_file(out / "projections.tif"), out, targets)
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
