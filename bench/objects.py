"""Scans of six kinds of object, each with few views and with few photons.

All are simulated more finely than they are solved: shapes by exact integrals along several rays
for each column, and images from twice the resolution."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rock
import tifffile
from harness import DATA, ROOT, from_file, ogmct
from numpy.typing import NDArray
from scipy.ndimage import zoom

Settings = dict[str, object]
LARGEST_INTEGRAL = 2


class Scan(NamedTuple):
    name: str
    folder: Path  # has projections.tif and truth.tif
    settings: Settings  # that read it as a measured scan


def in_circle(image: NDArray[Any], path: Path) -> Settings:
    """Cut to what every program reconstructs."""
    side = len(image)
    is_inside = np.hypot(*(np.indices(image.shape) - (side - 1) / 2)) < 0.47 * side
    tifffile.imwrite(path, np.asarray(np.maximum(image, 0) * is_inside, np.float32))
    return {"phantom.file": path}


def objects(out: Path) -> Iterator[tuple[str, int, Settings]]:
    """Each with the size that it is solved at."""
    shapes = ROOT / "phantoms"
    yield "Shepp-Logan", 256, {"phantom.file": shapes / "shepp-logan.txt"}
    yield "FORBILD", 256, {"phantom.file": shapes / "forbild.txt"}
    if DATA.exists():
        vertebra = np.load(DATA / "ct-slice" / "vertebra_hu.npy") + 1000.0
        finer = zoom(vertebra, 2, grid_mode=True, mode="reflect")
        yield "vertebra", 128, in_circle(finer, out / "vertebra.tif")
        honeycomb = tifffile.imread(DATA / "ct-slice" / "honeycomb.tif")[57:569, 57:569]
        yield "honeycomb", 256, in_circle(honeycomb, out / "honeycomb.tif")
    yield "rock", 256, in_circle(rock.draw(256), out / "rock.tif")
    stack: Settings = {"geometry.rows": 16, "phantom.height": 32}
    yield "3D phantom", 128, {"phantom.file": shapes / "shepp-logan-3d.txt", **stack}


def simulate_all(config: Path, out: Path) -> Iterator[Scan]:
    """`config` is an empty one."""
    for name, size, phantom in objects(out):
        grid: Settings = {"geometry.columns": size, "image.size": size}
        ogmct("simulate", config, out, phantom | grid | {"geometry.views": 8})
        scale = LARGEST_INTEGRAL / float(tifffile.imread(out / "projections.tif").max())
        for lack, views, photons in (("views", size // 4, 1e5), ("photons", size, 2e3)):
            folder = out / f"{name}-{lack}".replace(" ", "-")
            dose: Settings = {"geometry.views": views, "phantom.photons": photons}
            ogmct("simulate", config, folder, phantom | grid | dose | {"phantom.scale": scale})
            yield Scan(f"{name}, few {lack}", folder, grid | from_file(folder / "projections.tif"))
