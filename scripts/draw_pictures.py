"""Redraws the pictures of the tutorial and of the page of artefacts. Name some to draw only those.

It needs numpy, tifffile and pillow, and the program in build/.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
GAP = 6


class Pair(NamedTuple):
    """Each text is a list of settings. `both` is for the simulation too."""

    faults: str
    spoiled: str
    cured: str = ""
    both: str = ""
    window: tuple[float, float] = (0.6, 1.2)


KNOWN = "geometry.center=133.2"
ARTEFACTS = {
    "centre": Pair("none", "geometry.center=129", window=(-0.1, 1.7)),
    "jitter": Pair("jitter", "geometry.shifts=none", both="phantom.photons=1e5"),
    "rings": Pair("gains,dead", "prepare.stripes=no", both="phantom.photons=5e4"),
    "hits": Pair("hits", "prepare.outliers=no", both="phantom.photons=2e5 phantom.seed=3"),
    "drift": Pair("drift", "prepare.air=none image.margin=0", window=(-0.06, 0.1)),
    "hardening": Pair("hardening", "", "prepare.hardening=auto", window=(0.5, 1.1)),
    "streaks": Pair("none", f"solver.methods=fbp {KNOWN}", KNOWN, "geometry.views=40", (-0.1, 1.7)),
    "smoothing": Pair("none", "penalty.sharpness=-4", "penalty.sharpness=1"),
    "halo": Pair(
        "none", f"image.margin=0 {KNOWN}", KNOWN, "phantom.width=4 phantom.scale=0.5", (0, 1)
    ),
    "arc": Pair(
        "none",
        KNOWN,
        f"{KNOWN} image.min=0 image.support=hull penalty.directional=10 "
        "penalty.prior=pairs penalty.materials=0,0.9,1.62",
        "geometry.angle_range=90",
        (-0.1, 1.7),
    ),
}


def ogmct(command: str, config: Path | str, out: Path, settings: str) -> None:
    words = [str(ROOT / "build" / "ogmct"), command, str(config), "--quiet", "--out", str(out)]
    subprocess.run([*words, *(f"--set={item}" for item in settings.split())], check=True)


def solve(config: Path | str, out: Path, settings: str) -> NDArray[Any]:
    ogmct("run", config, out, settings)
    return tifffile.imread(out / ("fbp.tif" if "methods=fbp" in settings else "fast.tif"))


def save(name: str, pictures: list[NDArray[Any]], low: float, high: float) -> None:
    greys = [np.clip(255 * (picture - low) / (high - low), 0, 255) for picture in pictures]
    row = np.hstack([np.pad(one, ((0, 0), (0, GAP)), constant_values=255) for one in greys])
    Image.fromarray(row[:, :-GAP].astype(np.uint8)).save(ROOT / "docs/pictures" / f"{name}.png")


def draw_artefact(name: str, out: Path) -> None:
    pair = ARTEFACTS[name]
    ogmct("simulate", "raw-scan", out, f"simulate.faults={pair.faults} data.rows=22:27 {pair.both}")
    volumes = [solve(out / "scan.h5", out / "run", one) for one in (pair.spoiled, pair.cured)]
    save(name, [volume[2] for volume in volumes], *pair.window)


def draw_cone(out: Path) -> None:
    volumes = [solve(config, out, "solver.methods=fbp") for config in ("defrise", "helix")]
    save("cone", [np.kron(volume[:, 64], np.ones((2, 2))) for volume in volumes], -0.002, 0.025)


def draw_tutorial(out: Path) -> None:
    ogmct("simulate", "raw-scan", out, "")
    scan = out / "scan.h5"
    plain = "geometry.center=middle prepare.air=none prepare.stripes=no prepare.outliers=no"
    ogmct("prepare", scan, out / "plain", plain)
    save("tutorial-sinogram", [tifffile.imread(out / "plain/projections.tif")[:, 24]], -0.1, 2.1)
    settings = f"{plain} solver.methods=fbp", "solver.methods=fbp", ""
    save("tutorial-slices", [solve(scan, out / "run", one)[24] for one in settings], -0.1, 1.7)
    sharper = [solve(scan, out / "run", f"penalty.sharpness={s}")[24] for s in (-2, 0, 2)]
    save("tutorial-strengths", sharper, 0.6, 1.2)


def main() -> None:
    others = {"cone": draw_cone, "tutorial": draw_tutorial}
    for name in sys.argv[1:] or [*ARTEFACTS, *others]:
        with tempfile.TemporaryDirectory() as folder:
            if name in others:
                others[name](Path(folder))
            else:
                draw_artefact(name, Path(folder))


if __name__ == "__main__":
    main()
