"""mbirjax on the CPU. Its default sharpness is 1. Its frame is ogmct's."""

import os
import time
from typing import Any

import mbirjax
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def reconstruct(projections: Array, is_weighted: bool, sharpness: float) -> tuple[Array, float]:
    """The volume, from [view, row, column] over half a turn, and the seconds.

    The first call for a shape also compiles."""
    np.random.seed(1)  # noqa: NPY002 (mbirjax draws from the global generator)
    begun = time.perf_counter()
    angles = np.arange(len(projections)) * np.pi / len(projections)
    model = mbirjax.ParallelBeamModel(projections.shape, angles)
    model.set_params(verbose=0, sharpness=sharpness)
    weights = mbirjax.gen_weights(projections, "transmission") if is_weighted else None
    volume, _ = model.recon(projections, weights, logfile_path=os.devnull, print_logs=False)
    return np.asarray(volume).transpose(2, 0, 1), time.perf_counter() - begun


def reconstruct_cone(
    projections: Array, angles: Array, heights: Array | None, source_origin: float, sharpness: float
) -> tuple[Array, float]:
    """With weights, a magnification of 2, and voxels of 1. Its slices are centred on z = 0.

    With no heights the orbit is a circle, and the volume is lengthened for a long object."""
    np.random.seed(1)  # noqa: NPY002
    begun = time.perf_counter()
    model = mbirjax.ConeBeamModel(
        projections.shape, angles, 2 * source_origin, source_origin, helical_z_shifts=heights
    )
    model.set_params(verbose=0, sharpness=sharpness, delta_det_row=2, delta_det_channel=2)
    model.auto_set_recon_geometry()
    if heights is None:
        model.scale_recon_shape(slice_scale=1.25)
    weights = mbirjax.gen_weights(projections, "transmission")
    volume, _ = model.recon(projections, weights, logfile_path=os.devnull, print_logs=False)
    return np.asarray(volume).transpose(2, 0, 1), time.perf_counter() - begun
