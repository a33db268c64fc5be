"""Reconstruction, and the methods on a function of the caller's."""

import json
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ogmct._job import InputError, Job, Progress, as_real
from ogmct._library import Function, library

Floats = NDArray[np.float32]


class ImageAndLog(NamedTuple):
    image: Floats
    log: NDArray[np.void]


class Result(ImageAndLog):
    """Unpacks as ``image, log``.

    The log has a row for each iteration, and the columns of METHOD.csv, such as ``log["cost"]``.
    ``summary`` is what summary.json would hold; from `minimize`, only ``stop``.
    """

    summary: dict[str, Any]


def log_of(raw: Any) -> NDArray[np.void]:
    columns = np.dtype([(name, np.float64) for name in raw.log_header.decode().split(",")])
    return np.ctypeslib.as_array(raw.log, (raw.log_rows * raw.log_columns,)).copy().view(columns)


def reconstruct(
    projections: ArrayLike,
    angles: ArrayLike,
    method: str = "fast",
    *,
    progress: Callable[[Progress], object] | None = None,
    **settings: object,
) -> Result:
    """Reconstructs a sinogram [view, column] or a stack [view, row, column].

    The angles are in degrees, unless ``geometry_angle_unit="rad"``. The image is float32
    attenuation: [row, column] for a sinogram, else [slice, row, column]. `progress` is called for
    each iteration, and an exception from it cancels the run.
    """
    shape = np.shape(projections)
    if len(shape) not in (2, 3):
        raise InputError(f"the projections have the shape {shape}, but need 2 or 3 axes")
    if "," in method or np.size(settings.get("penalty_beta", 0)) > 1:  # type: ignore[arg-type]
        raise InputError("reconstruct returns one image, so it takes one method and one beta")
    with Job(progress) as job:
        job.set({"solver.methods": method, **settings})
        job.set_array("data.projections", projections)
        job.set_array("geometry.angles", angles)
        job.call(library.ogmct_job_reconstruct)
        raw = library.ogmct_job_result(job.handle, 0).contents
        image = np.ctypeslib.as_array(raw.image, (raw.slices, raw.size, raw.size)).copy()
        result = Result(image[0] if len(shape) == 2 and raw.slices == 1 else image, log_of(raw))
        result.summary = json.loads(library.ogmct_job_printout(job.handle))
        return result


def minimize(
    function: Callable[[Floats], tuple[float, ArrayLike]],
    start: ArrayLike,
    lipschitz: float,
    method: str = "ogm1",
    *,
    progress: Callable[[Progress], object] | None = None,
    **settings: object,
) -> Result:
    """Minimises a smooth convex function, which returns its value and its gradient.

    It is given float32 arrays of the start's shape. `lipschitz` must not be below the Lipschitz
    constant of the gradient. The settings are those of [solver], and the bounds ``image_min`` and
    ``image_max``.
    """
    x = np.array(as_real(start, "the start"), np.float32, order="C")
    with Job(progress) as job:

        def evaluate(_: int, point: Any, gradient: Any) -> float:
            try:
                if job.pending:
                    return math.nan
                value, slope = function(
                    np.ctypeslib.as_array(point, (x.size,)).reshape(x.shape).copy()
                )
                if np.size(slope) != x.size:
                    raise InputError(f"the gradient has {np.size(slope)} values, not {x.size}")
                np.ctypeslib.as_array(gradient, (x.size,))[:] = np.ravel(slope)
                return float(value)
            except BaseException as raised:
                job.pending = raised
                return math.nan

        job.set({"solver.methods": method, **settings})
        job.call(
            library.ogmct_job_minimize, Function(evaluate), None, lipschitz, x.size, x.ctypes.data
        )
        raw = library.ogmct_job_result(job.handle, 0).contents
        result = Result(x, log_of(raw))
        result.summary = {"stop": raw.stop.decode()}
        return result
