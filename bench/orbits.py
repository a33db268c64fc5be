"""Helices, laminography and free orbits. Name parts to run only those."""

import os
import subprocess
import sys
from pathlib import Path
from statistics import median

import numpy as np
import tifffile
from harness import (
    BUILD,
    ROOT,
    THREADS,
    Targets,
    distance,
    from_file,
    ogmct,
    print_table,
    run_parts,
)

Settings = dict[str, object]
HELIX = ROOT / "configs" / "helix.ini"
CONE: Settings = {
    "geometry.type": "cone",
    "geometry.columns": 384,
    "geometry.rows": 384,
    "geometry.pitch": 2,
    "geometry.source_origin": 750,
    "geometry.source_detector": 1500,
    "image.size": 256,
    "image.slices": 256,
}
RTK_VIEWS = 36


def pass_seconds(settings: Settings) -> float:
    words = [BUILD / "time_system", 2, *(word for item in settings.items() for word in item)]
    environment = os.environ | {"OMP_NUM_THREADS": str(THREADS)}
    done = subprocess.run(list(map(str, words)), env=environment, capture_output=True, check=True)
    return sum(map(float, done.stdout.splitlines()[-1].split()))


def helical_rate(rows: int, beam: str) -> float:
    """A view meets as many slices as it has rows, as the volume holds the whole helix."""
    views = 72 * 256 // rows
    helix: Settings = {"geometry.type": beam, "geometry.rows": rows, "geometry.views": views}
    helix |= {"geometry.feed": rows, "geometry.angle_range": 1440, "image.slices": 21 * rows // 4}
    return median(
        pass_seconds(CONE | {"geometry.views": 72}) / pass_seconds(CONE | helix) for _ in range(3)
    )


def against_circle(_: Path, targets: Targets) -> None:
    for rows, beam in (128, "cone"), (64, "cone"), (64, "cone-arc"), (32, "cone"):
        name = f"a helix's rate over a circle's, {beam} with {rows} rows"
        targets.at_least(name, helical_rate(rows, beam), 0.7)


def against_rtk(out: Path, targets: Targets) -> None:
    from cone import smooth_phantom
    from rtk_peer import Scan

    random, even = np.random.default_rng(1), np.arange(RTK_VIEWS) * 360 / RTK_VIEWS
    elevations = np.degrees(np.arcsin(random.uniform(-1, 1, RTK_VIEWS)))
    orbits = {
        "laminography": np.stack([even, 0 * even + 30, 0 * even], 1),
        "a random orbit": np.stack([even, elevations, random.uniform(0, 360, RTK_VIEWS)], 1),
    }
    tifffile.imwrite(out / "volume.tif", smooth_phantom())
    (out / "empty.ini").touch()
    rows = []
    for name, turns in orbits.items():
        scan = Scan(turns=turns)
        np.save(out / "vectors.npy", scan.vectors())
        settings = {k: v for k, v in CONE.items() if "pitch" not in k and "source" not in k}
        settings["geometry.vectors"] = out / "vectors.npy"
        before = pass_seconds(settings)
        theirs, forward = scan.project(smooth_phantom())
        back = scan.time_back_projection(theirs)
        ours = (before + pass_seconds(settings)) / 2
        ogmct("project", out / "empty.ini", out, settings, out / "volume.tif")
        apart = 100 * distance(tifffile.imread(out / "projections.tif"), theirs)
        rows.append([name, f"{ours:.2f}", f"{forward:.1f} + {back:.1f}", f"{apart:.2f}%"])
        targets.at_least(f"{name}: a pass against RTK's Joseph pair", (forward + back) / ours, 10)
        targets.at_most(f"{name}: % from RTK's projections", apart, 1)
    print_table(["seconds", "ours", "RTK", "apart"], rows)


def head_on_helix(size: int, turns: int, views_in_a_turn: int) -> Settings:
    """The detector is a quarter as high as it is wide, and a turn rises by that."""
    rows = size // 4
    return {
        "phantom.file": ROOT / "phantoms" / "shepp-logan-3d.txt",
        "phantom.scale": 7.7 / size,
        "phantom.photons": 2e4,
        "phantom.rays": 3,
        "phantom.width": 0.95 * size,
        "phantom.height": turns * rows,
        "geometry.type": "cone",
        "geometry.columns": size,
        "geometry.rows": rows,
        "geometry.views": turns * views_in_a_turn,
        "geometry.angle_range": 360 * turns,
        "geometry.feed": rows,
        "geometry.source_origin": 3 * size,
        "geometry.source_detector": 6 * size,
        "image.size": size,
        "image.slices": "",
        "solver.methods": "fast",
    }


def against_mbirjax(out: Path, targets: Targets) -> None:
    """Neither has bounds."""
    import mbirjax_peer

    size, turns, views = 96, 3, 3 * 96
    scan = head_on_helix(size, turns, views // turns) | {"image.min": "none"}
    ogmct("simulate", HELIX, out, scan)
    truth, projections = (tifffile.imread(out / f"{n}.tif") for n in ("truth", "projections"))
    run = ogmct("run", HELIX, out, scan | from_file(out / "projections.tif"))
    error = distance(tifffile.imread(out / "fast.tif"), truth)
    angles = 2 * np.pi * turns * np.arange(views) / views
    heights = (angles - angles[-1] / 2) / (2 * np.pi) * (size // 4)
    rows, results = [["ours", f"{run.seconds:.1f}", f"{100 * error:.2f}%"]], []
    for sharpness in 1, 1, -1:
        volume, seconds = mbirjax_peer.reconstruct_cone(
            projections, angles, heights, 3 * size, sharpness
        )
        extra = (len(volume) - len(truth)) // 2
        results.append((distance(volume[extra : extra + len(truth)], truth), seconds))
        rows.append(
            [f"mbirjax, sharpness {sharpness}", f"{seconds:.1f}", f"{100 * results[-1][0]:.2f}%"]
        )
    print_table(["a helix; mbirjax compiles in its first run", "seconds", "error"], rows)
    best, seconds = min(results[1:])
    targets.at_least("a helical volume against mbirjax's time", seconds / run.seconds, 10)
    targets.at_most("our error over mbirjax's", error / best, 1)


def lengthen(out: Path, targets: Targets) -> None:
    """A rod whose features repeat, so that both scans are as hard."""
    shapes = [
        f"ellipsoid {0.4 * np.cos(i)} {0.4 * np.sin(i)} {i / 4} 0.2 0.15 0.1 0 1"
        for i in range(-80, 81)
    ]
    (out / "rod.txt").write_text("\n".join(["ellipse 0 0 0.9 0.8 0 1", *shapes]))
    runs = []
    for turns in 8, 80:
        scan = head_on_helix(48, turns, 64) | {
            "phantom.file": out / "rod.txt",
            "phantom.height": "",
        }
        scan |= {"phantom.scale": 0.03, "phantom.rays": 1, "solver.memory": "30M"}
        ogmct("simulate", HELIX, out, scan | {"solver.memory": "auto"})
        runs.append(
            ogmct("run", HELIX, out / str(turns), scan | from_file(out / "projections.tif"))
        )
    rows = [
        [f"{r.seconds:.1f}", f"{r.peak_bytes / 2**20:.1f}", str(r.summary()["slabs"])] for r in runs
    ]
    print_table(["8 and 80 turns: seconds", "MiB", "slabs"], rows)
    targets.at_most("time for ten times the helix", runs[1].seconds / runs[0].seconds, 11)
    targets.at_most("its peak memory over the budget", runs[1].peak_bytes / (30 * 2**20), 1)
    targets.at_most("and over the short one's", runs[1].peak_bytes / runs[0].peak_bytes, 1.05)


if __name__ == "__main__":
    parts = {"circle": against_circle, "rtk": against_rtk, "mbirjax": against_mbirjax}
    sys.exit(run_parts(parts | {"length": lengthen}))
