"""The prior of src/penalty/, from the numbers that are learned, for JAX to differentiate."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

Tree = dict[str, Any]
# The pairs' δ over the object's level, as in src/model/strength.c. No potential is narrower, since
# that would slow the solvers.
DELTA = 0.01
# How many pixels lie between the square and each rectangle, along a row and along a column.
RECTANGLES = ((0, 0), (1, 0), (0, 1))
TURNED = jnp.array([0, 2, 1])


def first_guess() -> Tree:
    """Weights are logarithms of the pull on a large response, at each end of the blend.

    The filters start as a difference over three pixels, a third difference, and a twist."""
    return {
        "slopes": jnp.array([[[0.2, 1, 0], [0, 0.5, 0]], [[3, -1, 0], [0, 0, -0.5]]]),
        "twist": jnp.array([3.0, -1, -0.5]),
        "pairs": jnp.log(jnp.array([[0.3, 0.03], [0.3, 0.03]])),
        "weights": jnp.log(jnp.array([[0.2, 0.02], [0.02, 0.3], [0.02, 0.3]])),
        "widths": jnp.full(3, -1.0),
        "across": jnp.log(jnp.array([0.8, 0.3])),
        "in_volume": jnp.zeros(2),
    }


def twins_of(prior: Tree) -> list[Tree]:
    """With every filter's mirror images and quarter turns, each as long as a pair's (1, -1)."""
    weights, widths = jnp.exp(prior["weights"]), 1 + jnp.exp(prior["widths"])
    halves = []
    for index, taps in enumerate(prior["slopes"]):
        first, second = taps / jnp.sqrt(2 * jnp.sum(taps**2))
        halves.append((index, ("RIGHTWARDS", first), ("DOWNWARDS", second)))
        halves.append((index, ("RIGHTWARDS", second[TURNED]), ("DOWNWARDS", first[TURNED])))
    twist = prior["twist"] / jnp.sqrt(8 * jnp.sum(prior["twist"] ** 2))
    halves.append((-1, ("TWIST", twist + twist[TURNED]), ("TWIST", twist - twist[TURNED])))
    return [{"halves": own, "weight": weights[i], "width": widths[i]} for i, *own in halves]


def taps_of(name: str, weights: jax.Array) -> jax.Array:
    """Half of some twins, in a window of 4 x 4."""
    signs = {"RIGHTWARDS": (-1, 1, -1, 1), "DOWNWARDS": (-1, -1, 1, 1), "TWIST": (1, -1, -1, 1)}
    windows = np.zeros((len(RECTANGLES), 4, 4))
    for window, (wider, taller) in zip(windows, RECTANGLES, strict=True):
        corners = np.ix_([1 - taller, 2 + taller], [1 - wider, 2 + wider])
        window[corners] = np.reshape(signs[name], (2, 2))
    return jnp.tensordot(weights, windows, 1)


def pair(step: tuple[int, int, int]) -> Any:
    taps = np.zeros((2, 4, 4))
    taps[0, 0, 1], taps[step[0], step[1], 1 + step[2]] = -1, 1
    return taps


def ridges_of(prior: Tree, own: Tree, is_coupled: bool) -> jax.Array:
    """For one scan, whose strength is a logarithm and whose blend is a logit. See ridges.py."""
    blend = jax.nn.sigmoid(own["blend"])
    alone = jnp.exp(own["strength"]) * jnp.array([1 - blend, blend])
    parts = alone * jnp.exp(prior["in_volume"]) if is_coupled else alone
    straight, diagonal = jnp.exp(prior["pairs"]) @ parts
    found = [(pair(step), straight, 1, 0) for step in ((0, 0, 1), (0, 1, 0))]
    found += [(pair(step), diagonal, 1, 0) for step in ((0, 1, 1), (0, 1, -1))]
    if is_coupled:
        found.append((pair((1, 0, 0)), jnp.exp(prior["across"]) @ alone, 1, 0))
    for twins in twins_of(prior):
        first, second = (taps_of(*half) for half in twins["halves"])
        for taps in (first + second, first - second):
            found.append((jnp.stack([taps, 0 * taps]), twins["weight"] @ parts, twins["width"], 1))
    return jnp.stack(
        [
            jnp.append(taps, jnp.array([pull, width * DELTA, is_huber]))
            for taps, pull, width, is_huber in found
        ]
    )


def listed(values: Any) -> str:
    return "{" + ", ".join(f"{float(value) + 0:.4f}" for value in values) + "}"


def as_header(prior: Tree) -> str:
    """Scaled so that the straight pairs have a weight of 1 at the sharp end."""
    straight, diagonal = jnp.exp(prior["pairs"])
    unit = straight[0]
    lines = [
        "/* Written by training/train.py, for bank.c alone. */",
        f"static const ends straight = {listed(straight / unit)};",
        f"static const ends diagonal = {listed(diagonal / unit)};",
        f"static const ends across = {listed(jnp.exp(prior['across']) / unit)};",
        f"static const ends in_volume = {listed(jnp.exp(prior['in_volume']))};",
    ]
    *slopes, twists = (
        f"{{{listed(twins['halves'][0][1])}, {listed(twins['halves'][1][1])}, "
        f"{listed(twins['weight'] / twins['width'] / unit)}, {float(twins['width']):.4f}}}"
        for twins in twins_of(prior)
    )
    lines += ["static const learned_twins slopes[] = {", *(f"    {each}," for each in slopes), "};"]
    return "\n".join([*lines, "static const learned_twins twists =", f"    {twists};\n"])
