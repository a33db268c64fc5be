"""Reading and preparing uncompressed uint16 projections, against the cost of iterations."""

import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import tifffile
from harness import PAPER, PROBLEM_512, Targets, ogmct

ROUNDS = 5
FEW, MANY = 8, 80  # slices


def write_scan(folder: Path, sinogram: Path, slices: int) -> Path:
    """The 512 problem as a detector would give it: a TIFF for each view, with uneven gains."""
    folder.mkdir()
    random = np.random.default_rng(1)
    flat = 2e4 * random.normal(1, 0.05, (slices, 768))
    gain = flat * random.normal(1, 0.01, flat.shape)
    for view, line in enumerate(tifffile.imread(sinogram)):
        counts = 100 + random.poisson(gain * np.exp(-line))
        tifffile.imwrite(folder / f"p_{view}.tif", counts.astype("u2"))
    tifffile.imwrite(folder / "flat.tif", (100 + flat).astype("u2"))
    tifffile.imwrite(folder / "dark.tif", np.full(flat.shape, 100, "u2"))
    config = folder / "scan.ini"
    config.write_text(
        "[data]\nprojections = p_*.tif\nflats = flat.tif\ndarks = dark.tif\n"
        "[prepare]\noutliers = yes\nstripes = yes\n[geometry]\ncenter = auto\n"
    )
    return config


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)
        ogmct("simulate", PROBLEM_512, out, {"phantom.photons": 0})
        few, many = (write_scan(out / str(n), out / "projections.tif", n) for n in (FEW, MANY))
        costs, growths = [], []
        for _ in range(ROUNDS):
            run = ogmct("run", PROBLEM_512, out, PAPER | {"solver.iterations": 10})
            iteration = run.summary()["methods"]["ogm1"]["seconds"] / 10
            short, long = (ogmct("prepare", config, out, {}).seconds for config in (few, many))
            costs.append(short / FEW / iteration)
            growths.append(long / short)
    targets = Targets()
    targets.at_most("preparing a slice, in iterations", median(costs), 10)
    targets.at_most("time for ten times the slices", median(growths), 12)
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
