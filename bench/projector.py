"""The projector against ASTRA's CPU pair. Every case runs once in each round, and a ratio is the
median over the rounds, so that a slow spell of the machine falls on both of its sides."""

import sys
import tempfile
from pathlib import Path
from statistics import median

from astra_peer import time_astra
from harness import PAPER, PROBLEM_512, Case, Targets, ogmct, print_table, time_pair

ROUNDS = 7


def time_ours(case: Case) -> tuple[float, float] | None:
    return time_pair(case, 1 if case.kernel == "portable" else 2 if case.size > 512 else 9)


def peak_megabytes() -> float:
    with tempfile.TemporaryDirectory() as out:
        return ogmct("run", PROBLEM_512, Path(out), PAPER).peak_bytes / 1e6


def main() -> int:
    kernels = [k for k in ("avx512", "avx2", "portable") if time_ours(Case(k, size=16))]
    best = Case(kernels[0])
    single, large = best._replace(threads=1), best._replace(size=2048, views=1500)
    groups = {
        "parallel": [single, best, large, *(Case(kernel) for kernel in kernels[1:])],
        "fan": [Case(kernel, "fan") for kernel in kernels] + [best._replace(beam="fan-arc")],
    }
    groups["parallel"] += [best._replace(ratio=ratio) for ratio in (0.5, 2)]

    pairs: dict[Case, list[float]] = {case: [] for cases in groups.values() for case in cases}
    overheads = []
    for _ in range(ROUNDS):
        for beam, cases in groups.items():
            pairs.setdefault(Case("ASTRA", beam, threads=1), []).append(time_astra(beam))
            for case in cases:
                timed = time_ours(case)
                assert timed
                pairs[case].append(timed[0])
                overheads += [timed[1]] if case == best else []

    rows = [[*map(str, case), f"{1e3 * median(times):.0f}"] for case, times in pairs.items()]
    print_table([*Case._fields, "ms for A and its transpose"], rows)

    def ratio(slow: Case, fast: Case) -> float:
        return median(a / b for a, b in zip(pairs[slow], pairs[fast], strict=True))

    targets = Targets()
    for beam, least in (("parallel", 50), ("fan", 20)):
        peer, avx512 = Case("ASTRA", beam, threads=1), Case("avx512", beam)
        if avx512 in pairs:
            targets.at_least(f"{beam}, AVX-512 against ASTRA", ratio(peer, avx512), least)
            targets.at_least(
                f"{beam}, AVX2 against AVX-512", ratio(avx512, Case("avx2", beam)), 1 / 3
            )
        targets.at_least(f"{beam}, portable against ASTRA", ratio(peer, Case("portable", beam)), 3)
    targets.at_most("an iteration over a pair", median(overheads), 1.15)
    targets.at_least("two threads against one", ratio(single, best), 1.8)
    work = (large.size / best.size) ** 2 * large.views / best.views
    targets.at_most("cost for a pixel and view, 2048 over 512", ratio(large, best) / work, 1.3)
    targets.at_most("peak memory of the 512 run, MB", peak_megabytes(), 100)
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
