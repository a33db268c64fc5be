"""What would limit a whole run on many cores, from a compressed HDF5 scan to a written volume."""

import bisect
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
import rock
import tifffile
from harness import BUILD, Targets, ogmct, print_table

SIZE, VIEWS, ROWS = 384, 282, 256
MANY = 512  # threads, which show up to as many pieces
HEAVY = 0.01  # of the work


class Region(NamedTuple):
    name: str
    work: float
    pieces: float


class Profile(NamedTuple):
    seconds: float
    outside: float
    regions: list[Region]


def write_scan(out: Path) -> Path:
    """One row's line integrals, with noise and gains of their own in every row."""
    config, exact = rock.simulate(SIZE, VIEWS, 1, out), out / "exact"
    ogmct("simulate", config, exact, {"phantom.photons": 0})
    random = np.random.default_rng(1)
    beam = random.normal(rock.PHOTONS, 0.03 * rock.PHOTONS, (ROWS, SIZE))
    counts = random.poisson(beam * np.exp(-tifffile.imread(exact / "projections.tif"))[:, None])
    with h5py.File(out / "scan.h5", "w") as file:
        for name, frames in (
            ("data", counts),
            ("data_white", random.poisson(beam, (20, ROWS, SIZE))),
        ):
            file.create_dataset(
                f"exchange/{name}",
                data=frames.astype("u2"),
                chunks=(1, ROWS, SIZE),
                compression="gzip",
                shuffle=True,
            )
        file["exchange/theta"] = np.arange(VIEWS) * 180 / VIEWS
    return out / "scan.h5"


def function_at(address: int) -> str:
    lines = subprocess.check_output(["nm", "-n", "--defined-only", BUILD / "ogmct"], text=True)
    symbols = [line.split() for line in lines.splitlines()]
    return symbols[bisect.bisect(symbols, address, key=lambda words: int(words[0], 16)) - 1][2]


def profile(scan: Path, threads: int, *flags: str) -> Profile:
    words = [str(BUILD / "ogmct"), "run", str(scan), "--quiet", f"--out={scan.parent / 'out'}"]
    words += [f"--threads={threads}", *flags]
    environment = os.environ | {"LD_PRELOAD": str(BUILD / "bench" / "libregion_timer.so")}
    if threads == MANY:
        environment["OMP_WAIT_POLICY"] = "passive"
    begun = time.perf_counter()
    done = subprocess.run(words, env=environment, capture_output=True, text=True, check=True)
    seconds, lines = (
        time.perf_counter() - begun,
        [line.split() for line in done.stderr.splitlines()],
    )
    return Profile(
        seconds,
        sum(float(words[2]) for words in lines if words[0] == "outside"),
        [
            Region(function_at(int(w[1], 16)), float(w[4]), float(w[5]))
            for w in lines
            if w[0] == "region"
        ],
    )


def main() -> int:
    targets = Targets()
    with tempfile.TemporaryDirectory() as name:
        scan = write_scan(Path(name))
        two, one, many = (profile(scan, threads) for threads in (2, 1, MANY))
        saving = profile(scan, 2, "--set=solver.checkpoint=0")
    print_table(
        [
            "seconds: one thread",
            "two",
            "outside regions",
            "that, with a state saved every iteration",
        ],
        [[f"{s:.2f}" for s in (one.seconds, two.seconds, two.outside, saving.outside)]],
    )
    # Both are from one run, so that the machine's changing speed cancels.
    total = sum(region.work for region in two.regions)
    targets.at_most("% of the work outside regions", 100 * two.outside / (two.outside + total), 1.5)
    targets.at_least("two threads against one", one.seconds / two.seconds, 1.8)

    shares = {region.name: region.work / total for region in two.regions}
    heavy = [region for region in many.regions if shares.get(region.name, 0) > HEAVY]
    heavy.sort(key=lambda region: -shares[region.name])
    rows = [[r.name, f"{100 * shares[r.name]:.1f}", f"{r.pieces:.0f}"] for r in heavy]
    print_table(["region", "% of the work", f"pieces, counted up to {MANY}"], rows)
    targets.at_least(
        "pieces in the heavy region that has fewest", min(r.pieces for r in heavy), 256
    )
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
