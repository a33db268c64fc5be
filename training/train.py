"""Learns src/penalty/learned_weights.h, by lowering the error of reconstructions.

Each scan has its own strength and blend, as each will when the data choose them. The error's
derivative comes from solving every scan twice, once with a slight pull towards the truth (Scellier
and Bengio's equilibrium propagation, 2017). Both solutions follow the weights as they change."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import bank
import jax
import jax.numpy as jnp
import numpy as np
import ridges
import scans
from bank import Tree
from scenes import Array
from scipy.fft import irfftn, rfftn

HEADER = Path(__file__).resolve().parent.parent / "src" / "penalty" / "learned_weights.h"
SEED = 1
MOMENTUM = 0.8
# The pull is to move a solution by this part of its error.
NUDGE = 0.05
# Errors below this part of the level matter to no one.
LEAST_ERROR = 0.01
# That the data may choose, as in src/estimate/strength/parameter_search.c.
LEAST_BLEND = 1 / 6
RATES = {"slopes": 0.02, "twist": 0.05, "pairs": 0.04, "weights": 0.05, "widths": 0.05}
OWN_RATES = {"strength": 0.05, "blend": 0.12}


class Follower:
    """One scan's two solutions, each as the spectra x and y of an accelerated descent."""

    def __init__(self, scan: dict[str, Array]) -> None:
        self.scan, self.pull = scan, 0.01
        start = scan["back_projection"] / (scan["gain"] + 0.3)
        self.free = self.pulled = (start, start)

    def descend(
        self, filters: Array, stiffness: Array, pull: float, points: Any, steps: int
    ) -> Any:
        target = self.scan["back_projection"] + pull * rfftn(self.scan["truth"])
        lengths = 1 / (self.scan["gain"] + pull + stiffness)
        x, y = points
        for _ in range(steps):
            z = lengths * (
                stiffness * y + target - rfftn(ridges.derivatives(filters, irfftn(y), True))
            )
            x, y = z, z + MOMENTUM * (z - x)
        return x, y

    def follow(self, filters: Array, steps: int) -> tuple[float, Array]:
        """Returns the error, and the derivatives of its logarithm by the ridges."""
        truth = self.scan["truth"]
        stiffness = ridges.stiffness(filters, truth.shape)
        self.free = self.descend(filters, stiffness, 0, self.free, steps)
        self.pulled = self.descend(filters, stiffness, self.pull, self.pulled, steps)
        free, pulled = irfftn(self.free[0]), irfftn(self.pulled[0])
        error = float(np.sqrt(np.mean((free - truth) ** 2)))
        change = ridges.derivatives(filters, pulled, False) - ridges.derivatives(
            filters, free, False
        )
        slopes = change / (self.pull * (error**2 + LEAST_ERROR**2) * truth.size)
        nudge = np.sqrt(np.mean((pulled - free) ** 2)) / error
        self.pull *= float(np.clip(NUDGE / nudge, 0.5, 2)) ** 0.1
        return error, slopes


class Adam:
    """With a rate for each name that is learned, which rises at first and falls at the end."""

    def __init__(self, rates: dict[str, float], rounds: int) -> None:
        self.rates, self.rounds = rates, rounds
        self.means: Tree = dict.fromkeys(rates, 0)
        self.squares: Tree = dict.fromkeys(rates, 0)

    def step(self, index: int, values: Tree, slopes: Tree) -> None:
        pace = min(1, index / 10, 2.5 * (1.02 - index / self.rounds))
        for name in self.rates.keys() & values.keys():
            self.means[name] = 0.7 * self.means[name] + 0.3 * slopes[name]
            self.squares[name] = 0.97 * self.squares[name] + 0.03 * slopes[name] ** 2
            spread = jnp.sqrt(self.squares[name] / (1 - 0.97 ** (index + 1))) + 1e-9
            values[name] = values[name] - pace * self.rates[name] * self.means[name] / spread


def learn(weights: Tree, own: Tree, given: list[Any], rates: dict[str, float], rounds: int) -> None:
    """Changes what has a rate, among the prior's weights and the scans' own settings."""
    expand = jax.vmap(partial(bank.ridges_of, is_coupled="across" in rates), (None, 0))
    banks_of = jax.jit(expand)
    chain = jax.jit(lambda slopes, *values: jax.vjp(expand, *values)[1](slopes))
    followers, adam = [Follower(scan) for scan in given], Adam(rates, rounds)
    for index in range(rounds + 1):
        banks, steps = np.asarray(banks_of(weights, own)), 60 if index == 0 else 6
        found = [each.follow(its, steps) for each, its in zip(followers, banks, strict=True)]
        errors, slopes = zip(*found, strict=True)
        by_weights, by_own = chain(np.array(slopes, np.float32), weights, own)
        adam.step(index, weights, by_weights)
        adam.step(index, own, by_own)
        own["blend"] = jnp.clip(own["blend"], -4, 4)
        if index % 20 == 0:
            print(f"round {index}: error {np.exp(np.log(errors).mean()):.5f}", flush=True)


def own_settings(given: list[Any]) -> Tree:
    deviations = np.array([scan["deviation"] for scan in given])
    return {"strength": jnp.log(deviations), "blend": jnp.zeros(len(given))}


def main() -> None:
    random, weights = np.random.default_rng(SEED), bank.first_guess()
    slices = [scans.simulate(random, (64, 64), index % 2 == 1) for index in range(128)]
    learn(weights, own_settings(slices), slices, RATES | OWN_RATES, 200)

    # In a volume the data choose by single slices, and the weights have to make up for that.
    volumes = [scans.simulate(random, (32, 32, 32), index % 2 == 1) for index in range(24)]
    own = own_settings(volumes)
    learn(weights, own, volumes, {name: 2 * rate for name, rate in OWN_RATES.items()}, 60)
    own["blend"] = jnp.maximum(own["blend"], np.log(LEAST_BLEND / (1 - LEAST_BLEND)))
    learn(weights, own, volumes, {"across": 0.1, "in_volume": 0.06}, 100)
    Path(sys.argv[1] if sys.argv[1:] else HEADER).write_text(bank.as_header(weights))


if __name__ == "__main__":
    main()
