"""gridrec, the Fourier FBP that most synchrotrons use, as midas-tomo has it."""

import time
from pathlib import Path
from typing import Any

import numpy as np
from harness import THREADS
from midas_tomo import run_tomo_from_sinos
from numpy.typing import NDArray


def seconds_for(projections: NDArray[Any], folder: Path) -> float:
    """For [view, row, column] over half a turn. Like ours, it goes through files."""
    sinograms = np.ascontiguousarray(projections.transpose(1, 0, 2))
    angles = np.arange(len(projections)) * 180 / len(projections)
    begun = time.perf_counter()
    run_tomo_from_sinos(sinograms, folder, angles, n_cpus=THREADS)
    return time.perf_counter() - begun
