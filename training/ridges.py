"""ridges.c, on arrays. A row of `ridges` is one of its structs: taps, pull, δ and is_huber."""

import ctypes
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scenes import Array
from scipy.fft import rfftn

FLAGS = ["-O3", "-march=native", "-ffast-math", "-fPIC"]


@cache
def compiled() -> Any:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(__file__).with_suffix(".c")
        subprocess.run(["cc", *FLAGS, "-c", source, "-o", "ridges.o"], cwd=folder, check=True)
        subprocess.run(["cc", "-shared", "ridges.o", "-o", "ridges.so"], cwd=folder, check=True)
        function = ctypes.CDLL(f"{folder}/ridges.so").differentiate
    size, pointer = ctypes.c_size_t, ctypes.c_void_p
    function.argtypes = [size, size, pointer, size, pointer, pointer, pointer]
    return function


def derivatives(ridges: Array, volume: Array, are_by_voxels: bool) -> Array:
    """By the voxels, or else by the ridges."""
    ridges, volume = (np.ascontiguousarray(given, np.float32) for given in (ridges, volume))
    found = np.zeros_like(volume if are_by_voxels else ridges)
    outputs = (found.ctypes.data, None) if are_by_voxels else (None, found.ctypes.data)
    compiled()(*volume.shape[:2], volume.ctypes.data, len(ridges), ridges.ctypes.data, *outputs)
    return found


def stiffness(ridges: Array, shape: tuple[int, ...]) -> Array:
    """The largest Hessian, at each frequency."""
    taps = ridges[:, :-3].reshape(-1, 2, 4, 4)
    gains = np.abs(rfftn(taps, shape, axes=(1, 2, 3))) ** 2
    return np.asarray(np.einsum("k,k...", ridges[:, -3] / ridges[:, -2], gains))
