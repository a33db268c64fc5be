"""Faults of the instrument, one to three at a time, and whether the verdict can be trusted.

    instrument.py [FIRST:END]    the seeds; each makes a faulty scan and its sound twin

Only the beam and its distances are given. The scans are made here, from exact line integrals."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tifffile
from harness import BUILD, THREADS, Targets, distance, print_table
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.signal import lfilter

Array = NDArray[Any]
COLUMNS, VIEWS, PHOTONS = 96, 150, 2e4
TIME = np.arange(VIEWS) / VIEWS


@dataclass
class Scanner:
    """A detector pixel is 1 wide at the axis, and so is a voxel. Angles are in degrees."""

    source: float  # from the axis; 0 for parallel beam
    rows: int
    degrees: float
    center: float = (COLUMNS - 1) / 2
    tilt: float = 0
    slant: float = 0
    gap: tuple[int, float] = (0, 0)
    lag: tuple[float, float, float] = (0, 1, 0)
    shifts: Array = field(default_factory=lambda: 0 * TIME)
    turns: Array = field(default_factory=lambda: 0 * TIME)
    stated_source: float = 1  # times the true one
    swelling: float = 0  # of the object, during the scan

    def angles(self) -> Array:
        return np.radians(self.degrees * TIME + self.turns)


ORBITS = {
    "half a turn": Scanner(0, 1, 180),
    "a whole turn": Scanner(0, 1, 360),
    "a stack": Scanner(0, 16, 180),
    "fan": Scanner(2 * COLUMNS, 1, 360),
    "a short fan": Scanner(2 * COLUMNS, 1, 230),
    "an offset fan": Scanner(2 * COLUMNS, 1, 360, center=24),
    "cone": Scanner(2 * COLUMNS, 12, 360),
}


def observable(scanner: Scanner, shifts: Array) -> Array:
    """Less what a move of the axis or of the whole object would explain."""
    moves = np.c_[np.cos(scanner.angles()), np.sin(scanner.angles()), 1 + 0 * TIME]
    rest: Array = shifts - moves @ np.linalg.lstsq(moves, shifts)[0]
    return rest


def signed(random: Generator, low: float, high: float) -> float:
    return float(random.choice([-1, 1]) * random.uniform(low, high))


def wobble(random: Generator) -> Array:
    """With no mean and no trend, which would turn the image or change the range."""
    turns = random.normal(0, random.uniform(0.3, 1.5), VIEWS)
    rest: Array = turns - np.polyval(np.polyfit(TIME, turns, 1), TIME)
    return rest


class Fault(NamedTuple):
    suits: Callable[[Scanner], bool]
    change: Callable[[Scanner, Generator], dict[str, Any]]


FAULTS = {
    "tilt": Fault(lambda s: s.rows > 1, lambda s, r: {"tilt": signed(r, 1, 5)}),
    "slant": Fault(lambda s: s.source > 0, lambda s, r: {"slant": signed(r, 2, 8)}),
    "direction": Fault(lambda s: s.source > 0, lambda s, r: {"degrees": -s.degrees}),
    "range": Fault(lambda s: True, lambda s, r: {"degrees": s.degrees * r.uniform(1.03, 1.2)}),
    "distance": Fault(
        lambda s: s.source > 0, lambda s, r: {"stated_source": 2 ** signed(r, 0.3, 0.7)}
    ),
    "gap": Fault(lambda s: True, lambda s, r: {"gap": (r.integers(30, 66), r.integers(1, 5))}),
    "lag": Fault(
        lambda s: True,
        lambda s, r: {"lag": (r.uniform(0.05, 0.25), r.uniform(4, 15), r.integers(2))},
    ),
    "jitter": Fault(
        lambda s: True, lambda s, r: {"shifts": s.shifts + r.normal(0, r.uniform(0.3, 2), VIEWS)}
    ),
    "drift": Fault(
        lambda s: True,
        lambda s, r: {"shifts": s.shifts + signed(r, 2, 6) * np.sin(r.uniform(2, 9) * TIME)},
    ),
    "wobble": Fault(lambda s: True, lambda s, r: {"turns": wobble(r)}),
    # No parameter stands for this one.
    "swelling": Fault(lambda s: True, lambda s, r: {"swelling": signed(r, 0.02, 0.1)}),
}


def specimen(random: Generator) -> list[tuple[float, Array, Array]]:
    """Ellipsoids, as a value, a middle and half-axes: a body with a few or many inclusions."""
    radius = COLUMNS * random.uniform(0.25, 0.36)
    value, count = random.uniform(0.3, 1) / radius, random.choice([5, 12, 30])
    axes = np.array([radius, radius * random.uniform(0.6, 1), 1e6])
    shapes = [(value, np.r_[random.uniform(-0.1, 0.1, 2) * radius, 0], axes)]
    for _ in range(count):
        middle = np.r_[random.uniform(-0.45, 0.45, 2) * axes[:2], random.uniform(-6, 6)]
        size = radius * random.uniform(0.15, 0.4) / np.sqrt(count)
        shapes.append((value * random.uniform(-0.6, 1.5), middle, np.array([size, size, 12])))
    return shapes


def line_integrals(shapes: list[tuple[float, Array, Array]], scanner: Scanner) -> Array:
    row, column = np.mgrid[: scanner.rows, : 3 * COLUMNS]
    column = (column - 1) / 3
    after, width = scanner.gap
    place = column + width * (column > after - 0.5) - width * (scanner.center > after)
    lean, slant = np.radians([scanner.tilt, scanner.slant])
    frames = np.zeros((VIEWS, *row.shape))
    for frame, angle, shift, time in zip(
        frames, scanner.angles(), observable(scanner, scanner.shifts), TIME, strict=True
    ):
        point = (place - scanner.center - shift + 1j * (row - row.mean())) * np.exp(1j * lean)
        cosine, sine = np.cos(angle), np.sin(angle)
        across, along = np.array([[cosine, sine, 0], [-sine, cosine, 0]])
        side = np.cos(slant) * across + np.sin(slant) * along
        points = point.real[..., None] * side + point.imag[..., None] * [0, 0, 1]
        rays = along + (points / scanner.source if scanner.source else 0 * points)
        rays /= np.linalg.norm(rays, axis=-1, keepdims=True)
        size = 1 + scanner.swelling * (time - 0.5)
        for value, middle, axes in shapes:
            p, d = (points - size * middle) / (size * axes), rays / (size * axes)
            dd, pd = (d * d).sum(-1), (p * d).sum(-1)
            frame += 2 * value * np.sqrt(np.maximum(pd**2 - dd * ((p * p).sum(-1) - 1), 0)) / dd
    binned: Array = frames.reshape(VIEWS, scanner.rows, COLUMNS, 3).mean(-1)
    return binned


def counts(integrals: Array, scanner: Scanner, random: Generator) -> Array:
    fraction, views, start = scanner.lag
    signal = np.exp(-integrals)
    before = signal[0] + start * (1 - signal[0])
    late = before + lfilter([1 / views], [1, 1 / views - 1], signal - before, axis=0)
    return np.asarray(random.poisson(PHOTONS * ((1 - fraction) * signal + fraction * late)), "u2")


def drawing(shapes: list[tuple[float, Array, Array]], slices: int) -> Array:
    fine = (np.arange(3 * COLUMNS) - (3 * COLUMNS - 1) / 2) / 3
    z, y, x = np.meshgrid(np.arange(slices) - (slices - 1) / 2, -fine, fine, indexing="ij")
    points = np.stack([x, y, z], -1)
    values = sum(v * ((((points - middle) / axes) ** 2).sum(-1) < 1) for v, middle, axes in shapes)
    binned: Array = np.reshape(values, (slices, COLUMNS, 3, COLUMNS, 3)).mean((2, 4))
    return binned


class Outcome(NamedTuple):
    error: float
    verdict: str
    advice: str


def reconstruct(seed: int, scanner: Scanner, out: Path) -> Outcome:
    random = np.random.default_rng(seed)
    shapes = specimen(random)
    out.mkdir()
    np.save(out / "scan.npy", counts(line_integrals(shapes, scanner), scanner, random))
    source, slices = scanner.source * scanner.stated_source, (scanner.rows + 1) // 2
    lines = ["[data]", "projections = scan.npy", "kind = counts", f"open_level = {PHOTONS}"]
    lines += ["[output]", "report = no", "[image]", f"size = {COLUMNS}", "[geometry]"]
    if source:
        lines += [f"type = {'cone' if scanner.rows > 1 else 'fan'}", "pitch = 2"]
        lines += [f"source_origin = {source}", f"source_detector = {2 * source}"]
    (out / "scan.ini").write_text("\n".join(lines))
    words = [str(word) for word in (BUILD / "ogmct", "run", out / "scan.ini", "--out", out / "out")]
    subprocess.run(
        words, check=True, capture_output=True, env=os.environ | {"OMP_NUM_THREADS": "1"}
    )
    summary = json.loads((out / "out/summary.json").read_text())
    image = tifffile.imread(out / "out/fast.tif").reshape(-1, COLUMNS, COLUMNS)
    middle = image[(scanner.rows - slices) // 2 :][:slices]
    advice = "".join(line.partition("better with ")[2] for line in summary["warnings"])
    return Outcome(distance(middle, drawing(shapes, slices)), summary["verdict"], advice)


class Trial(NamedTuple):
    faults: list[str]
    faulty: Outcome
    twin: Outcome

    def is_fooled(self) -> bool:
        return self.faulty.error > 2 * self.twin.error and self.faulty.verdict != "poor"

    def is_misadvised(self) -> bool:
        """The distances are all that is given."""
        is_due = "distance" in self.faults and "source_detector" in self.faulty.advice
        return bool(self.twin.advice or (self.faulty.advice and not is_due))


def trial(seed: int) -> Trial:
    random = np.random.default_rng([seed, 1])
    orbit = list(ORBITS)[seed % len(ORBITS)]
    sound = faulty = replace(ORBITS[orbit], center=ORBITS[orbit].center + random.uniform(-3, 3))
    possible = [name for name, fault in FAULTS.items() if fault.suits(sound)]
    names = [str(name) for name in random.choice(possible, random.integers(1, 4), replace=False)]
    for name in names:
        faulty = replace(faulty, **FAULTS[name].change(faulty, random))
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        done = Trial(
            names, reconstruct(seed, faulty, out / "a"), reconstruct(seed, sound, out / "b")
        )
    if done.is_fooled() or done.is_misadvised() or done.twin.verdict == "poor":
        print(f"seed {seed}, {orbit}:", done, flush=True)
    return done


def main() -> int:
    first, end = map(int, (sys.argv[1] if sys.argv[1:] else "1000:1140").split(":"))
    with ProcessPoolExecutor(THREADS) as pool:
        trials = list(pool.map(trial, range(first, end)))
    rows = []
    for name in FAULTS:
        own = [one for one in trials if name in one.faults]
        mended = sum(one.faulty.error <= 1.25 * one.twin.error for one in own)
        poor = sum(one.faulty.verdict == "poor" for one in own)
        rows.append([name, *map(str, (len(own), mended, poor, sum(map(Trial.is_fooled, own))))])
    print_table(["", "scans", "within 1.25 of the twin", "said not to fit", "fooled"], rows)
    targets, percent = Targets(), 100 / len(trials)
    fooled = sum(map(Trial.is_fooled, trials))
    targets.at_most("twice the twin's error, yet said to fit, in percent", percent * fooled, 2)
    alarms = sum(one.twin.verdict == "poor" for one in trials)
    targets.at_most("sound scans said not to fit, in percent", percent * alarms, 1)
    targets.at_most("scans with wrong advice", sum(map(Trial.is_misadvised, trials)), 0)
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())
