"""mbirtorch's alignment of views, in parallel beam."""

from collections.abc import Iterator
from typing import Any

import mbirtorch
import numpy as np
from mbirtorch import preprocess
from numpy.typing import NDArray

ROUNDS = 5


def shifts_by_mbirtorch(
    frames: NDArray[Any], angles: NDArray[Any], axis_offset: float
) -> Iterator[NDArray[Any]]:
    """Each view's shift in columns, after each round. It is given the true axis."""
    model = mbirtorch.ParallelBeamModel(frames.shape, angles)
    model.set_params(det_channel_offset=axis_offset, verbose=0)
    steadied = frames
    for _ in range(ROUNDS):
        _, moves = preprocess.fit_det_alignment(model, frames, model.recon_direct(steadied))
        steadied = preprocess.correct_det_alignment(model, frames, moves)
        yield np.asarray(moves["det_channel_offset"])
