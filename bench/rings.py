"""Rings in measured scans, beside the release. Nothing here is timed."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from harness import BUILD, DATA, ROOT, Targets, command_line, distance, print_table, timed
from numpy.typing import NDArray
from PIL import Image
from release import release_program

Settings = dict[str, object]
Array = NDArray[Any]
AIR = slice(200, 280)  # the tooth's, in pixels from the axis


def result(
    program: Path, command: str, config: Path, out: Path, settings: Settings, *files: Path
) -> Array:
    words = command_line(command, config, out, settings)[1:]
    timed([str(word) for word in (program, *words, *files)], out)
    return tifffile.imread(out / ("fast.tif" if command == "run" else "projections.tif"))


def ring_deviation(image: Array) -> float:
    radii = np.hypot(*(np.indices(image.shape) - (len(image) - 1) / 2)).astype(int).ravel()
    return float(np.std((np.bincount(radii, image.ravel()) / np.bincount(radii))[AIR]))


def tooth_rings(programs: list[Path], out: Path, targets: Targets) -> None:
    tooth: Settings = {"data.projections": DATA / "tooth" / "tooth.h5"}
    volumes = [result(one, "run", ROOT / "configs" / "tooth.ini", out, tooth) for one in programs]
    ours, theirs = (float(np.mean([ring_deviation(image) for image in one])) for one in volumes)
    print_table(["tooth", "ours", "the release"], [["rings", f"{ours:.3g}", f"{theirs:.3g}"]])
    targets.at_most("the tooth's rings over the release's", ours / theirs, 1.05)


def cylinder(out: Path) -> Settings:
    """The rows are those around the plane of the orbit."""
    paths = (DATA / "cylinder" / "frames" / f"Projection{view}.png" for view in range(360))
    np.save(out / "cylinder.npy", [np.array(Image.open(path), "u2").T for path in paths])
    np.savetxt(out / "angles.txt", -np.arange(360))
    scan: Settings = {"data.projections": out / "cylinder.npy", "data.kind": "counts"}
    scan |= {"data.rows": "71:104", "geometry.type": "cone", "geometry.angles": out / "angles.txt"}
    scan |= {"geometry.source_origin": 308.7, "geometry.source_detector": 457.7}
    return scan | {"geometry.pitch": 0.74052, "geometry.center": 87.9, "prepare.air": "none"}


def scans(out: Path) -> dict[str, tuple[Path, Settings]]:
    """The axis and the air are given, so that both programs predict the same measurements."""
    configs, empty, pin = ROOT / "configs", out / "defaults.ini", DATA / "pin"
    empty.touch()
    tooth: Settings = {"data.projections": DATA / "tooth" / "tooth.h5", "prepare.air": "none"}
    neutron: Settings = {"data.projections": DATA / "neutron-360" / "sinogram.tif"}
    pins: Settings = {"data.projections": pin / "tiffs" / "raw_*.tiff", "geometry.center": 85.8}
    pins |= {"data.flats": pin / "flat_00001.tiff", "data.darks": pin / "dark_00001.tiff"}
    disc: Settings = {"data.projections": DATA / "htc2022" / "ta_sinogram.tif"}
    return {
        "tooth": (empty, tooth | {"geometry.center": 295.85}),
        "pin": (configs / "pin.ini", pins | {"geometry.angles": pin / "angles.txt"}),
        "neutron-360": (configs / "neutron-360.ini", neutron | {"geometry.center": 244.9}),
        "cylinder": (empty, cylinder(out)),
        "htc2022": (configs / "htc2022.ini", disc | {"solver.methods": "fast"}),
    }


def left_out_error(program: Path, config: Path, out: Path, scan: Settings) -> float:
    """From every fourth view. A prediction is the image's projection, plus the offsets that the
    program took from the views that it had."""
    uncorrected: Settings = {"prepare.stripes": "no"}
    given = scan | {"data.views": "::4", "prepare.stripes": "auto"}
    measured = result(program, "prepare", config, out, scan | uncorrected)
    result(program, "prepare", config, out, scan | {"prepare.stripes": "yes"})
    is_good = tifffile.imread(out / "weights.tif") > 0
    offsets = np.median(measured[::4] - result(program, "prepare", config, out, given), axis=0)
    result(program, "run", config, out, given | {"output.report": "no"})
    predicted = result(program, "project", config, out, scan, out / "fast.tif") + offsets
    is_good[::4] = False
    return distance(predicted[is_good], measured[is_good])


def left_out_views(programs: list[Path], out: Path, targets: Targets) -> None:
    rows = []
    for name, (config, scan) in scans(out).items():
        ours, theirs = (left_out_error(program, config, out, scan) for program in programs)
        rows.append([name, f"{100 * ours:.3f}%", f"{100 * theirs:.3f}%"])
        targets.at_most(f"{name}: error in views left out, over the release's", ours / theirs, 1.05)
    print_table(["views left out", "ours", "the release"], rows)


def main() -> int:
    if not DATA.exists():
        print(f"skipped the measured scans: there is no {DATA}")
        return 0
    targets, programs = Targets(), [BUILD / "ogmct", release_program()]
    with tempfile.TemporaryDirectory() as name:
        tooth_rings(programs, Path(name), targets)
        left_out_views(programs, Path(name), targets)
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
