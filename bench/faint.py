"""Faint features under the defaults: false ones in a uniform block, and how well an observer finds
true ones. Name parts to run only those."""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from harness import THREADS, Targets, print_table, run_parts
from scipy.ndimage import gaussian_filter
from scipy.special import eval_laguerre
from sound import HALF, Array, expose, reconstruct, simulate
from specimens import disc

BLOCK, PHOTONS = 0.01, 3e4  # in a pixel, and for a ray
CENTER, PIXEL = 64.2, 2 / HALF.columns
# Radii in pixels, and the contrast at which FBP shows each at about three deviations.
DISCS = {1: 0.11, 2: 0.038, 4: 0.014}
SITES = [(x, y) for x in (-33, -11, 11, 33) for y in (-33, -11, 11, 33) if abs(x * y) < 1000]
REACH, CHANNELS, SCANS = 10, 5, 50


def images_of(integrals: Array, seed: int) -> Array:
    """One noisy scan, by fast and by FBP."""
    with tempfile.TemporaryDirectory() as name:
        expose(integrals, PHOTONS, HALF, np.random.default_rng(seed), Path(name, "scan.h5"))
        return np.concatenate(reconstruct(Path(name, "scan.h5"), HALF, {}))


def scans_of(discs: str, seeds: range, out: Path) -> Array:
    """[scan, method, row, column]"""
    integrals, _ = simulate(disc(0.02, -0.03, 0.85, BLOCK) + discs, HALF, CENTER, out)
    with ProcessPoolExecutor(THREADS) as pool:
        return np.array(list(pool.map(partial(images_of, integrals), seeds)))


def has_feature(fast: Array, fbp: Array) -> bool:
    """Something that stands out from its surroundings by two deviations of FBP's noise, at the
    scale of a pixel or of two."""
    inside = np.hypot(*(np.indices(fast.shape) - 63.5)) < 44
    level = np.median(fast[inside])
    fast, fbp = (np.where(inside, image - level, 0) for image in (fast, fbp))
    return any(
        abs(gaussian_filter(fast, blur) - gaussian_filter(fast, 4)).max()
        > 2 * gaussian_filter(fbp, blur)[inside].std()
        for blur in (0.5, 1)
    )


def false_features(out: Path, targets: Targets) -> None:
    marked = np.mean([has_feature(*images) for images in scans_of("", range(200), out)])
    targets.at_most("uniform blocks with a false feature, in percent", 100 * float(marked), 5)


def responses(images: Array, radius: float) -> Array:
    """[site of any scan, channel], for Laguerre-Gauss channels about as wide as the disc."""
    offsets = np.arange(-REACH, REACH) + 0.5
    squares = np.pi * np.add.outer(offsets**2, offsets**2) / (3 * radius + 2) ** 2
    channels = [np.exp(-squares) * eval_laguerre(n, 2 * squares) for n in range(CHANNELS)]
    patches = [
        images[:, 64 - y - REACH : 64 - y + REACH, 64 + x - REACH : 64 + x + REACH]
        for x, y in SITES
    ]
    return np.asarray(np.tensordot(np.concatenate(patches), channels, ((1, 2), (1, 2))))


def area_under_curve(present: Array, absent: Array) -> float:
    """Of a Hotelling observer that is trained on half of the sites and tried on the others."""
    areas = []
    for taught, tried in ((0, 1), (1, 0)):
        some, none = present[taught::2], absent[taught::2]
        template = np.linalg.solve(np.cov(some.T) + np.cov(none.T), some.mean(0) - none.mean(0))
        areas.append(
            np.greater.outer(present[tried::2] @ template, absent[tried::2] @ template).mean()
        )
    return float(np.mean(areas))


def observer(out: Path, targets: Targets) -> None:
    """Each scan has discs at half of its sites, so that it gets one strength for both kinds."""
    rows = []
    for radius, contrast in DISCS.items():
        discs = [disc(x * PIXEL, y * PIXEL, radius * PIXEL, contrast * BLOCK) for x, y in SITES]
        seeds = [
            range(1000 * radius + 100 * half, 1000 * radius + 100 * half + SCANS // 2)
            for half in (0, 1)
        ]
        scans = [scans_of("".join(discs[half::2]), seeds[half], out) for half in (0, 1)]
        is_even = np.repeat(np.arange(len(SITES)) % 2 == 0, SCANS // 2)
        areas = []
        for method in (0, 1):
            even, odd = (responses(each[:, method], radius) for each in scans)
            present, absent = (
                np.r_[even[is_even], odd[~is_even]],
                np.r_[odd[is_even], even[~is_even]],
            )
            areas.append(area_under_curve(present, absent))
        rows.append([str(2 * radius), *(f"{area:.3f}" for area in areas)])
        targets.at_least(f"discs of {2 * radius} pixels: area over FBP's", areas[0] / areas[1], 1)
    print_table(["area under the ROC curve, by diameter", "ours", "FBP"], rows)


if __name__ == "__main__":
    sys.exit(run_parts({"false": false_features, "observer": observer}))
