"""The four discs of HTC 2022 from short arcs. Arguments are the degrees at which the arcs start."""

import sys
import tempfile
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
import tifffile
from harness import DATA, ROOT, Targets, ogmct, print_table
from numpy.typing import NDArray

Array = NDArray[Any]
LEAST_CORRELATIONS = {90: 0.965, 60: 0.935, 30: 0.87}


def matthews(image: Array, mask: Array) -> float:
    """The correlation with the mask, once the image is split at Otsu's threshold."""
    counts, edges = np.histogram(image, 256)
    below, mass = np.cumsum(counts)[:-1], np.cumsum(counts * edges[1:])
    between = (mass[-1] * below - mass[:-1] * image.size) ** 2 / (below * (image.size - below))
    is_object = image > edges[1 + np.argmax(between)]
    return float(np.corrcoef(is_object.ravel(), mask.ravel() > 0)[0, 1])


def score(disc: str, start: int, arc: int, out: Path) -> tuple[float, float]:
    """The correlation, and the seconds."""
    stem = DATA / "htc2022" / f"t{disc}"
    settings: dict[str, object] = {"data.projections": f"{stem}_sinogram.tif"}
    settings["data.views"] = f"{2 * start}:{2 * (start + arc) + 1}"
    run = ogmct("run", ROOT / "configs" / "htc2022-limited.ini", out, settings)
    mask = tifffile.imread(f"{stem}_reference_mask.tif")
    return matthews(tifffile.imread(out / "fast.tif"), mask), run.seconds


def main() -> int:
    if not DATA.exists():
        print(f"skipped the measured scans: there is no {DATA}")
        return 0
    targets, rows = Targets(), []
    with tempfile.TemporaryDirectory() as out:
        for start in map(int, sys.argv[1:] or ["0", "125"]):
            for arc, least in LEAST_CORRELATIONS.items():
                scores, seconds = zip(
                    *(score(disc, start, arc, Path(out)) for disc in "abcd"), strict=True
                )
                name = f"{arc}° from {start}°"
                rows.append([name, *(f"{each:.3f}" for each in scores), f"{mean(seconds):.0f}"])
                targets.at_least(f"{name}: mean Matthews correlation", mean(scores), least)
    print_table(["arc", *"abcd", "seconds"], rows)
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
