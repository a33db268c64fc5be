"""The time to a converged image against svmbir, and how well the tolerance tracks the distance."""

import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import tifffile
from harness import (
    DATA,
    PROBLEM_512,
    ROOT,
    Targets,
    against_minimiser,
    distance,
    first_within,
    ogmct,
    print_table,
)
from svmbir_peer import reconstruct

ROUNDS = 3
AUTOMATIC: dict[str, object] = {"penalty.beta": "auto", "penalty.delta": "auto"}
FAST: dict[str, object] = {"solver.methods": "fast", "solver.iterations": 100}
POSITIVE: dict[str, object] = {"image.min": 0}


def effort(problem: Path, out: Path) -> tuple[int, float]:
    """The iterations and the passes, set-up included, to come within 0.1% of the minimiser."""
    run = ogmct("run", problem, out, FAST | {"solver.tolerance": 2e-4})
    iterations = first_within(run.log("fast", "error"), 1e-3)
    assert iterations is not None
    return iterations, run.log("fast", "passes")[iterations] + run.summary()["setup_passes"]


def race(out: Path, targets: Targets) -> None:
    iterations, _ = effort(against_minimiser(PROBLEM_512, out, AUTOMATIC | POSITIVE), out)
    ogmct("simulate", PROBLEM_512, out, {})
    sinogram, truth = (tifffile.imread(out / f"{name}.tif") for name in ("projections", "truth"))
    angles = np.arange(720) * np.pi / 720
    _, first_run = reconstruct(sinogram, angles, 512)

    from_file = {"phantom.file": "", "data.projections": out / "projections.tif"}
    settings = AUTOMATIC | POSITIVE | FAST | from_file
    enough = settings | {"solver.iterations": iterations, "solver.tolerance": 0}
    rounds = []
    for _ in range(ROUNDS):
        ours = [ogmct("run", PROBLEM_512, out, given).seconds for given in (enough, settings)]
        theirs, seconds = reconstruct(sinogram, angles, 512)
        rounds.append([*ours, seconds])
    header = ["seconds: fast to 0.1%", "fast by its own rule", "svmbir", "svmbir's first run"]
    medians = [*np.median(rounds, axis=0), first_run]
    print_table(header, [[f"{seconds:.2f}" for seconds in medians]])
    targets.at_least("speed to 0.1% against svmbir", median(row[2] / row[0] for row in rounds), 6)

    weighted = [tifffile.imread(out / "fast.tif"), theirs]
    ours_plain = ogmct("run", PROBLEM_512, out, settings | {"data.weights": "none"})
    theirs, seconds = reconstruct(sinogram, angles, 512, weight_type="unweighted")
    print_table(
        ["seconds without weights: fast", "svmbir"],
        [[f"{ours_plain.seconds:.2f}", f"{seconds:.2f}"]],
    )
    rows = []
    plain = [tifffile.imread(out / "fast.tif"), theirs]
    for name, images in (("transmission weights", weighted), ("no weights", plain)):
        errors = [distance(image, truth) for image in images]
        rows.append([name, *(f"{100 * error:.2f}%" for error in errors)])
        targets.at_most(f"error over svmbir's, {name}", errors[0] / errors[1], 0.75)
    print_table(["error", "fast", "svmbir"], rows)


def track_tolerance(out: Path, targets: Targets) -> None:
    configs = ROOT / "configs"
    problems = {
        "512, image.min = 0": (PROBLEM_512, POSITIVE),
        "512, unbounded": (PROBLEM_512, {}),
        "sparse-view": (configs / "sparse-view.ini", POSITIVE),
        "low-dose": (configs / "low-dose.ini", {}),
    }
    if DATA.exists():
        disc = {"data.projections": DATA / "htc2022" / "ta_sinogram.tif", "data.views": "0:714:34"}
        problems["htc2022, 21 views"] = (configs / "htc2022.ini", POSITIVE | disc)
        tooth = {"data.projections": DATA / "tooth" / "tooth.h5", "data.rows": 0}
        problems["tooth"] = (configs / "tooth.ini", tooth)

    rows, factors = [], []
    for name, (config, settings) in problems.items():
        problem = against_minimiser(config, out, settings)
        passes = effort(problem, out)[1]
        rows.append([name, f"{passes:.1f}"])
        if config == PROBLEM_512 and settings:
            targets.at_most("passes to 0.1% on the 512 problem", passes, 45)
        for tolerance in (1e-2, 1e-3):
            run = ogmct("run", problem, out, FAST | {"solver.tolerance": tolerance})
            reached = run.summary()["methods"]["fast"]["error"]
            rows[-1].append(f"{reached:.1e}")
            factors.append(max(reached / tolerance, tolerance / reached))
    print_table(["", "passes to 0.1%", "distance at tolerance 1e-2", "at 1e-3"], rows)
    targets.at_most("worst factor between tolerance and distance", max(factors), 3)


def main() -> int:
    targets = Targets()
    with tempfile.TemporaryDirectory() as name:
        race(Path(name), targets)
        track_tolerance(Path(name), targets)
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
