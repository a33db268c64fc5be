"""The system matrix as a SciPy operator."""

import ctypes
import math
import threading
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import LinearOperator

from ogmct._job import InputError, Job, as_real
from ogmct._library import Shape, library

Floats = NDArray[np.float32]


class Projector(LinearOperator):  # type: ignore[misc]
    """A, with no mask, for a detector of so many columns and rows.

    `project` and `back_project` take shaped arrays. As an operator it takes flat ones, in C order.
    With one row there is no axis for rows or slices. The angles are in degrees, unless
    ``geometry_angle_unit="rad"``. It computes in float32.
    """

    def __init__(self, angles: ArrayLike, columns: int, rows: int = 1, **settings: object) -> None:
        self._system = ctypes.c_void_p()
        with Job() as job:
            job.set({"geometry.columns": columns, "geometry.rows": rows, **settings})
            job.set_array("geometry.angles", angles)
            job.call(library.ogmct_job_create_system, ctypes.byref(self._system))
        weakref.finalize(self, library.ogmct_system_destroy, self._system).atexit = False
        self._lock = threading.Lock()
        image, projections = Shape(), Shape()
        library.ogmct_system_shapes(self._system, image, projections)
        is_flat = image[0] == projections[1] == 1
        self.image_shape: tuple[int, ...] = tuple(image[1:] if is_flat else image)
        self.projections_shape: tuple[int, ...] = tuple(
            projections[::2] if is_flat else projections
        )
        super().__init__(np.dtype(np.float32), (math.prod(projections), math.prod(image)))

    def project(self, image: ArrayLike) -> Floats:
        """A times an image."""
        return self._apply(
            library.ogmct_system_project, image, self.image_shape, self.projections_shape
        )

    def back_project(self, projections: ArrayLike) -> Floats:
        """The transpose of A times projections."""
        return self._apply(
            library.ogmct_system_back_project, projections, self.projections_shape, self.image_shape
        )

    def _apply(
        self,
        operation: Callable[..., None],
        values: ArrayLike,
        shape: tuple[int, ...],
        result_shape: tuple[int, ...],
    ) -> Floats:
        given = np.require(as_real(values, "the array"), np.float32, ["C", "A"])
        if given.shape != shape:
            raise InputError(f"the array has the shape {given.shape}, but must have {shape}")
        result = np.empty(result_shape, np.float32)
        with self._lock:
            operation(self._system, given.ctypes.data, result.ctypes.data)
        return result

    def _matvec(self, x: NDArray[Any]) -> Floats:
        return self.project(np.asarray(x).reshape(self.image_shape)).ravel()

    def _rmatvec(self, y: NDArray[Any]) -> Floats:
        return self.back_project(np.asarray(y).reshape(self.projections_shape)).ravel()
