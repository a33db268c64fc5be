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


def ogmct(command: str, config: Path, out: Path, settings: dict[str, object]) -> Run:
    begun = time.perf_counter()
    subprocess.run(command_line(command, config, out, settings), check=True, stdout=subprocess.PIPE)
    return Run(out, time.perf_counter() - begun)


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
