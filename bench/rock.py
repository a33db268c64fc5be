"""Scans of a porous rock with dense grains, which has detail at every scale."""

from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from harness import ogmct
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

PHOTONS = 5e3
LARGEST_INTEGRAL = 1.2


def draw(size: int) -> NDArray[np.float32]:
    """At twice the resolution that it is solved at."""
    random, side = np.random.default_rng(1), 2 * size

    def blobs(pixels: float) -> Any:
        noise = random.standard_normal((side, side)).astype(np.float32)
        smooth = gaussian_filter(noise, 2 * pixels, mode="wrap")
        return smooth / smooth.std()

    is_solid = blobs(3) / 2 + blobs(9) > -0.6
    matrix = 1 + 0.05 * blobs(2)
    is_inside = np.hypot(*(np.indices((side, side)) - (side - 1) / 2)) < 0.45 * side
    return np.asarray(np.where(blobs(5) > 1.6, 1.8, matrix) * is_solid * is_inside, np.float32)


def simulate(
    size: int, views: int, slices: int, out: Path, beam: dict[str, object] | None = None
) -> Path:
    """Writes projections.tif and truth.tif, with one rock in all slices. Returns their config,
    which lacks the settings of `beam`."""
    out.mkdir(parents=True, exist_ok=True)
    rock = draw(size)
    tifffile.imwrite(out / "rock.tif", rock)
    scale = LARGEST_INTEGRAL / max(rock.sum(axis).max() / 2 for axis in (0, 1))
    config = out / "rock.ini"
    config.write_text(
        f"[phantom]\nfile = rock.tif\nscale = {scale}\nphotons = {PHOTONS}\n"
        f"[geometry]\nviews = {views}\ncolumns = {size}\nrows = {slices}\n[image]\nsize = {size}\n"
    )
    ogmct("simulate", config, out, beam or {})
    return config
