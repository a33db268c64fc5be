"""Paganin's filter against nabu's: the difference, and the time."""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tifffile
from harness import THREADS, Targets, ogmct, print_table
from nabu.preproc.phase import PaganinPhaseRetrieval
from numpy.typing import NDArray

ENERGY, DISTANCE, PITCH = 25, 20, 1e-3  # keV, mm, mm


class Scan(NamedTuple):
    views: int
    rows: int
    columns: int
    delta_beta: float
    magnification: float = 1
    selected: slice = slice(None)


SCANS = {
    "one row": Scan(8, 1, 128, 200),
    "a small frame, blurred beyond its size": Scan(8, 13, 41, 2000),
    "a blur of half a pixel": Scan(8, 90, 100, 3),
    "every third row of a band": Scan(8, 300, 200, 200, selected=slice(140, 170, 3)),
    "a cone that magnifies 4 times": Scan(8, 150, 160, 100, 4),
    "60 views of 1024 x 1024": Scan(60, 1024, 1024, 1000),
}


def transmission(scan: Scan) -> NDArray[Any]:
    """Noisy discs with sharp edges, some over the frame's rim and one nearly opaque."""
    random = np.random.default_rng(1)
    y, x = np.ogrid[: scan.rows, : scan.columns]
    frames = np.zeros((scan.views, scan.rows, scan.columns), "f4")
    for frame in frames:
        for depth in 0.3, 1, 3:
            row, column = random.uniform(0, 1, 2) * frame.shape
            frame += depth * (np.hypot(y - row, x - column) < scan.columns / 4)
    return (np.exp(-frames) * random.normal(1, 0.03, frames.shape)).astype("f4")


def by_nabu(scan: Scan, frames: NDArray[Any]) -> tuple[NDArray[Any], float]:
    begun = time.perf_counter()
    paganin = PaganinPhaseRetrieval(
        frames.shape[1:],
        distance=1e-3 * DISTANCE / scan.magnification,
        energy=ENERGY,
        delta_beta=scan.delta_beta,
        pixel_size=1e-3 * PITCH / scan.magnification,
        fft_num_threads=THREADS,
    )
    filtered = np.stack([-np.log(paganin.apply_filter(frame)) for frame in frames])
    return filtered[:, scan.selected], time.perf_counter() - begun


def by_ogmct(scan: Scan, frames: NDArray[Any], out: Path) -> tuple[NDArray[Any], float]:
    """The time is what the filter adds to ogmct prepare."""
    np.save(out / "scan.npy", frames)
    config = out / "scan.ini"
    config.write_text(
        "[data]\nprojections = scan.npy\nkind = transmission\n"
        f"[prepare]\nair = none\noutliers = no\nstripes = no\n[geometry]\npitch = {PITCH}\n"
    )
    rows = scan.selected.indices(scan.rows)
    settings: dict[str, object] = {"data.rows": ":".join(map(str, rows))}
    if scan.magnification > 1:
        origin = DISTANCE / (scan.magnification - 1)
        settings |= {"geometry.type": "cone", "geometry.source_origin": origin}
        settings |= {"geometry.source_detector": origin + DISTANCE}
    plain = ogmct("prepare", config, out, settings).seconds
    settings |= {"phase.delta_beta": scan.delta_beta, "phase.energy": ENERGY}
    seconds = ogmct("prepare", config, out, settings | {"phase.distance": DISTANCE}).seconds
    filtered = tifffile.imread(out / "projections.tif").reshape(scan.views, -1, scan.columns)
    return filtered, seconds - plain


def main() -> int:
    targets = Targets()
    with tempfile.TemporaryDirectory() as out:
        for name, scan in SCANS.items():
            frames = transmission(scan)
            theirs, their_seconds = by_nabu(scan, frames)
            ours, our_seconds = by_ogmct(scan, frames, Path(out))
            targets.at_most(f"largest difference, {name}", float(abs(ours - theirs).max()), 1e-3)
    print_table(["", "ogmct", "nabu"], [[name, f"{our_seconds:.2f} s", f"{their_seconds:.2f} s"]])
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
