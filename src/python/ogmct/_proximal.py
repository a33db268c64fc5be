"""The data term's proximal map, for methods that bring their own denoiser."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ogmct._arrays import Floats, as_real, split_mask
from ogmct._errors import InputError, warn
from ogmct._projector import Projector


def checked(values: ArrayLike, name: str, shape: tuple[int, ...]) -> NDArray[np.float64]:
    array = np.array(as_real(values, name), np.float64)
    if array.shape != shape:
        raise InputError(f"{name} must have the shape {shape}, not {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite; mask what is missing")
    return array


class ProximalMap:
    """Maps an image v to the x that minimises ½ Σ w (Ax − y)² + ‖x − v‖² / (2σ²).

    y holds line integrals, shaped as the projector's are. The weights w default to 1; with the
    photon counts as weights, σ is in the image's own unit. A masked value gets weight 0.
    """

    def __init__(
        self, projector: Projector, line_integrals: ArrayLike, weights: ArrayLike | None = None
    ) -> None:
        shape = projector.projections_shape
        self._projector = projector
        self._data = checked(line_integrals, "the line integrals", shape)
        self._weights = checked(
            np.ones(shape) if weights is None else weights, "the weights", shape
        )
        if (self._weights < 0).any():
            raise InputError("the weights must not be negative")
        is_missing = split_mask(line_integrals, "the line integrals")[1]
        if is_missing is not None:
            self._weights[is_missing] = 0

    def __call__(
        self,
        image: ArrayLike,
        sigma: float,
        *,
        start: ArrayLike | None = None,
        tolerance: float = 1e-3,
        iterations: int = 200,
    ) -> Floats:
        """By conjugate gradients, from `start` or else from the image.

        Each iteration projects once in each direction. It stops once x is sure to be within
        `tolerance` of the answer, relative to its norm, and warns if `iterations` come first.
        """
        if not 0 < sigma < math.inf:
            raise InputError(f"sigma is {sigma}, but must be above 0 and finite")
        v = checked(image, "the image", self._projector.image_shape)
        x = v.copy() if start is None else checked(start, "the start", v.shape)
        residual = v - x - sigma**2 * self._pull(self._projector.project(x) - self._data)
        direction, square = residual.copy(), np.vdot(residual, residual)
        for taken in range(iterations + 1):
            # No eigenvalue of I + σ²AᵀWA is below 1, so the residual bounds the error.
            if math.sqrt(square) <= tolerance * np.linalg.norm(x):
                break
            if taken >= iterations:
                warn("the proximal map ran out of iterations; raise iterations=, or lower sigma")
                break
            change = direction + sigma**2 * self._pull(self._projector.project(direction))
            step = square / np.vdot(direction, change)
            x += step * direction
            residual -= step * change
            earlier, square = square, np.vdot(residual, residual)
            direction = residual + square / earlier * direction
        return x.astype(np.float32)

    def _pull(self, misfit: NDArray[np.floating]) -> Floats:
        return self._projector.back_project(self._weights * misfit)
