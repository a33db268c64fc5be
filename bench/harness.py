"""What the benchmarks share: running the program, and tables of figures beside their targets."""

import csv
import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("BUILD_DIR", ROOT / "build"))
DATA = Path(os.environ.get("OGMCT_TEST_DATA", ROOT.parent / "shared" / "data"))
PROBLEM_512 = ROOT / "configs" / "shepp-logan.ini"
THREADS = 2


@dataclass
class Run:
    """A finished ogmct process."""

    out: Path
    seconds: float

    def summary(self) -> Any:
        return json.loads((self.out / "summary.json").read_text())

    def log(self, method: str, column: str) -> list[float]:
        with open(self.out / f"{method}.csv", newline="") as stream:
            return [float(row[column]) for row in csv.DictReader(stream)]


def command_line(command: str, config: Path, out: Path, settings: dict[str, object]) -> list[str]:
    words = [BUILD / "ogmct", command, config, "--quiet", "--out", out, "--threads", THREADS]
    return [str(word) for word in words] + [f"--set={k}={v}" for k, v in settings.items()]


def ogmct(command: str, config: Path, out: Path, settings: dict[str, object], *files: Path) -> Run:
    words = command_line(command, config, out, settings) + [str(file) for file in files]
    begun = time.perf_counter()
    done = subprocess.run(words, capture_output=True, text=True)
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return Run(out, time.perf_counter() - begun)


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


def first_within(errors: list[float], distance: float) -> int | None:
    """The iteration from which the errors stay within the distance."""
    first = 1 + max((i for i, error in enumerate(errors) if error > distance), default=-1)
    return first if first < len(errors) else None


def print_table(header: list[str], rows: list[list[str]]) -> None:
    print()
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |", flush=True)


class Targets:
    """Figures beside their targets."""

    def __init__(self) -> None:
        self.rows: list[list[str]] = []

    def add(self, name: str, figure: float, target: str, is_met: bool) -> None:
        self.rows.append([name, f"{figure:.4g}", target, "met" if is_met else "MISSED"])

    def at_least(self, name: str, figure: float, least: float) -> None:
        self.add(name, figure, f"at least {least:.4g}", figure >= least)

    def at_most(self, name: str, figure: float, most: float) -> None:
        self.add(name, figure, f"at most {most:.4g}", figure <= most)

    def report(self) -> int:
        """Prints the table, and returns the exit status."""
        print_table(["", "measured", "target", ""], self.rows)
        return int(any(row[-1] != "met" for row in self.rows))
