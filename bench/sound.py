"""False corrections: raw scans from a perfect instrument, which no automatic step should harm.

    sound.py [FIRST:END]    the seeds; each makes one scan

A scan is harmed if the defaults do clearly worse than a run with the true centre and no correction.
A feature is erased if FBP shows it at five deviations, and the defaults keep under half as much."""

import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
import rock
import tifffile
from harness import BUILD, THREADS, Targets, print_table
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage
from skimage.registration import phase_cross_correlation
from specimens import KINDS, Specimen

Array = NDArray[Any]
Settings = dict[str, object]
FLATS = 10
PLAIN: Settings = {f"prepare.{key}": "no" for key in ("stripes", "outliers", "metal", "starvation")}
PLAIN |= {"prepare.air": "none", "geometry.shifts": "none", "geometry.tilt": 0}


class Setup(NamedTuple):
    name: str
    beam: str
    columns: int
    views: int
    degrees: int
    rows: int = 1


HALF = Setup("half a turn", "parallel", 128, 150, 180)
WHOLE = Setup("a whole turn", "parallel", 128, 201, 360)
FAN = Setup("fan", "fan", 128, 200, 360)
CONE = Setup("cone", "cone", 80, 100, 360, 4)
WIDE = Setup("512 columns", "parallel", 512, 450, 180)
# The count shares no factor with that of the kinds, so every pair comes up.
SETUPS = [HALF, FAN, WHOLE, HALF, CONE, FAN, HALF, WHOLE, FAN, WIDE]


class Finding(NamedTuple):
    kind: str
    setup: str
    is_harmed: bool
    erased: list[float]  # the deviations of those features
    contrasts: list[float]  # of all that FBP shows


def call(command: str, config: Path, settings: Settings) -> None:
    """On one thread, since several scans are tried at once."""
    words = [str(BUILD / "ogmct"), command, str(config), "--out", str(config.parent / "out")]
    words += [f"--set={key}={value}" for key, value in settings.items()]
    subprocess.run(
        words, check=True, capture_output=True, env=os.environ | {"OMP_NUM_THREADS": "1"}
    )


def read(path: Path, setup: Setup) -> Array:
    """As [view or slice, row, column]."""
    values = tifffile.imread(path).astype(float)
    rows = setup.rows if path.stem == "projections" else setup.columns
    return values.reshape(-1, rows, setup.columns)


def geometry_of(setup: Setup) -> Settings:
    """Voxels are 1 wide."""
    settings: Settings = {"geometry.type": setup.beam, "image.size": setup.columns}
    if setup.beam != "parallel":
        settings |= {"geometry.source_origin": 4 * setup.columns, "geometry.pitch": 2}
        settings |= {"geometry.source_detector": 8 * setup.columns}
    return settings | ({"image.slices": 2} if setup.beam == "cone" else {})


def simulate(phantom: str | Array, setup: Setup, center: float, out: Path) -> tuple[Array, Array]:
    """The exact line integrals and the truth, of a table or a picture."""
    path = out / ("phantom.txt" if isinstance(phantom, str) else "phantom.tif")
    if isinstance(phantom, str):
        path.write_text(phantom)
    else:
        tifffile.imwrite(path, phantom)
    scan: Settings = {"geometry.columns": setup.columns, "geometry.rows": setup.rows}
    scan |= {"geometry.views": setup.views, "geometry.angle_range": setup.degrees}
    (out / "empty.ini").touch()
    settings = geometry_of(setup) | scan | {"geometry.center": center, "phantom.file": path}
    call("simulate", out / "empty.ini", settings)
    return read(out / "out" / "projections.tif", setup), read(out / "out" / "truth.tif", setup)


def expose(integrals: Array, photons: float, setup: Setup, random: Generator, path: Path) -> None:
    """Data Exchange. Only the noise of the flats makes rings."""
    beam = photons * random.normal(1, 0.03, integrals.shape[1:])
    frames = {"data": beam * np.exp(-integrals), "data_white": np.stack([beam] * FLATS)}
    with h5py.File(path, "w") as file:
        for name, mean in (frames | {"data_dark": 0 * beam[None]}).items():
            file[f"exchange/{name}"] = (random.poisson(mean) + 50).astype("u4")
        file["exchange/theta"] = np.arange(setup.views) * setup.degrees / setup.views
        file["exchange/theta"].attrs["units"] = "deg"


def reconstruct(scan: Path, setup: Setup, settings: Settings) -> tuple[Array, Array]:
    """By fast and by FBP."""
    common: Settings = {"solver.methods": "fbp,fast", "output.report": "no"}
    call("run", scan, geometry_of(setup) | common | settings)
    fast, fbp = (read(scan.parent / "out" / f"{name}.tif", setup) for name in ("fast", "fbp"))
    return fast, fbp


def scan_specimen(
    specimen: Specimen, setup: Setup, center: float, random: Generator, out: Path
) -> tuple[Array, list[Array]]:
    """Writes scan.h5, and returns the truth and each feature's part of it."""
    parts = [simulate(table, setup, center, out) for table in [*specimen.features, specimen.body]]
    if specimen.texture:
        parts.append(simulate(specimen.texture * rock.draw(setup.columns), setup, center, out))
    integrals, truth = (np.sum(each, axis=0) for each in zip(*parts, strict=True))
    scale = specimen.shadow / integrals.max()
    expose(scale * integrals, specimen.photons, setup, random, out / "scan.h5")
    return scale * truth, [scale * part for _, part in parts[: len(specimen.features)]]


def contrast(image: Array, truth: Array, feature: Array) -> float:
    """Its mean over its denser half, less that of a collar, as a part of the true difference. What
    else lies there is taken out first."""
    core = abs(feature) > abs(feature).max() / 2
    collar = ndimage.maximum_filter(feature != 0, (1, 7, 7)) & (feature == 0)
    own = image - truth + feature
    return float((own[core].mean() - own[collar].mean()) / feature[core].mean())


def moved_along(image: Array, truth: Array, parts: list[Array]) -> list[Array]:
    """After half a turn a centre that is a little off only moves the object, which is no harm."""
    shift = phase_cross_correlation(image[0], truth[0], upsample_factor=20, normalization=None)[0]
    if not 0.1 < np.hypot(*shift) < 8:
        return [truth, *parts]
    return [ndimage.shift(each, (0, *shift), order=1) for each in [truth, *parts]]


def judge(seed: int) -> Finding:
    random = np.random.default_rng(seed)
    kind, setup = KINDS[seed % len(KINDS)], SETUPS[seed % len(SETUPS)]
    specimen = kind(random, 2 / setup.columns)
    center = (setup.columns - 1) / 2 + random.uniform(-3, 3)
    with tempfile.TemporaryDirectory() as name:
        truth, features = scan_specimen(specimen, setup, center, random, Path(name))
        ours, _ = reconstruct(Path(name, "scan.h5"), setup, {})
        plain, fbp = reconstruct(Path(name, "scan.h5"), setup, PLAIN | {"geometry.center": center})
    field = np.hypot(*(np.indices(truth.shape[1:]) - setup.columns / 2)) < 0.44 * setup.columns
    ours, plain, fbp, truth = (field * each for each in (ours, plain, fbp, truth))
    aside, *features_aside = moved_along(ours, truth, features)
    noise = 1.48 * np.median(abs(fbp - truth)[:, field])
    slack = 0.005 * np.linalg.norm(truth)
    is_harmed = bool(np.linalg.norm(ours - aside) > 1.5 * np.linalg.norm(plain - truth) + slack)
    erased, contrasts = [], []
    for feature, feature_aside in zip(features, features_aside, strict=True):
        kept = contrast(ours, aside, feature_aside)
        untouched, shown = (contrast(image, truth, feature) for image in (plain, fbp))
        deviations = float(min(shown, 1) * np.linalg.norm(feature) / noise)
        is_harmed |= abs(kept - 1) > abs(untouched - 1) + 0.15
        contrasts += [kept] if deviations >= 5 else []
        erased += [deviations] if deviations >= 5 and kept < min(shown, 1) / 2 else []
    if is_harmed or erased:
        print(
            f"seed {seed}, {kind.__name__}, {setup.name}:", "harmed" * is_harmed, *np.round(erased)
        )
    return Finding(kind.__name__, setup.name, is_harmed, erased, contrasts)


def tabulate(findings: list[Finding], field: str) -> None:
    every = Counter(getattr(one, field) for one in findings)
    damaged = Counter(getattr(one, field) for one in findings if one.is_harmed or one.erased)
    rows = [[name, f"{damaged[name]} of {count}"] for name, count in every.items()]
    print_table([field, "harmed or erased"], rows)


def main() -> int:
    first, end = map(int, (sys.argv[1] if sys.argv[1:] else "1000:1300").split(":"))
    with ProcessPoolExecutor(THREADS) as pool:
        findings = list(pool.map(judge, range(first, end)))
    tabulate(findings, "kind")
    tabulate(findings, "setup")
    targets = Targets()
    damaged = np.mean([one.is_harmed or bool(one.erased) for one in findings])
    targets.at_most("scans harmed or erased, in percent", 100 * float(damaged), 3)
    clear = sum(deviations >= 8 for one in findings for deviations in one.erased)
    targets.at_most("features of 8 deviations erased", clear, 0)
    kept = np.median([part for one in findings for part in one.contrasts])
    targets.at_least("median contrast of what FBP shows at 5 deviations", float(kept), 0.75)
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
