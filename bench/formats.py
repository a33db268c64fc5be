"""The time and memory of writing each format, beside TIFF's. TMPDIR chooses the disk."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from harness import Targets, command_line, print_table, run_parts

FORMATS = ["tiff", "folder", "hdf5", "nrrd", "mrc", "zarr"]
SIZE, SLICES, ROUNDS = 1024, 256, 3
MEBIBYTES = 256


def write(scratch: Path, form: str, kind: str) -> tuple[float, float]:
    """Seconds for which the image has its temporary name, and the run's peak in MiB."""
    out = scratch / "out"
    settings: dict[str, object] = {"output.format": form, "output.type": kind}
    words = command_line("run", scratch / "scan.ini", out, settings)
    seen: list[float] = []
    os.sync()
    with subprocess.Popen(
        ["/usr/bin/time", "-f", "%M", *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        while process.poll() is None:
            if any(path.suffixes[0] not in (".csv", ".png") for path in out.glob("fbp*.tmp")):
                seen.append(time.perf_counter())
            time.sleep(0.002)
        said = process.communicate()[1]
    if process.returncode != 0:
        raise RuntimeError(said)
    shutil.rmtree(out)
    return seen[-1] - seen[0], int(said.split()[-1]) / 1024


def compare(scratch: Path, targets: Targets, kind: str) -> None:
    """The volume is four times solver.memory. Few views keep the rest of the run short."""
    (scratch / "scan.ini").write_text(
        "[phantom]\nfile = shepp-logan-3d\nscale = 0.005\nrays = 1\n"
        f"[geometry]\nviews = 8\ncolumns = {SIZE}\nrows = {SLICES}\n"
        f"[solver]\nmethods = fbp\nmemory = {MEBIBYTES}M\n"
    )
    rounds = [{form: write(scratch, form, kind) for form in FORMATS} for _ in range(ROUNDS)]
    seconds = {form: median(one[form][0] for one in rounds) for form in FORMATS}
    print_table([kind, *FORMATS], [["seconds", *(f"{seconds[form]:.2f}" for form in FORMATS)]])
    for form in FORMATS:
        targets.at_most(f"{kind} {form}: MiB", max(one[form][1] for one in rounds), MEBIBYTES)
    for form in FORMATS[1:]:
        targets.at_most(f"{kind} {form}: time over TIFF's", seconds[form] / seconds["tiff"], 2)


if __name__ == "__main__":
    sys.exit(
        run_parts(
            {
                "float32": lambda scratch, targets: compare(scratch, targets, "float32"),
                "uint8": lambda scratch, targets: compare(scratch, targets, "uint8"),
            }
        )
    )
