"""Scans of small patches, as a large scan would see them.

Near any point AᵀA is a convolution, so a patch's data term is Σ gain |X - measured|² / 2 over its
frequencies. That takes two FFTs in place of a projector."""

import numpy as np
import scenes
from numpy.random import Generator
from scenes import FINER, Array, Shape, between


def frequencies(side: int) -> list[Array]:
    """Cycles for each pixel, down and right, in the order of a real FFT."""
    return list(np.meshgrid(np.fft.fftfreq(side), np.fft.rfftfreq(side), indexing="ij"))


def gain_of(random: Generator, side: int, resolved: float) -> Array:
    """Beyond the frequency that the views resolve, they meet ever fewer of the frequencies."""
    down, right = frequencies(side)
    radius = np.maximum(np.hypot(down, right), 0.5 / side)
    chance = np.minimum(1, resolved / radius) * np.where(radius > 0.5, 0.5, 1)
    luck = random.random(radius.shape)
    luck[side // 2 + 1 :, [0, -1]] = luck[side // 2 - 1 : 0 : -1, [0, -1]]
    blur = np.sinc(down) * np.sinc(right) * np.sinc(radius)
    return np.asarray(blur**2 * (luck < chance) / (4 * chance * radius))


def spectrum_that_fits(fine: Array) -> Array:
    """Square pixels with these values cast the object's shadow. They are sharper than its means."""
    side = fine.shape[-1] // FINER
    slices = fine.reshape(max(1, len(fine) // FINER), -1, *fine.shape[1:]).mean(1)
    spectrum = np.fft.rfft2(np.roll(slices, -(FINER // 2), (1, 2))) / FINER**2
    kept = spectrum[:, np.r_[: side // 2, -side // 2 : 0], : side // 2 + 1]
    blur = np.prod([np.sinc(axis) / np.sinc(axis / FINER) for axis in frequencies(side)], 0)
    return np.fft.fft(kept / blur, axis=0)


def simulate(random: Generator, shape: Shape, has_few_views: bool) -> dict[str, Array]:
    """A slice comes back as a volume of one."""
    fine = scenes.draw(random, shape)
    truth = scenes.pixel_means(fine).reshape(-1, *shape[-2:])
    resolved = between(random, 0.04, 0.2) if has_few_views else between(random, 0.2, 0.8)
    deviation = between(random, 0.015, 0.12) if has_few_views else between(random, 0.05, 0.7)
    gain = gain_of(random, shape[-1], resolved)
    noise = deviation * np.sqrt(gain) * np.fft.rfftn(random.standard_normal(truth.shape))
    exact = gain * spectrum_that_fits(fine.reshape(-1, *fine.shape[-2:]))
    return {
        "truth": truth.astype(np.float32),
        "gain": gain.astype(np.float32),
        "back_projection": (exact + noise).astype(np.complex64),
        "deviation": np.array(deviation, np.float32),
    }
