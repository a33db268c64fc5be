"""What report.html and the previews add to the demo."""

import sys
import tempfile
from pathlib import Path
from statistics import median

from harness import PROBLEM_512, Targets, ogmct, print_table

ROUNDS = 7


def main() -> int:
    """The report's work does not depend on the iterations. So it is timed in runs that have none,
    where it is not lost in the noise."""
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)

        def seconds(settings: dict[str, object]) -> float:
            return ogmct("run", PROBLEM_512, out, settings).seconds

        brief: dict[str, object] = {"solver.iterations": 0}
        added = median(
            seconds(brief) - seconds(brief | {"output.report": "no"}) for _ in range(ROUNDS)
        )
        demo = seconds({"output.report": "no"})
    print_table(["seconds: the demo", "the report"], [[f"{demo:.1f}", f"{added:.2f}"]])
    targets = Targets()
    targets.at_most("% that the report adds", 100 * added / demo, 5)
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
