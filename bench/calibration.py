"""What the search for the geometry leaves, and what it costs."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from harness import DATA, ROOT, Targets, command_line, ogmct, print_table, run_parts, timed
from numpy.typing import NDArray
from release import release_program

Array = NDArray[Any]
Settings = dict[str, object]
AXIS_OFFSET = 2.3  # columns


def angles_of(views: int) -> Array:
    return np.arange(views) * np.pi / views


def observable(shifts: Array) -> Array:
    """Less what a move of the axis or of the whole object would explain."""
    angles = angles_of(len(shifts))
    moves = np.stack([np.ones_like(angles), np.cos(angles), np.sin(angles)], axis=1)
    rest: Array = shifts - moves @ np.linalg.lstsq(moves, shifts)[0]
    return rest


def scan(seed: int, rows: int, columns: int, shifts: Array) -> Array:
    """Line integrals of a ball with twelve inclusions, from 20,000 photons."""
    random = np.random.default_rng(seed)
    balls = [(1.0, 0.04, 0.02, 0.0, 0.36)] + [
        (random.uniform(-0.5, 1), *random.uniform(-0.16, 0.16, 3), random.uniform(0.02, 0.08))
        for _ in range(12)
    ]
    v = (np.arange(rows)[:, None] - (rows - 1) / 2) / columns
    frames = np.zeros((len(shifts), rows, columns), "f4")
    for frame, angle, shift in zip(frames, angles_of(len(shifts)), shifts, strict=True):
        u = (np.arange(columns) - (columns - 1) / 2 - AXIS_OFFSET - shift) / columns
        for value, x, y, z, radius in balls:
            squares = radius**2 - (u - x * np.cos(angle) - y * np.sin(angle)) ** 2 - (v - z) ** 2
            frame += 4 * value * np.sqrt(np.maximum(squares, 0))
        frame[:] = -np.log(random.poisson(2e4 * np.exp(-frame)) / 2e4)
    return frames


def write_scan(frames: Array, out: Path) -> Path:
    np.save(out / "scan.npy", np.exp(-frames))
    config = out / "scan.ini"
    config.write_text(
        "[data]\nprojections = scan.npy\nkind = transmission\n"
        "[geometry]\ncenter = auto\n[output]\nreport = no\n"
    )
    return config


def measure_shifts(out: Path, targets: Targets) -> None:
    from mbirtorch_peer import shifts_by_mbirtorch

    ours, theirs = [], []
    for seed in 1, 2, 3:
        shifts = observable(np.random.default_rng(seed).normal(0, 1.5, 180))
        frames = scan(seed, 16, 128, shifts)
        ogmct("run", write_scan(frames, out), out, {"solver.methods": "fbp"})
        ours.append(observable(np.loadtxt(out / "shifts.txt")[:, 0] - shifts).std())
        rounds = shifts_by_mbirtorch(frames, angles_of(len(shifts)), AXIS_OFFSET)
        theirs.append(min(observable(found - shifts).std() for found in rounds))
    targets.at_most("columns left of shifts of 1.5", max(ours), 0.1)
    targets.at_most("that over what mbirtorch leaves", float(max(np.divide(ours, theirs))), 1)


def planning_seconds(config: Path, out: Path, settings: Settings) -> float:
    words = [*command_line("run", config, out, settings), "--dry-run"]
    return min(timed(words, out).seconds for _ in range(2))


def measure_time(out: Path, rows: int, columns: int, shake: float) -> tuple[float, float, float]:
    """The seconds of the calibration, of that with the geometry given, and of the rest."""
    views = columns * 45 // 32
    shifts = observable(np.random.default_rng(1).normal(0, shake, views))
    config = write_scan(scan(1, rows, columns, shifts), out)
    calibration = planning_seconds(config, out, {})
    whole = ogmct("run", config, out / "run", {}).seconds
    return calibration, planning_seconds(out / "run/config.ini", out, {}), whole - calibration


def measure_times(out: Path, targets: Targets) -> None:
    table = []
    for name, rows, columns, shake, most in (
        ("a steady volume", 256, 256, 0, 0.15),
        ("a shaken volume", 256, 256, 1.5, 0.15),
        ("a steady slice", 1, 512, 0, 3),
        ("a shaken slice", 1, 512, 1.5, 3),
    ):
        calibration, check, solve = measure_time(out, rows, columns, shake)
        table.append([name, f"{calibration:.2f} s", f"{check:.2f} s", f"{solve:.2f} s"])
        targets.at_most(f"calibrating {name}, over its solve", calibration / solve, most)
        if rows > 1 and not shake:
            targets.at_most("checking its fit, with the sample's other uses", check / solve, 0.05)
    print_table(["", "calibration", "with the geometry given", "solve"], table)


def measure_cylinder(out: Path, targets: Targets) -> None:
    if not (DATA / "cylinder").exists():
        return
    config, frames = ROOT / "configs/cylinder.ini", DATA / "cylinder/frames"
    words = [*command_line("run", config, out, {"data.projections": frames}), "--dry-run"]
    ours, theirs = timed(words, out), timed([str(release_program()), *words[1:]], out)
    print_table(
        ["seconds to calibrate", "the release"], [[f"{r.seconds:.1f}" for r in (ours, theirs)]]
    )
    targets.at_least("its calibration's speed over the release's", theirs.seconds / ours.seconds, 4)
    quick: Settings = {"solver.methods": "fbp", "prepare.binning": 2}
    found = ogmct("run", config, out, quick | {"data.projections": frames}).summary()
    is_reversed = found["direction"] == "reversed"
    targets.add("the cylinder's direction", -1 if is_reversed else 1, "-1", is_reversed)
    targets.at_most("its centre, from 87.9", abs(found["center"] - 87.9), 0.5)
    targets.at_most("its tilt, from -1.1 degrees", abs(found["tilt"] + 1.1), 0.4)
    (out / "part").mkdir()
    for frame in sorted(frames.iterdir(), key=lambda path: (len(path.name), path.name))[:240]:
        (out / "part" / frame.name).symlink_to(frame.resolve())
    found = ogmct("run", config, out, quick | {"data.projections": out / "part"}).summary()
    targets.at_most(
        "the range of its first 240 frames, from 240", abs(found["angle_range"] - 240), 2
    )


if __name__ == "__main__":
    sys.exit(
        run_parts({"shifts": measure_shifts, "times": measure_times, "cylinder": measure_cylinder})
    )
