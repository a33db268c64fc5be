"""A preview of a full-size raw scan, which needs 13 GB under TMPDIR; and previews' forecasts."""

import re
import sys
from pathlib import Path

import h5py
import numpy as np
import rock
import tifffile
from harness import DATA, ROOT, Targets, from_file, ogmct, print_table, run_parts
from laboratory import make_cone

SIZE, VIEWS, OFF_CENTRE, DARK = 2048, 1500, 13, 100
# The frames are no cone's, so only the time means anything.
AS_A_CONE: dict[str, object] = {
    "geometry.type": "cone",
    "geometry.source_origin": 5 * SIZE,
    "geometry.source_detector": 10 * SIZE,
}


def write_raw_scan(out: Path) -> Path:
    """The rock in every row, off the detector's middle, with gains that differ by 1%."""
    ogmct("simulate", rock.simulate(SIZE, VIEWS, 1, out), out, {"phantom.photons": 0})
    sinogram = np.roll(tifffile.imread(out / "projections.tif"), OFF_CENTRE, axis=1)
    random = np.random.default_rng(1)
    flat = rock.PHOTONS * (1 + 0.01 * random.standard_normal((SIZE, SIZE), np.float32))
    # Each frame takes another stretch of it: drawing six billion counts would take minutes.
    noise = random.standard_normal(4 * SIZE**2, np.float32)
    with h5py.File(out / "scan.h5", "w") as scan:
        scan["exchange/theta"] = np.arange(VIEWS) * 180 / VIEWS
        scan["exchange/data_white"] = random.poisson(flat, (4, SIZE, SIZE)).astype("u2") + DARK
        scan["exchange/data_dark"] = np.full((1, SIZE, SIZE), DARK, "u2")
        frames = scan.create_dataset("exchange/data", (VIEWS, SIZE, SIZE), "u2")
        for view, first in enumerate(random.integers(3 * SIZE**2, size=VIEWS)):
            mean = flat * np.exp(-sinogram[view])
            counts = mean + np.sqrt(mean) * noise[first : first + SIZE**2].reshape(SIZE, SIZE)
            frames[view] = (counts + (DARK + 0.5)).astype("u2")
    return out / "scan.h5"


def full_size(out: Path, targets: Targets) -> None:
    scan = write_raw_scan(out)
    run = ogmct("preview", scan, out, {})
    found = re.search(r"axis is at column ([\d.]+\d)", (out / "report.html").read_text())
    assert found
    runs = {"parallel beam": run, "cone": ogmct("preview", scan, out / "cone", AS_A_CONE)}
    rows = [[name, f"{r.seconds:.0f}", f"{r.peak_bytes / 2**20:.0f}"] for name, r in runs.items()]
    print_table(["", "seconds", "MiB"], rows)
    for name, timed in runs.items():
        targets.at_most(f"seconds for 1500 frames of 2048 x 2048, {name}", timed.seconds, 120)
    error = abs(float(found[1]) - (SIZE - 1) / 2 - OFF_CENTRE)
    targets.at_most("columns from the true centre", error, 0.25)


def forecast(out: Path, targets: Targets) -> None:
    names = ("sparse-view", "stack", "cone", "defrise", "helix", "saddle", "laminography")
    scans: dict[Path, dict[str, object]] = {ROOT / "configs" / f"{n}.ini": {} for n in names}
    make_cone(256, 7, out)
    scans[out / "scan.ini"] = {}
    scans[rock.simulate(SIZE, VIEWS, 8, out / "rock")] = from_file(out / "rock" / "projections.tif")
    if (frames := DATA / "cylinder" / "frames").exists():
        scans[ROOT / "configs" / "cylinder.ini"] = {"data.projections": frames}
    rows, misses = [], []
    for config, own in scans.items():
        settings, folder = own | {"solver.methods": "fast"}, out / f"{config.stem}-run"
        ogmct("preview", config, folder, settings)
        found = re.search(r"takes about (\d+) (s|min)", (folder / "report.html").read_text())
        assert found
        foreseen = int(found[1]) * (60 if found[2] == "min" else 1)
        seconds = ogmct("run", config, folder, settings).seconds
        rows.append([config.stem, str(foreseen), f"{seconds:.1f}"])
        misses.append(max(foreseen / seconds, seconds / foreseen))
    print_table(["seconds", "forecast", "taken"], rows)
    targets.at_most("factor by which the worst forecast is out", max(misses), 1.5)


if __name__ == "__main__":
    sys.exit(run_parts({"size": full_size, "forecast": forecast}))
