"""Every default beside release 0.2: a laboratory's cone, and two runs that share the cores. Name
parts to run only those."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import numpy as np
import tifffile
from harness import BUILD, ROOT, Targets, command_line, distance, print_table, run_parts, timed
from release import release_program

SIZE, FINENESS, DEGREES = 256, 2, 7


def race_cone(out: Path, targets: Targets) -> None:
    making = [BUILD / "make_cone", "cpu", SIZE, FINENESS, DEGREES, out]
    subprocess.run([str(word) for word in making], check=True)
    truth = np.fromfile(out / "truth.raw", np.float32).reshape(SIZE, SIZE, SIZE)
    rows, seconds, errors = [], [], []
    for name, program in (("ours", BUILD / "ogmct"), ("release", release_program())):
        words = command_line("run", out / "scan.ini", out / name, {})[1:]
        run = timed([str(program), *words], out / name)
        seconds.append(run.seconds)
        errors.append(distance(tifffile.imread(run.out / "fast.tif"), truth))
        passes = run.log("fast", "passes")[-1]
        rows.append([name, f"{run.seconds:.0f}", f"{passes:.0f}", f"{errors[-1]:.2%}"])
    print_table([f"the cone problem at {SIZE}³", "seconds", "passes", "error"], rows)
    targets.at_least("cone: speed over the release's", seconds[1] / seconds[0], 4)
    targets.at_most("cone: error over the release's", errors[0] / errors[1], 1.05)


def share_cores(out: Path, targets: Targets) -> None:
    def seconds(name: str) -> float:
        config = ROOT / "configs" / "shepp-logan.ini"
        words = command_line("run", config, out / name, {"solver.methods": "fast"})
        return timed(words, out / name).seconds

    with ThreadPoolExecutor(2) as pool:
        ratios = [max(pool.map(seconds, "ab")) / seconds("a") for _ in range(3)]
    targets.at_most("the slower of two runs at once, over one alone", median(ratios), 2.5)


if __name__ == "__main__":
    sys.exit(run_parts({"cone": race_cone, "sharing": share_cores}))
