"""What the benchmarks share: running the program, and tables of figures beside their targets."""

import csv
import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from targets import Targets as Targets
from targets import print_table as print_table
from targets import run_parts as run_parts

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("BUILD_DIR", ROOT / "build"))
DATA = Path(os.environ.get("OGMCT_TEST_DATA", ROOT.parent / "shared" / "data"))
PROBLEM_512 = ROOT / "configs" / "shepp-logan.ini"
THREADS = 2
PAPER: dict[str, object] = {"solver.methods": "ogm1, fgm1"}
# Release 0.1 has no other prior, and no key for one. Naming a potential selects it in both.
PAIRS: dict[str, object] = {"penalty.potential": "hyperbola"}


@dataclass
class Run:
    """A finished ogmct process."""

    out: Path
    seconds: float
    peak_bytes: float

    def summary(self) -> Any:
        return json.loads((self.out / "summary.json").read_text())

    def log(self, method: str, column: str) -> list[float]:
        with open(self.out / f"{method}.csv", newline="") as stream:
            return [float(row[column]) for row in csv.DictReader(stream)]


def command_line(command: str, config: Path, out: Path, settings: dict[str, object]) -> list[str]:
    words = [BUILD / "ogmct", command, config, "--quiet", "--out", out, "--threads", THREADS]
    return [str(word) for word in words] + [f"--set={k}={v}" for k, v in settings.items()]


def timed(words: list[str], out: Path) -> Run:
    """A child of this process would start with our own peak memory, so GNU time goes between."""
    begun = time.perf_counter()
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *words], capture_output=True, text=True)
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return Run(out, time.perf_counter() - begun, 1024 * int(done.stderr.split()[-1]))


def ogmct(command: str, config: Path, out: Path, settings: dict[str, object], *files: Path) -> Run:
    return timed(command_line(command, config, out, settings) + [str(file) for file in files], out)


def from_file(path: Path) -> dict[str, object]:
    """The settings that read a simulated scan as a measured one."""
    kind = {"data.kind": "attenuation", "data.weights": "transmission"}
    return {"phantom.file": "", "data.projections": path, **kind}


class Case(NamedTuple):
    """A scan for time_projector. A kernel of "" is the fastest."""

    kernel: str = ""
    beam: str = "parallel"
    size: int = 512
    slices: int = 1
    views: int = 720
    ratio: float = 1
    threads: int = THREADS


def time_pair(case: Case, repeats: int) -> tuple[float, float] | None:
    """Seconds for A and its transpose, and an iteration over that; None for a missing kernel."""
    words = [BUILD / "time_projector", *case[:6], repeats]
    environment = os.environ | {"OMP_NUM_THREADS": str(case.threads)}
    done = subprocess.run(list(map(str, words)), env=environment, capture_output=True, text=True)
    if "cannot run" in done.stderr:
        return None
    done.check_returncode()
    times = [[float(word) for word in line.split()] for line in done.stdout.splitlines()]
    return median(pair for pair, _ in times), median(whole / pair for pair, whole in times)


def pair_seconds(case: Case, repeats: int) -> float:
    timing = time_pair(case, repeats)
    assert timing
    return timing[0]


def against_minimiser(config: Path, out: Path, settings: dict[str, object]) -> Path:
    """Returns a config for the same problem, whose logs' error is the distance to the minimiser."""
    converged = {"solver.methods": "fast", "solver.tolerance": 2e-5, "solver.iterations": 300}
    ogmct("run", config, out / "converged", settings | converged)
    resolved = out / "converged" / "config.ini"
    changes: dict[str, object] = {"phantom.file": out / "converged" / "fast.tif"}
    changes |= {"phantom.scale": 1, "solver.methods": "fbp", "solver.tolerance": "auto"}
    if "\nprojections =" not in resolved.read_text():
        ogmct("simulate", resolved, out, {})
        changes |= {"data.projections": out / "projections.tif", "data.kind": "attenuation"}
    ogmct("run", resolved, out / "problem", changes)
    return out / "problem" / "config.ini"


def distance(image: NDArray[Any], reference: NDArray[Any]) -> float:
    return float(
        np.linalg.norm((image - reference).astype(float)) / np.linalg.norm(reference.astype(float))
    )


def first_within(errors: list[float], limit: float) -> int | None:
    """The iteration from which the errors stay within the limit."""
    first = 1 + max((i for i, error in enumerate(errors) if error > limit), default=-1)
    return first if first < len(errors) else None
