"""The pairs' automatic strength against svmbir, FBP and our own best beta."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import tifffile
from harness import DATA, PAIRS, ROOT, Targets, distance, ogmct, print_table
from limited import matthews
from svmbir_peer import reconstruct

POSITIVE = PAIRS | {"image.min": 0, "solver.methods": "fbp,fast"}
FACTORS = (4, 2, 1, 0.5, 0.25, 0.125)


def phantoms(out: Path) -> dict[str, tuple[int, dict[str, object]]]:
    """Values are per pixel: 0.02 per mm for water, on pixels of 0.5 mm and of 0.661 mm."""
    found: dict[str, tuple[int, dict[str, object]]] = {
        "FORBILD": (512, {"phantom.file": ROOT / "phantoms" / "forbild.txt", "phantom.scale": 0.01})
    }
    if DATA.exists():
        # Cut to the circle that both programs reconstruct.
        inside = np.hypot(*(np.mgrid[:128, :128] - 63.5)) < 63
        units = np.load(DATA / "ct-slice" / "vertebra_hu.npy") + 1000.0
        np.save(out / "vertebra.npy", inside * np.maximum(units, 0))
        found["vertebra"] = (128, {"phantom.file": out / "vertebra.npy", "phantom.scale": 1.323e-5})
    return found


def errors_of(config: Path, out: Path, settings: dict[str, object], size: int) -> list[float]:
    """Ours with the automatic beta and with the best, svmbir's, and FBP's."""
    ogmct("simulate", config, out, settings)
    sinogram, truth = (tifffile.imread(out / f"{name}.tif") for name in ("projections", "truth"))
    theirs, _ = reconstruct(sinogram, np.arange(len(sinogram)) * np.pi / len(sinogram), size)
    summary = ogmct("run", config, out, settings | POSITIVE).summary()
    betas = ", ".join(f"{factor * summary['beta']:e}" for factor in FACTORS)
    sweep = ogmct("run", config, out, settings | {"image.min": 0, "penalty.beta": betas}).summary()
    best = min(method["error"] for method in sweep["methods"].values())
    ours, fbp = (summary["methods"][name]["error"] for name in ("fast", "fbp"))
    return [ours, best, distance(theirs, truth), fbp]


def simulated(config: Path, out: Path, targets: Targets) -> None:
    rows, over_peers, over_best = [], [], []
    for name, (size, phantom) in phantoms(out).items():
        for views in (60, 720):
            for photons in (1000, 10000, 100000):
                scan = {"geometry.views": views, "geometry.columns": size * 3 // 2}
                scan |= {"image.size": size, "phantom.photons": photons}
                errors = errors_of(config, out, phantom | scan, size)
                rows.append([name, str(views), str(photons), *(f"{100 * e:.2f}%" for e in errors)])
                over_peers.append(errors[0] / min(errors[2:]))
                over_best.append(errors[0] / errors[1])
    print_table(["phantom", "views", "photons", "automatic", "best beta", "svmbir", "FBP"], rows)
    targets.at_most("worst error over svmbir's or FBP's", max(over_peers), 1)
    targets.at_most("worst error over that of the best beta", max(over_best), 1.15)


def sparse_discs(out: Path, targets: Targets) -> None:
    scores = []
    for disc in "abcd":
        stem = DATA / "htc2022" / f"t{disc}"
        settings = {"data.projections": f"{stem}_sinogram.tif", "data.views": "0:714:34"}
        ogmct("run", ROOT / "configs" / "htc2022.ini", out, POSITIVE | settings)
        mask = tifffile.imread(f"{stem}_reference_mask.tif")
        scores.append(matthews(tifffile.imread(out / "fast.tif"), mask))
    targets.at_least("htc2022 from 21 views, Matthews correlation", float(np.mean(scores)), 0.98)


def held_out_tooth(config: Path, out: Path, targets: Targets) -> None:
    tooth: dict[str, object] = {"data.projections": DATA / "tooth" / "tooth.h5", "data.rows": 0}
    tooth["geometry.center"] = center = 295.85
    ogmct("prepare", config, out, tooth)
    measured = tifffile.imread(out / "projections.tif")
    ogmct("run", config, out, tooth | POSITIVE | {"data.views": "::4"})
    angles = np.arange(len(measured)) * np.pi / len(measured)
    theirs, _ = reconstruct(measured[::4], angles[::4], 640, center_offset=center - 319.5)
    tifffile.imwrite(out / "svmbir.tif", theirs)

    left_out, errors = np.arange(len(measured)) % 4 > 0, {}
    for name in ("fast", "svmbir", "fbp"):
        ogmct("project", config, out, tooth, out / f"{name}.tif")
        predicted = tifffile.imread(out / "projections.tif")
        errors[name] = distance(predicted[left_out], measured[left_out])
    cells = [f"{100 * error:.2f}%" for error in errors.values()]
    print_table(["tooth", *errors], [["views left out", *cells]])
    ratio = errors["fast"] / min(errors["svmbir"], errors["fbp"])
    targets.at_most("the tooth's error over svmbir's or FBP's", ratio, 1)


def main() -> int:
    targets = Targets()
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)
        config = out / "defaults.ini"
        config.touch()
        simulated(config, out, targets)
        if DATA.exists():
            sparse_discs(out, targets)
            held_out_tooth(config, out, targets)
        else:
            print(f"skipped the vertebra and the measured scans: there is no {DATA}")
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
