"""The caller's arrays. A value that one of them masks is never used."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ogmct._errors import InputError

Floats = NDArray[np.float32]

READINGS = ("data.projections", "data.flats", "data.darks")
DROPPED_FRAME = np.int8(3)


def split_mask(values: ArrayLike, name: str) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """The values, and which are masked if any is. A list of masked arrays keeps their masks."""
    masked: NDArray[Any] = np.ma.asanyarray(values)
    array = np.asarray(masked)
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    return array, np.ma.getmaskarray(masked) if np.ma.is_masked(masked) else None


def as_real(values: ArrayLike, name: str) -> NDArray[Any]:
    """With 0 for each masked value."""
    array, mask = split_mask(values, name)
    return array if mask is None else np.where(mask, array.dtype.type(0), array)


def for_key(key: str, values: ArrayLike) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """Readings keep their mask, for the library. Other arrays have a value that means none."""
    array, mask = split_mask(values, key)
    if mask is None or key in READINGS:
        return array, mask
    if key.startswith("geometry."):
        raise InputError(f"{key} has masked values; leave those views out")
    if key == "data.image_key":
        return np.where(mask, DROPPED_FRAME, array), None
    return as_real(values, key), None


def mask_views(projections: ArrayLike, angles: ArrayLike, axis: int) -> tuple[ArrayLike, ArrayLike]:
    """Masks each view whose angle is masked, and puts it between its neighbours.

    Dropping it would change what the other arrays and settings count.
    """
    degrees, is_lost = split_mask(angles, "geometry.angles")
    if is_lost is None or is_lost.all() or is_lost.size != np.shape(projections)[axis]:
        return projections, angles
    array, mask = split_mask(projections, "data.projections")
    mask = np.zeros(array.shape, bool) if mask is None else mask.copy()
    mask.swapaxes(0, axis)[is_lost.ravel()] = True
    filled = np.interp(np.arange(is_lost.size), np.flatnonzero(~is_lost), degrees[~is_lost])
    return np.ma.MaskedArray(array, mask), filled


def as_geometry(angles: ArrayLike | None) -> dict[str, NDArray[Any]]:
    """A value for each view is its angle, and twelve are its vectors."""
    if angles is None:
        return {}
    shape = np.shape(angles)
    are_vectors = shape[1:] == (4, 3) or (shape[1:] == (12,) and shape[0] > 1)
    key = "geometry.vectors" if are_vectors else "geometry.angles"
    return {key: for_key(key, angles)[0]}
