"""Cone beam against RTK: 256³ voxels from 360 views of 384²."""

import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import tifffile
from harness import ROOT, Case, Targets, distance, from_file, ogmct, pair_seconds, print_table
from rtk_peer import DETECTOR, PITCH, SIZE, SOURCE_DETECTOR, SOURCE_ORIGIN, VIEWS, Array, Scan

CONFIG = ROOT / "configs" / "cone.ini"
CONE = Case(beam="cone", size=SIZE, slices=SIZE, views=VIEWS)
PROBLEM: dict[str, object] = {
    "geometry.views": VIEWS,
    "geometry.columns": DETECTOR,
    "geometry.rows": DETECTOR,
    "geometry.pitch": PITCH,
    "geometry.source_origin": SOURCE_ORIGIN,
    "geometry.source_detector": SOURCE_DETECTOR,
    "image.size": SIZE,
    "image.slices": SIZE,
    "phantom.scale": 0.03,
}
FDK: dict[str, object] = {"solver.methods": "fbp", "data.weights": "none", "image.mask": "none"}


def smooth_phantom() -> Array:
    """Three Gaussians, off the centre and unlike each other."""
    z, row, column = np.ogrid[:SIZE, :SIZE, :SIZE]
    blobs = [(128, 128, 128, 26), (165, 100, 160, 12), (95, 165, 110, 9)]
    terms = [
        np.exp(-((z - a) ** 2 + (row - b) ** 2 + (column - c) ** 2) / (2 * s**2))
        for a, b, c, s in blobs
    ]
    return np.asarray(0.01 * np.sum(terms, axis=0), dtype=np.float32)


def our_fdk(projections: Array, out: Path, settings: dict[str, object]) -> tuple[Array, float]:
    np.save(out / "scan.npy", projections)
    run = ogmct("run", CONFIG, out, PROBLEM | from_file(out / "scan.npy") | FDK | settings)
    return tifffile.imread(out / "fbp.tif"), run.summary()["methods"]["fbp"]["seconds"]


def race(out: Path, targets: Targets) -> None:
    scan, ours, shares = Scan(), [], []

    def time_ours() -> None:
        before = pair_seconds(Case(beam="fan"), 15)
        ours.append(pair_seconds(CONE, 1))
        fan = (before + pair_seconds(Case(beam="fan"), 15)) / 2
        shares.append(fan / (512**2 * 720) / (ours[-1] / (SIZE**3 * VIEWS)))

    time_ours()
    projections, forward = scan.project(smooth_phantom())
    time_ours()
    back = scan.time_back_projection(projections)
    time_ours()
    theirs, their_seconds = scan.fdk(projections)
    image, our_seconds = our_fdk(projections, out, {})
    figures = [f"{s:.1f}" for s in (median(ours), forward, back, our_seconds, their_seconds)]
    print_table(["seconds: our pass", "RTK's A", "its transpose", "our FDK", "RTK's"], [figures])
    targets.at_least("a pass against RTK's Joseph pair", (forward + back) / median(ours), 10)
    targets.at_least("rate for a voxel and view, over a fan's", median(shares), 0.5)
    targets.at_least("FDK against RTK's", their_seconds / our_seconds, 3)
    targets.at_most("% from RTK's FDK of a smooth phantom", 100 * distance(image, theirs), 2)


def check_frame(out: Path, targets: Targets) -> None:
    """RTK simulates, with the centre off in column and row. We find the column."""
    scan, middle = Scan((3.3, -7.6)), (DETECTOR - 1) / 2
    projections, truth = scan.simulate_head(110)
    centre: dict[str, object] = {
        "geometry.center": "auto",
        "geometry.center_row": middle + scan.shift[1],
    }
    errors = [
        distance(x, truth) for x in (our_fdk(projections, out, centre)[0], scan.fdk(projections)[0])
    ]
    found = ogmct("run", out / "config.ini", out, {}).summary()["center"] - middle
    print_table(
        ["error on RTK's head: our FDK", "RTK's", "axis found", "true"],
        [[*(f"{100 * e:.2f}%" for e in errors), f"{found:.2f}", str(scan.shift[0])]],
    )
    targets.at_most("our error over RTK's, on its own simulation", errors[0] / errors[1], 1.05)


def solve(out: Path, targets: Targets) -> None:
    methods = ogmct("run", CONFIG, out, PROBLEM | {"geometry.views": 60}).summary()["methods"]
    rows = [
        [name, f"{100 * m['error']:.2f}%", f"{m['seconds']:.1f}"] for name, m in methods.items()
    ]
    print_table(["from 60 noisy views", "error", "seconds"], rows)
    targets.at_most(
        "fast's error over FDK's", methods["fast"]["error"] / methods["fbp"]["error"], 0.5
    )

    allowed = 4 * (8 * SIZE**3 + 4 * VIEWS * DETECTOR**2)
    ogmct("simulate", CONFIG, out, PROBLEM)
    for method in ("fast", "ogm1"):
        settings: dict[str, object] = {
            "solver.methods": method,
            "solver.iterations": 1,
            "image.min": "none",
        }
        run = ogmct("run", CONFIG, out, PROBLEM | from_file(out / "projections.tif") | settings)
        targets.at_most(f"peak MB of {method}", run.peak_bytes / 1e6, allowed / 1e6)


def main() -> int:
    parts = {"race": race, "frame": check_frame, "solve": solve}
    targets = Targets()
    with tempfile.TemporaryDirectory() as name:
        for part in sys.argv[1:] or parts:
            parts[part](Path(name), targets)
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
