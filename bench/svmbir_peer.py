"""svmbir at its defaults, in ogmct's frame and with the transmission weights that ogmct gives
counted data. Its matrices are cached beside the peers."""

import os
import time
from pathlib import Path
from typing import Any

import svmbir
from harness import ROOT, THREADS
from numpy.typing import NDArray

Array = NDArray[Any]
CACHE = Path(os.environ.get("SVMBIR_CACHE", ROOT / "build-peers" / "svmbir"))


def reconstruct(sinogram: Array, angles: Array, size: int, **options: Any) -> tuple[Array, float]:
    """The image, of a sinogram or a stack, and the seconds.

    The first call for a geometry builds its matrix, for minutes."""
    begun = time.perf_counter()
    image = svmbir.recon(
        sinogram.reshape(len(angles), -1, sinogram.shape[-1]),
        angles,
        num_rows=size,
        num_cols=size,
        num_threads=THREADS,
        verbose=0,
        svmbir_lib_path=str(CACHE),
        **{"weight_type": "transmission"} | options,
    )
    return image.transpose(0, 2, 1).squeeze(), time.perf_counter() - begun
