"""Ordinary specimens whose features an automatic step could take for a fault or for noise.

Lengths run from -1 to 1 across the detector. Values are about 1, and are scaled afterwards."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator


class Specimen(NamedTuple):
    body: str  # rows of a table of shapes
    features: list[str]  # likewise; each is added to the body, and is measured by itself
    shadow: float  # the largest line integral
    photons: float
    texture: float = 0  # how much of a porous rock lies over it


def disc(x: float, y: float, radius: float, value: float) -> str:
    return f"ellipse {x} {y} {radius} {radius} 0 {value}\n"


def tube(x: float, y: float, radius: float, wall: float, value: float) -> str:
    return disc(x, y, radius, value) + disc(x, y, radius - wall, -value)


def between(random: Generator, low: float, high: float) -> float:
    """Even in the logarithm."""
    return float(low * (high / low) ** random.random())


def near_axis(random: Generator, pixel: float) -> tuple[float, float]:
    x, y = random.choice([0, 0.4, 1.5]) * pixel * random.uniform(-1, 1, 2)
    return float(x), float(y)


def places(random: Generator, count: int) -> list[tuple[float, float]]:
    """Each in a sector of its own."""
    turns = 2 * np.pi * (np.arange(count) + random.uniform(0, 0.4, count)) / count
    radii = random.uniform(0.2, 0.55, count)
    return [(r * np.cos(a), r * np.sin(a)) for r, a in zip(radii, turns, strict=True)]


def block(random: Generator) -> str:
    x, y = random.uniform(-0.04, 0.04, 2)
    return f"ellipse {x} {y} 0.8 {random.uniform(0.7, 0.8)} {random.uniform(0, 180)} 1\n"


def battery(random: Generator, pixel: float) -> Specimen:
    (x, y), period = near_axis(random, pixel), random.uniform(4, 9) * pixel
    value, radii = between(random, 0.3, 3), np.arange(0.7, 0.15, -period)
    layers = [tube(x, y, radius, 0.4 * period, value) for radius in radii]
    groups = ["".join(layers[i] for i in part) for part in np.array_split(range(len(layers)), 3)]
    can = disc(x, y, 0.8, 1) + tube(x, y, 0.8, 2 * pixel, 4)
    return Specimen(can, groups, between(random, 0.6, 2), between(random, 5e3, 5e4))


def needle(random: Generator, pixel: float) -> Specimen:
    """A rod with a bore or a wire along it."""
    (x, y), radius = near_axis(random, pixel), between(random, 1, 4) * pixel
    core = disc(x, y, radius, -1 if random.random() < 0.5 else between(random, 1, 20))
    return Specimen(disc(x, y, 0.6, 1), [core], between(random, 0.5, 2), between(random, 1e4, 1e5))


def pipette(random: Generator, pixel: float) -> Specimen:
    (x, y), radius = near_axis(random, pixel), random.uniform(0.4, 0.8)
    wall = tube(x, y, radius, random.uniform(1.5, 4) * pixel, 1)
    liquid = disc(x, y, radius, between(random, 0.01, 0.3))
    return Specimen(liquid, [wall], between(random, 0.1, 2.5), between(random, 5e3, 5e4))


def cable(random: Generator, pixel: float) -> Specimen:
    (x, y), copper = near_axis(random, pixel), between(random, 6, 30)
    parts = [tube(x, y, 0.55, random.uniform(1, 3) * pixel, copper), disc(x, y, 0.07, copper)]
    return Specimen(disc(x, y, 0.75, 1), parts, between(random, 1, 3), between(random, 5e3, 5e4))


def blade(random: Generator, pixel: float) -> Specimen:
    (x, y), half = random.uniform(-0.05, 0.05, 2), between(random, 1, 4) * pixel
    plate = f"rectangle {x} {y} 0.75 {half} {random.uniform(0, 180)} 1\n"
    return Specimen(disc(0, 0, 0.1, 0), [plate], between(random, 1, 5), between(random, 5e3, 5e4))


def inclusions(random: Generator, pixel: float) -> Specimen:
    spots = [
        disc(
            x, y, random.uniform(1, 4) * pixel, random.choice([-1, 1]) * between(random, 0.02, 0.1)
        )
        for x, y in places(random, 6)
    ]
    return Specimen(block(random), spots, 1, between(random, 5e4, 1e6))


def fissure(random: Generator, pixel: float, x: float, y: float) -> str:
    half = between(random, 0.15, 0.7) * pixel
    return f"rectangle {x} {y} {random.uniform(0.1, 0.2)} {half} {random.uniform(0, 180)} -1\n"


def cracks(random: Generator, pixel: float) -> Specimen:
    found = [fissure(random, pixel, x, y) for x, y in places(random, 2)]
    return Specimen(block(random), found, between(random, 0.5, 1.5), between(random, 1e4, 1e5))


def ore(random: Generator, pixel: float) -> Specimen:
    """Textured, with small dense grains."""
    value = between(random, 2, 40)
    grains = [disc(x, y, random.uniform(1, 2.5) * pixel, value) for x, y in places(random, 4)]
    return Specimen(
        disc(0, 0, 0.9, 0.1), grains, between(random, 1, 3), between(random, 5e3, 1e5), 1
    )


def vein(random: Generator, pixel: float) -> Specimen:
    """Textured, with a crack."""
    crack = fissure(random, 2 * pixel, *places(random, 1)[0])
    return Specimen(
        disc(0, 0, 0.9, 1), [crack], between(random, 0.7, 2), between(random, 1e4, 1e5), 0.3
    )


def tissue(random: Generator, pixel: float) -> Specimen:
    """A weak absorber."""
    holes = [disc(x, y, random.uniform(4, 8) * pixel, -1) for x, y in places(random, 2)]
    return Specimen(block(random), holes, between(random, 0.02, 0.1), between(random, 1e4, 1e5))


def core_in_liquid(random: Generator, pixel: float) -> Specimen:
    """Its tube is wider than the detector."""
    radius = random.uniform(1.1, 2.2)
    liquid = disc(0, 0, radius, random.choice([0, 0.2])) + tube(0, 0, radius, 0.05, 0.6)
    pores = [disc(x, y, random.uniform(2, 4) * pixel, -1) for x, y in places(random, 3)]
    return Specimen(liquid + disc(0.02, 0, 0.7, 1), pores, 1.2, between(random, 5e3, 5e4))


KINDS: list[Callable[[Generator, float], Specimen]] = [
    battery,
    needle,
    pipette,
    cable,
    blade,
    inclusions,
    cracks,
    ore,
    vein,
    tissue,
    core_in_liquid,
]
