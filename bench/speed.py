"""The time to a converged image against svmbir, and how well the tolerance tracks the distance."""

import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import tifffile
from harness import (
    DATA,
    PAIRS,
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
FAST = PAIRS | {"solver.methods": "fast", "solver.iterations": 100}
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


def unseen_problems() -> dict[str, tuple[Path, dict[str, object]]]:
    """None of these had a part in choosing the constants of `fast` or of its stopping rule."""
    sparse, low, fan = (
        ROOT / "configs" / f"{name}.ini" for name in ("sparse-view", "low-dose", "fan")
    )
    small: dict[str, object] = {"geometry.columns": 256, "geometry.pitch": 1}
    short = {"geometry.columns": 300, "geometry.views": 220, "geometry.angle_range": 200}
    problems: dict[str, tuple[Path, dict[str, object]]] = {
        "FORBILD, 200 views": (sparse, small | {"geometry.views": 200, "phantom.photons": 3e4}),
        "FORBILD, 30 views, image.min = 0": (sparse, small | POSITIVE | {"geometry.views": 30}),
        "bars in a fan-arc, huber": (
            low,
            {"geometry.views": 300, "image.size": 230, "image.pixel": 1},
        ),
        "a short fan scan, fair, both bounds": (
            fan,
            POSITIVE | short | {"image.size": 200, "image.max": 0.02, "penalty.potential": "fair"},
        ),
        "a stack": (
            ROOT / "configs" / "stack.ini",
            {"geometry.rows": 8, "geometry.columns": 160, "geometry.views": 150, "image.size": 112},
        ),
    }
    if DATA.exists():
        disc = {"data.projections": DATA / "htc2022" / "tc_sinogram.tif", "data.views": "0:720:6"}
        problems["htc2022 c, 120 views"] = (ROOT / "configs" / "htc2022.ini", POSITIVE | disc)
    return problems


def track_tolerance(out: Path, targets: Targets) -> None:
    passes = effort(against_minimiser(PROBLEM_512, out, POSITIVE), out)[1]
    targets.at_most("passes to 0.1% on the 512 problem", passes, 45)
    rows, factors = [], []
    for name, (config, settings) in unseen_problems().items():
        given = AUTOMATIC | settings | FAST | {"solver.iterations": 300}
        ogmct("run", config, out, given | {"solver.tolerance": 2e-5})
        minimiser = tifffile.imread(out / "fast.tif")
        rows.append([name])
        for tolerance in (1e-2, 1e-3):
            run = ogmct("run", config, out, given | {"solver.tolerance": tolerance})
            left = distance(tifffile.imread(out / "fast.tif"), minimiser)
            rows[-1] += [f"{left:.1e}", f"{run.log('fast', 'passes')[-1]:.0f}"]
            factors.append(max(left / tolerance, tolerance / left))
    print_table(["", "distance at tolerance 1e-2", "passes", "at 1e-3", "passes"], rows)
    targets.at_most("worst factor between tolerance and distance", max(factors), 3)


def main() -> int:
    targets = Targets()
    with tempfile.TemporaryDirectory() as name:
        race(Path(name), targets)
        track_tolerance(Path(name), targets)
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
