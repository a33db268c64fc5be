"""Random objects to train on, as periodic images or volumes with values of about 1.

Each is drawn on a finer grid and then averaged, so its edges cut through pixels as real ones do."""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter
from scipy.spatial import cKDTree
from scipy.stats import ortho_group

Array = NDArray[Any]
Shape = tuple[int, ...]
FINER = 3


def between(random: Generator, low: float, high: float) -> float:
    """Uniform in its logarithm."""
    return float(low * (high / low) ** random.random())


def points_of(shape: Shape) -> Array:
    """The fine grid, in pixels, with the coordinates last."""
    fine = np.indices([FINER * side for side in shape], np.float32)
    return np.asarray(np.moveaxis(fine, 0, -1) / FINER)


def field(random: Generator, shape: Shape, exponent: float, longest: float) -> Array:
    """Gaussian, with a deviation of 1. Its amplitudes fall by that power of the frequency."""
    axes = np.meshgrid(*(np.fft.fftfreq(FINER * side, 1 / FINER) for side in shape), indexing="ij")
    amplitude = (sum(axis**2 for axis in axes) + longest**-2) ** (-exponent / 2)
    values = np.fft.ifftn(np.fft.fftn(random.standard_normal(amplitude.shape)) * amplitude).real
    return np.asarray((values - values.mean()) / values.std())


def materials(random: Generator) -> Array:
    """Air and a few others, some of which may be nearly alike."""
    others = np.exp(between(random, 0.1, 0.8) * random.standard_normal(random.integers(1, 6)))
    return np.concatenate([[0], others])


def dead_leaves(random: Generator, shape: Shape) -> Array:
    """Ellipses and boxes of all sizes that cover each other. Some have a skin."""
    points, palette, sides = points_of(shape), materials(random), np.array(shape, np.float32)
    image = np.full(points.shape[:-1], palette[-1])
    smallest, skinned = between(random, 1, 12), random.random() ** 2
    count = int(between(random, 2, 60))
    for radius in sorted((between(random, smallest, 32) for _ in range(count)), reverse=True):
        offsets = (points - np.float32(random.random(len(shape)) * sides)) % sides - sides / 2
        axes = ortho_group.rvs(len(shape), random_state=random)
        axes = np.eye(len(shape)) if random.random() < 0.1 else axes
        radii = radius * random.uniform(0.3, 1, len(shape))
        scaled = np.abs(offsets @ np.float32(axes / radii))
        reach = scaled.max(-1) if random.random() < 0.2 else np.linalg.norm(scaled, axis=-1)
        image[reach < 1] = random.choice(palette)
        if random.random() < skinned:
            image[reach < 1 - between(random, 1, 6) / radius] = random.choice(palette)
    return image


def foam(random: Generator, shape: Shape) -> Array:
    """Walls between cells."""
    cell, points = between(random, 10, 36), points_of(shape)
    count = max(3, int(np.prod(np.array(shape) / cell)))
    seeds = cKDTree(random.random((count, len(shape))) * shape, boxsize=shape)
    distances, _ = seeds.query(points, 2)
    is_wall = distances[..., 1] - distances[..., 0] < between(random, 1, cell / 3)
    return np.where(is_wall, 1, random.choice([0, random.random()]))


def phases(random: Generator, shape: Shape) -> Array:
    """A field that is cut into materials."""
    values = field(random, shape, len(shape) / 2 + random.uniform(1.5, 4), between(random, 12, 90))
    palette = random.permutation(materials(random)[:3])
    return np.asarray(palette[np.digitize(values, np.sort(random.normal(size=len(palette) - 1)))])


def cloud(random: Generator, shape: Shape) -> Array:
    """No edges at all."""
    values = field(random, shape, len(shape) / 2 + random.uniform(0.3, 2), between(random, 15, 90))
    return np.asarray(np.exp(between(random, 0.1, 0.5) * values))


def draw(random: Generator, shape: Shape) -> NDArray[np.float32]:
    kinds = [dead_leaves] * 5 + [foam, phases, phases, cloud]
    image = kinds[random.integers(len(kinds))](random, shape)
    if image.std() < 0.05 * image.mean() or image.mean() < 0.05:
        return draw(random, shape)
    if random.random() < 0.6:
        texture = field(random, shape, len(shape) / 2 + random.uniform(0, 1.5), 30)
        image = image * np.exp(between(random, 0.01, 0.2) * texture)
    # Nearly every real object has a sharp outline against air, whatever is inside it.
    if random.random() < 0.5:
        image = image * (field(random, shape, len(shape) / 2 + 4, 90) > -0.8)
    if random.random() < 0.4:
        image = gaussian_filter(image, FINER * between(random, 0.4, 1.8), mode="wrap")
    level = np.sum(image**2) / np.sum(image)
    return np.asarray(image * between(random, 0.7, 1.8) / level, np.float32)


def pixel_means(fine: Array) -> Array:
    blocks = fine.reshape([length for side in fine.shape for length in (side // FINER, FINER)])
    return np.asarray(blocks.mean(tuple(range(1, blocks.ndim, 2))))
