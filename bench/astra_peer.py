"""ASTRA's projector on the CPU, for the 512 problem and its fan twin."""

import time

import astra
import numpy as np


def time_astra(beam: str) -> float:
    angles = np.arange(720) * np.pi / 720
    if beam == "parallel":
        kind, scan = "linear", astra.create_proj_geom("parallel", 1, 768, angles)
    else:
        kind = "line_fanflat"
        scan = astra.create_proj_geom("fanflat", 2, 768, 2 * angles, 1500, 1500)
    matrix = astra.OpTomo(astra.create_projector(kind, scan, astra.create_vol_geom(512, 512)))
    image = np.random.default_rng(1).random((512, 512), dtype=np.float32)
    begun = time.perf_counter()
    matrix.BP(matrix.FP(image))
    return time.perf_counter() - begun
