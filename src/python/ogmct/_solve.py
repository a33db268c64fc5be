"""Reconstruction, and the methods on a function of the caller's."""

import json
import math
import os
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ogmct._arrays import Floats, as_geometry, as_real, mask_views
from ogmct._errors import InputError, warn
from ogmct._job import Job, Progress
from ogmct._library import Function, library
from ogmct._notebook import as_html
from ogmct._settings import Settings, as_path, is_for_files, is_one_of, settings_of, warn_of_unused
from ogmct._threads import using_threads

File = str | os.PathLike[str]

NEEDS_ANGLES = "reconstruct needs the angles, geometry_angle_range or geometry_vectors"
ARGUMENTS = ("data.projections", "geometry.angles")
ONLY_FOR_SCANS = ("solver.start", "solver.filter", "solver.memory")


class ImageAndLog(NamedTuple):
    image: Floats
    log: NDArray[np.void]


class Result(ImageAndLog):
    """Unpacks as ``image, log``.

    The log has a row for each iteration, and the columns of METHOD.csv, such as ``log["cost"]``.
    ``summary`` is what summary.json would hold; from `minimize`, only ``stop``.
    """

    summary: dict[str, Any]

    def _repr_html_(self) -> str:
        last = self.log[-1]
        return as_html(self.image, int(last["iteration"]), float(last["cost"]), self.summary)


def log_of(raw: Any) -> NDArray[np.void]:
    columns = np.dtype([(name, np.float64) for name in raw.log_header.decode().split(",")])
    return np.ctypeslib.as_array(raw.log, (raw.log_rows * raw.log_columns,)).copy().view(columns)


def view_axis(shape: tuple[int, ...], settings: Settings) -> int:
    has_sinograms = shape[0] == 1 or is_one_of(settings, "data.layout", b"sinograms")
    return 1 if len(shape) == 3 and has_sinograms else 0


def first_result(job: Job) -> Any:
    """Only the library knows all the ways to ask for several."""
    first, second = (library.ogmct_job_result(job.handle, index) for index in range(2))
    if second:
        warn(
            f"reconstruct returns one image, which is that of {first.contents.method.decode()} and "
            f"not that of {second.contents.method.decode()}; give it one method and one beta"
        )
    return first.contents


def has_angles(angles: ArrayLike | None, given: Settings) -> bool:
    keys = {"geometry.vectors", "geometry.angle_range", "geometry.angles"}
    return angles is not None or bool(keys & given.keys())


def take_file(job: Job, path: File, angles: ArrayLike | None, given: Settings) -> None:
    """What `ogmct run` takes, or else frames that say nothing of their geometry."""
    try:
        job.read_config(path)
    except InputError as error:
        if os.fspath(path).lower().endswith(".ini"):
            raise
        if not has_angles(angles, given):
            raise InputError(f"{error}. For frames with no geometry, {NEEDS_ANGLES}") from None
        job.set({"data.projections": as_path(path)})
    job.set(given)
    job.set(dict(as_geometry(angles)))


def take_array(job: Job, projections: ArrayLike, angles: ArrayLike | None, given: Settings) -> None:
    shape = np.shape(projections)
    if len(shape) not in (2, 3):
        raise InputError(f"the projections have the shape {shape}, but need 2 or 3 axes")
    if not has_angles(angles, given):
        raise InputError(NEEDS_ANGLES)
    if angles is not None and is_one_of(given, "data.image_key", b"", b"none"):
        projections, angles = mask_views(projections, angles, view_axis(shape, given))
    job.set(given)
    job.set_array("data.projections", projections)
    job.set(dict(as_geometry(angles)))


def reconstruct(
    projections: ArrayLike | File,
    angles: ArrayLike | None = None,
    method: str = "fast",
    *,
    center: float | Literal["auto", "middle"] | None = None,
    flats: ArrayLike | File | None = None,
    darks: ArrayLike | File | None = None,
    sharpness: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    **settings: object,
) -> Result:
    """Prepares and reconstructs a scan, in memory.

    Args:
        projections: A sinogram [view, column], a stack [view, row, column], or the path of a scan
            file, a series of frames or a config. Masked values get weight 0.
        angles: In degrees, unless ``geometry_angle_unit="rad"``. An array [view, 12] gives each
            view's vectors. A scanner's file or a config has its own.
        method: "fast", "fbp", "ogm1" or another of solver.methods.
        center: The column of the rotation axis, or "auto" to find it. The default is the middle,
            unless the data show another.
        flats: Frames with the beam and no object, or their file.
        darks: Frames with no beam, or their file.
        sharpness: Each step up from 0 halves the automatic strength of the penalty.
        iterations: The most that the method takes. The default is 100.
        threads: The default is OMP_NUM_THREADS, or every core.
        progress: Called for each iteration. An exception from it cancels the run.
        **settings: Any key of a config, with an underscore for its dot, such as ``image_min=0`` or
            ``data_rows=slice(10, 20)``. The command ``ogmct init --all`` lists them.

    Returns:
        A result that unpacks as ``image, log``. The image is float32 attenuation: [row, column]
        for a sinogram or for one slice from a file, else [slice, row, column].
    """
    if "," in method or np.size(settings.get("penalty_beta", 0)) > 1:  # type: ignore[arg-type]
        raise InputError("reconstruct returns one image, so it takes one method and one beta")
    plain = {"center": center, "flats": flats, "darks": darks}
    plain |= {"sharpness": sharpness, "iterations": iterations}
    named = {keyword: value for keyword, value in plain.items() if value is not None}
    given = settings_of({"solver.methods": method, **settings, **named})
    with Job(progress) as job, using_threads(threads):
        if isinstance(projections, str | os.PathLike):
            take_file(job, projections, angles, given)
        else:
            take_array(job, projections, angles, given)
        is_stack = not isinstance(projections, str | os.PathLike) and np.ndim(projections) == 3
        overruled = ARGUMENTS[: 1 + (angles is not None)]
        warn_of_unused(given, is_for_files, "reconstruct works in memory, and writes no file")
        warn_of_unused(given, overruled.__contains__, "it is an argument of reconstruct")
        job.call(library.ogmct_job_reconstruct)
        raw = first_result(job)
        image = np.ctypeslib.as_array(raw.image, (raw.slices, raw.rows, raw.columns)).copy()
        result = Result(image[0] if raw.slices == 1 and not is_stack else image, log_of(raw))
        result.summary = json.loads(library.ogmct_job_printout(job.handle))
        return result


def is_unused_by_minimize(key: str) -> bool:
    is_for_solver = key.startswith("solver.") or key in ("image.min", "image.max")
    return not is_for_solver or is_for_files(key) or key in ONLY_FOR_SCANS


def flat_gradient(slope: ArrayLike, x: Floats) -> NDArray[Any]:
    gradient = as_real(slope, "the gradient")
    if gradient.size != x.size:
        raise InputError(f"the gradient has {gradient.size} values, not {x.size}")
    own, wanted = gradient.squeeze().shape, x.squeeze().shape
    if own != wanted and sorted(own) == sorted(wanted):
        warn(f"the gradient has the shape {gradient.shape}, not {x.shape}; is it transposed?")
    return gradient.ravel()


def minimize(
    function: Callable[[Floats], tuple[float, ArrayLike]],
    start: ArrayLike,
    lipschitz: float,
    method: str = "ogm1",
    *,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    **settings: object,
) -> Result:
    """Minimises a smooth convex function, which returns its value and its gradient.

    It is given float32 arrays of the start's shape. `lipschitz` must not be below the Lipschitz
    constant of the gradient: a run that diverges raises, and one that cannot settle warns. The
    settings are those of [solver], and the bounds ``image_min`` and ``image_max``.
    """
    x = np.array(as_real(start, "the start"), np.float32, order="C")
    with Job(progress) as job, using_threads(threads):

        def evaluate(_: int, point: Any, gradient: Any) -> float:
            try:
                if job.pending is not None:
                    return math.nan
                value, slope = function(
                    np.ctypeslib.as_array(point, (x.size,)).reshape(x.shape).copy()
                )
                np.ctypeslib.as_array(gradient, (x.size,))[:] = flat_gradient(slope, x)
                return float(value)
            except BaseException as raised:
                job.pending = raised
                return math.nan

        given = settings_of({"solver.methods": method, **settings})
        job.set(given)
        warn_of_unused(given, is_unused_by_minimize, "minimize has no scan, and writes no file")
        job.call(
            library.ogmct_job_minimize, Function(evaluate), None, lipschitz, x.size, x.ctypes.data
        )
        raw = library.ogmct_job_result(job.handle, 0).contents
        result = Result(x, log_of(raw))
        result.summary = {"stop": raw.stop.decode()}
        return result
