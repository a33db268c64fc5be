"""The iterations that OGM1 and FGM1 take to come near the minimiser."""

import sys
import tempfile
from pathlib import Path

from harness import (
    DATA,
    PROBLEM_512,
    ROOT,
    Targets,
    against_minimiser,
    first_within,
    ogmct,
    print_table,
)

DISTANCES = (0.01, 0.003)
MOST_ITERATIONS = {"shepp-logan": 500, "sparse-view": 1200, "low-dose": 200, "htc2022": 150}


def iterations_needed(config: Path, given: dict[str, object], out: Path) -> list[list[int | None]]:
    settings = {"solver.methods": "ogm1,fgm1", "solver.iterations": MOST_ITERATIONS[config.stem]}
    problem = against_minimiser(config, out, given | {"solver.projector": "direct"})
    run = ogmct("run", problem, out, settings)
    return [[first_within(run.log(m, "error"), d) for d in DISTANCES] for m in ("ogm1", "fgm1")]


def main() -> int:
    problems: dict[Path, dict[str, object]] = {PROBLEM_512: {}}
    problems |= {ROOT / "configs" / name: {} for name in ("sparse-view.ini", "low-dose.ini")}
    scan = DATA / "htc2022" / "ta_sinogram.tif"
    if scan.exists():
        problems[ROOT / "configs" / "htc2022.ini"] = {"data.projections": scan}
    else:
        print(f"skipped: there is no {scan}")

    rows, targets = [], Targets()
    for config, given in problems.items():
        with tempfile.TemporaryDirectory() as out:
            ogm, fgm = iterations_needed(config, given, Path(out))
        cells = [
            f"{a} / {b} ({b / a:.2f})" if a and b else f"{a or '-'} / {b or '-'}"
            for a, b in zip(ogm, fgm, strict=True)
        ]
        rows.append([config.stem, *cells])
        if config == PROBLEM_512:
            ratio = fgm[0] / ogm[0] if fgm[0] and ogm[0] else 0
            targets.at_least("FGM1's iterations over OGM1's, to 1%", ratio, 1.35)
    print_table(["OGM1 / FGM1", *(f"{100 * d:g}%" for d in DISTANCES)], rows)
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
