"""Tables of figures beside their targets. It needs only Python's own library."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path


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


def run_parts(parts: dict[str, Callable[[Path, Targets], None]]) -> int:
    """Those named on the command line, or all, with one scratch folder. Returns the exit status."""
    targets = Targets()
    with tempfile.TemporaryDirectory() as name:
        for part in sys.argv[1:] or parts:
            parts[part](Path(name), targets)
    return targets.report()
