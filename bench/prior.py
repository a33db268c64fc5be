"""The default prior beside the release's, svmbir and mbirjax. Name parts to run only those.

The images stay in the build's folder prior, to be looked at."""

import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import objects
import real_size
import tifffile
from harness import (
    BUILD,
    PROBLEM_512,
    Run,
    Targets,
    command_line,
    distance,
    print_table,
    run_parts,
    timed,
)
from numpy.typing import NDArray
from PIL import Image
from release import release_program
from skimage.metrics import structural_similarity

Array = NDArray[Any]
Settings = dict[str, object]
DEFAULT: Settings = {"solver.methods": "fast", "penalty.potential": ""}


def solve(program: Path, config: Path, out: Path, settings: Settings) -> Run:
    return timed([str(program), *command_line("run", config, out, DEFAULT | settings)[1:]], out)


def by_svmbir(projections: Array, is_weighted: bool) -> Array:
    import svmbir_peer

    angles = np.arange(len(projections)) * np.pi / len(projections)
    weights = "transmission" if is_weighted else "unweighted"
    return svmbir_peer.reconstruct(projections, angles, projections.shape[-1], weight_type=weights)[
        0
    ]


def by_mbirjax(projections: Array, is_weighted: bool, sharpness: float) -> Array:
    import mbirjax_peer

    stack = projections.reshape(len(projections), -1, projections.shape[-1])
    return mbirjax_peer.reconstruct(stack, is_weighted, sharpness)[0].squeeze()


def similarity(image: Array, truth: Array) -> float:
    return float(structural_similarity(image, truth, data_range=float(np.ptp(truth))))


def save_side_by_side(images: list[Array], path: Path) -> None:
    """The middle slices, within a quarter either way of the truth's commonest material."""
    slices = [image[len(image) // 2] if image.ndim == 3 else image for image in images]
    level = np.median(slices[0][slices[0] > 0.1 * slices[0].max()])
    grey = np.clip((np.hstack(slices) / level - 0.75) * 2, 0, 1)
    path.parent.mkdir(exist_ok=True)
    Image.fromarray(np.asarray(255 * grey, np.uint8)).save(path)


def compare(
    name: str, rival: Callable[[objects.Scan, Path], list[Array]], out: Path
) -> list[float]:
    """Our errors over those of the best of the rival's images."""
    config, rows, ratios = out / "defaults.ini", [], []
    config.touch()
    for scan in objects.simulate_all(config, out):
        solve(BUILD / "ogmct", config, scan.folder, scan.settings)
        truth, ours = (tifffile.imread(scan.folder / f"{own}.tif") for own in ("truth", "fast"))
        theirs = rival(scan, config)
        best = theirs[int(np.argmin([distance(image, truth) for image in theirs]))]
        ratios.append(distance(ours, truth) / distance(best, truth))
        cells = [
            f"{100 * distance(x, truth):.2f}%, {similarity(x, truth):.3f}" for x in (ours, best)
        ]
        rows.append([scan.name, *cells, f"{ratios[-1]:.2f}"])
        save_side_by_side([truth, ours, best], BUILD / "prior" / f"{scan.folder.name}-{name}.png")
    print_table(["error, SSIM", "ours", name, "ratio"], rows)
    return ratios


def against_release(out: Path, targets: Targets) -> None:
    def rival(scan: objects.Scan, config: Path) -> list[Array]:
        solve(release_program(), config, out / "release", scan.settings)
        return [tifffile.imread(out / "release" / "fast.tif")]

    ratios = compare("release", rival, out)
    targets.at_most("error over the release's, worst case", max(ratios), 1.05)


def against_svmbir(out: Path, targets: Targets) -> None:
    def rival(scan: objects.Scan, _: Path) -> list[Array]:
        projections = tifffile.imread(scan.folder / "projections.tif")
        return [by_svmbir(projections, is_weighted) for is_weighted in (True, False)]

    targets.at_most("worst error over svmbir's", max(compare("svmbir", rival, out)), 1)


def against_mbirjax(out: Path, targets: Targets) -> None:
    """Its default sharpness of 1 is far too high for few photons, so there it gets -1."""

    def rival(scan: objects.Scan, _: Path) -> list[Array]:
        projections = tifffile.imread(scan.folder / "projections.tif")
        sharpness = -1 if scan.name.endswith("photons") else 1
        return [by_mbirjax(projections, is_weighted, sharpness) for is_weighted in (True, False)]

    targets.at_most("worst error over mbirjax's", max(compare("mbirjax", rival, out)), 1)


def race(
    name: str, scan: real_size.Scan, rounds: int, most: float, out: Path, targets: Targets
) -> None:
    programs = (BUILD / "ogmct", release_program())
    seconds, errors = [], []
    for _ in range(rounds):
        runs = [
            solve(program, scan.config, out / str(i), scan.settings)
            for i, program in enumerate(programs)
        ]
        seconds.append([run.seconds for run in runs])
    for run in runs:
        errors.append(
            distance(tifffile.imread(run.out / "fast.tif"), tifffile.imread(str(scan.truth)))
        )
    rows = [
        ["seconds", *(f"{each:.1f}" for each in np.median(seconds, 0))],
        ["error", *(f"{100 * each:.2f}%" for each in errors)],
    ]
    print_table([name, "ours", "the release"], rows)
    targets.at_most(f"{name}: time over the release's", median(a / b for a, b in seconds), most)


def race_release(out: Path, targets: Targets) -> None:
    race("the 512 problem", real_size.simulated(PROBLEM_512, out / "512", {}), 3, 1.3, out, targets)
    race("the 2048 problem", real_size.rock_scan(2048, 1, out), 3, 1.3, out, targets)


if __name__ == "__main__":
    sys.exit(
        run_parts(
            {
                "release": against_release,
                "time": race_release,
                "svmbir": against_svmbir,
                "mbirjax": against_mbirjax,
            }
        )
    )
