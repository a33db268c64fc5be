"""A tall rod in SkyScan's parts, against one scan with a detector as tall as the rod. Name parts to
run only those."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from harness import Targets, distance, ogmct, print_table, run_parts
from numpy.typing import NDArray

COLUMNS = int(os.environ.get("COLUMNS_OF_ROD", 128))
ROWS, STEP, SOURCE = 3 * COLUMNS // 4, 9 * COLUMNS // 16, 4 * COLUMNS
SLICES, PHOTONS = ROWS + 2 * STEP, 2e4


@dataclass
class Part:
    """As it really stands, in voxels, columns and degrees; and the height in its log."""

    height: float
    recorded: float
    center: float = 0
    x: float = 0
    y: float = 0
    turn: float = 0


def draw_rod() -> NDArray[Any]:
    """Ellipsoids: x, y, z, three half axes, and the value that each adds."""
    random, radius, value = np.random.default_rng(1), 0.4 * COLUMNS, 1.2 / COLUMNS
    shapes = [[0, 0, 0, radius, 0.85 * radius, 1.2 * SLICES, value]]
    while len(shapes) < 150:
        x, y, z = random.uniform(-1, 1, 3) * [0.5 * radius, 0.45 * radius, 0.55 * SLICES]
        axes = random.uniform(0.03, 0.15, 3) * radius
        shapes.append([x, y, z, *axes, random.choice([-0.5, 0.3, 1]) * value])
    return np.array(shapes)


def voxelise(shapes: NDArray[Any]) -> NDArray[Any]:
    x, z = ((np.arange(3 * n, dtype=np.float32) - 1) / 3 - (n - 1) / 2 for n in (COLUMNS, SLICES))
    fine = np.zeros((len(z), len(x), len(x)), np.float32)
    for cx, cy, cz, a, b, c, value in shapes:
        plane = ((x - cx) / a) ** 2 + ((-x[:, None] - cy) / b) ** 2
        for k in np.flatnonzero(abs(z - cz) < c):
            fine[k] += value * (plane < 1 - ((z[k] - cz) / c) ** 2)
    return np.asarray(fine.reshape(SLICES, 3, COLUMNS, 3, COLUMNS, 3).mean((1, 3, 5)))


def project(shapes: NDArray[Any], part: Part, rows: int, degrees: float) -> NDArray[Any]:
    """The mean of four chords in each pixel, in the frame of docs/geometry.md."""
    angle = np.radians(degrees - part.turn)
    across = np.array([np.cos(angle), np.sin(angle), 0])
    ahead = np.array([-across[1], across[0], 0])
    source = np.array([-part.x, -part.y, part.height]) - SOURCE * ahead
    u, v = ((np.arange(2 * n) - 0.5) / 2 - (n - 1) / 2 for n in (COLUMNS, rows))
    rays = SOURCE * ahead + (u - part.center)[:, None] * across + v[:, None, None] * [0, 0, 1]
    rays /= np.linalg.norm(rays, axis=2, keepdims=True)
    sums = np.zeros(rays.shape[:2])
    for shape in shapes:
        near = abs(v + part.height - shape[2]) < 1.2 * shape[5] + 0.12 * abs(v) + 1
        start, heading = (source - shape[:3]) / shape[3:6], rays[near] / shape[3:6]
        a, b = (heading**2).sum(2), heading @ start
        sums[near] += 2 * shape[6] * np.sqrt(np.maximum(b * b - a * (start @ start - 1), 0)) / a
    return np.asarray(sums.reshape(rows, 2, COLUMNS, 2).mean((1, 3)))


def write_scan(folder: Path, parts: list[Part], rows: int, degrees: int) -> Path:
    """SkyScan's frames are mirrored. Returns the log of the whole."""
    folder.mkdir(parents=True)
    random, shapes, step = np.random.default_rng(2), draw_rod(), 240 / COLUMNS
    views = round(degrees / step)
    for index, part in reversed(list(enumerate(parts))):
        for view in range(views):
            counts = random.poisson(PHOTONS * np.exp(-project(shapes, part, rows, step * view)))
            name = f"rod~{index:02}{view:08}.tif"
            tifffile.imwrite(folder / name, counts[:, ::-1].astype(np.uint16))
        log = (
            f"[Acquisition]\nFilename Prefix=rod~{index:02}\nNumber Of Files={views}\n"
            f"Number Of Rows={rows}\nNumber Of Columns={COLUMNS}\n"
            f"Optical Axis (line)={(rows - 1) / 2}\nObject to Source (mm)={SOURCE}\n"
            f"Camera to Source (mm)={2 * SOURCE}\nImage Pixel Size (um)=1000\n"
            f"Reference Intensity={PHOTONS}\nRotation Step (deg)={step}\nRotation Direction=CW\n"
            f"Scanning position={200 + part.recorded} mm\nNumber of connected scans={len(parts)}\n"
        )
        (folder / f"rod~{index:02}.log").write_text(log)
    (folder / "rod.log").write_text(log)
    return folder / "rod.log"


def errors_of(log: Path, truth: NDArray[Any]) -> dict[str, float]:
    settings: dict[str, object] = {"solver.methods": "fbp, fast", "image.slices": SLICES}
    out = ogmct("run", log, log.parent / "out", settings).out
    joins = abs(abs(np.arange(SLICES) - (SLICES - 1) / 2) - STEP / 2) < (ROWS - STEP) / 2
    images = {method: tifffile.imread(out / f"{method}.tif") for method in ("fast", "fbp")}
    return {
        f"{method}, {place}": distance(image[slices], truth[slices])
        for method, image in images.items()
        for place, slices in (("whole", slice(None)), ("joins", joins))
    }


def compare(name: str, parts: list[Part], degrees: int, out: Path, targets: Targets) -> None:
    truth = voxelise(draw_rod())
    tall = errors_of(write_scan(out / name / "tall", [Part(0, 0)], SLICES, degrees), truth)
    joined = errors_of(write_scan(out / name / "parts", parts, ROWS, degrees), truth)
    rows = [[key, f"{tall[key]:.2%}", f"{joined[key]:.2%}"] for key in tall]
    print_table([name, "one tall scan", "in parts"], rows)
    for key in "fast, whole", "fast, joins":
        targets.at_most(f"{name}: {key}, over one tall scan", joined[key] / tall[key], 1.1)


def exact(out: Path, targets: Targets) -> None:
    compare("as recorded", [Part(z, z) for z in (-STEP, 0, STEP)], 360, out, targets)


def rough(out: Path, targets: Targets) -> None:
    """Real logs show such centres, heights and moves."""
    parts = [
        Part(-STEP - 1, -STEP, 3.3, x=1, turn=-1),
        Part(0, 0, 1),
        Part(STEP + 1, STEP, -1.6, y=1),
    ]
    compare("a rough stage", parts, 360, out, targets)


def short(out: Path, targets: Targets) -> None:
    parts = [Part(STEP, -STEP, 2), Part(0, 0), Part(-STEP, STEP, -1.5)]
    compare("short scans, the other way up", parts, 210, out, targets)


if __name__ == "__main__":
    sys.exit(run_parts({"exact": exact, "rough": rough, "short": short}))
