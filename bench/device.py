"""A GPU: its values, their repeatability, and its times. Name parts to run only those.

It needs only Python's own library. `device.py pack FOLDER` copies it there with the programs and
their libraries, for a machine that has nothing installed. DRIVER=opencl takes OpenCL for CUDA.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

from targets import Targets, print_table, run_parts

HERE = Path(__file__).resolve().parent
IS_PACKED = (HERE / "lib").is_dir()
BUILD = HERE if IS_PACKED else Path(os.environ.get("BUILD_DIR", HERE.parent / "build"))
DRIVER = os.environ.get("DRIVER", "cuda")
PROGRAMS = ["ogmct", "time_device", "make_cone", "image_error"]
# A driver needs the machine's own copies of these.
SYSTEM_LIBRARY = re.compile(r"lib(c|m|dl|rt|pthread|resolv|gcc_s|stdc\+\+)\.so")
HEADLINE = "cone 992 1134 1024 1024"
# The largest run is given up at this time, so that all parts take under eight minutes.
DEADLINE = time.perf_counter() + 450


def call(program: str, *words: object, timeout: float | None = None) -> str:
    environment = os.environ | ({"LD_LIBRARY_PATH": library_path()} if IS_PACKED else {})
    command = [str(BUILD / program), *map(str, words)]
    return subprocess.check_output(command, env=environment, text=True, timeout=timeout)


def library_path() -> str:
    return os.pathsep.join(filter(None, [str(HERE / "lib"), os.environ.get("LD_LIBRARY_PATH")]))


def pack(folder: Path) -> None:
    (folder / "lib").mkdir(parents=True, exist_ok=True)
    for path in [HERE / "device.py", HERE / "targets.py", *(BUILD / name for name in PROGRAMS)]:
        shutil.copy(path, folder)
    listing = subprocess.check_output(["ldd", BUILD / "ogmct"], text=True)
    for name, path in re.findall(r"(\S+) => (/\S+)", listing):
        if not SYSTEM_LIBRARY.match(name):
            shutil.copy(path, folder / "lib" / name)


def pair(scan: str) -> Any:
    """`scan` is the orbit, size, slices, rows and views, and any limit in MiB."""
    return json.loads(call("time_device", DRIVER, *scan.split()))


def values(_: Path, targets: Targets) -> None:
    """The last has 2.2e9 voxels."""
    scans = ["cone 512 600 512 64", "curved 512 600 512 64", "fan 1024 64 64 64"]
    scans += ["helix 256 600 64 64", "tilted 512 128 512 32", "cone 1024 2112 2048 16"]
    found = {scan: pair(scan) for scan in scans}
    keys = ["values", "transpose", "repeat", "forward", "back", "cpu"]
    rows = [[scan, *(f"{own[key]:.2g}" for key in keys)] for scan, own in found.items()]
    print_table([found[scans[0]]["device"], *keys], rows)
    for name, key, most in [
        ("distance from the CPU's A and Aᵀ", "values", 1e-4),
        ("error of the adjoint identity", "transpose", 1e-6),
        ("distance between two runs", "repeat", 0),
    ]:
        targets.at_most(name, max(own[key] for own in found.values()), most)


def speed(_: Path, targets: Targets) -> None:
    found = {"in its memory": pair(HEADLINE), "streamed through 6 GiB": pair(f"{HEADLINE} 6144")}
    rows = [
        [name, f"{own['forward']:.2f}", f"{own['back']:.2f}", f"{own['copied'] / 1e9:.0f}"]
        for name, own in found.items()
    ]
    print_table(["992² x 1134 from 1024 views", "A, s", "Aᵀ, s", "GB copied"], rows)
    resident = found["in its memory"]
    targets.at_most("seconds for A and Aᵀ", resident["forward"] + resident["back"], 6)
    targets.at_most("distance between two such runs", max(f["repeat"] for f in found.values()), 0)


class Solved(NamedTuple):
    summary: Any
    seconds: float
    error: float

    def row(self, name: str) -> list[str]:
        fast = self.summary["methods"]["fast"]
        figures = [f"{figure:.1f}" for figure in (self.seconds, fast["seconds"], fast["passes"])]
        return [name, self.summary["device"], *figures, fast["stop"], f"{100 * self.error:.3f}%"]


HEADER = ["the cone problem", "on", "seconds", "of which iterating", "passes", "stop", "error"]


def solve(folder: Path, size: int, device: str, name: str, timeout: float | None = None) -> Solved:
    out, begun = folder / name, time.perf_counter()
    options = ["--quiet", "--out", out, f"--set=solver.device={device}"]
    call("ogmct", "run", folder / "scan.ini", *options, timeout=timeout)
    seconds, image = time.perf_counter() - begun, out / "fast.tif"
    error = call(
        "image_error", image if image.exists() else out / "fast", folder / "truth.raw", size
    )
    return Solved(json.loads((out / "summary.json").read_text()), seconds, float(error))


def image(folder: Path, targets: Targets) -> None:
    call("make_cone", DRIVER, 256, 2, 7, folder)
    devices = {"cpu": "cpu", "first": DRIVER, "second": DRIVER, "auto": "auto"}
    runs = {name: solve(folder, 256, device, name) for name, device in devices.items()}
    print_table(HEADER, [run.row(f"256³, {devices[name]}") for name, run in runs.items()])
    targets.at_most(
        "the image's error over the CPU's", runs["first"].error / runs["cpu"].error, 1.02
    )
    images = {(folder / name / "fast.tif").read_bytes() for name in ("first", "second")}
    targets.at_most("different images from two runs", len(images), 1)
    targets.at_least("auto takes the GPU", runs["auto"].summary["device"] != "cpu", 1)


def large(folder: Path, targets: Targets) -> None:
    call("make_cone", DRIVER, 1024, 1, 7, folder)
    left = max(DEADLINE - time.perf_counter(), 90)
    name = "seconds for the cone problem at 1024³"
    try:
        run = solve(folder, 1024, DRIVER, "large", left)
    except subprocess.TimeoutExpired:
        targets.add(f"{name}, given up", left, "at most 90", False)
        return
    print_table(HEADER, [run.row("1024³")])
    targets.at_most(name, run.seconds, 90)


if __name__ == "__main__":
    if sys.argv[1:2] == ["pack"]:
        pack(Path(sys.argv[2]))
    else:
        sys.exit(run_parts({"values": values, "speed": speed, "image": image, "large": large}))
