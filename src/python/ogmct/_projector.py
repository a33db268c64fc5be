"""The system matrix as a SciPy operator."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import LinearOperator

from ogmct._arrays import Floats, as_geometry, as_real
from ogmct._errors import InputError
from ogmct._library import library
from ogmct._settings import Settings, is_for_files, is_one_of, settings_of, warn_of_unused
from ogmct._system import System
from ogmct._threads import check_threads, using_threads


def unmasked(x: Any) -> Any:
    return as_real(x, "the array") if isinstance(x, np.ma.MaskedArray) else x


class Operator(LinearOperator):  # type: ignore[misc]
    """SciPy's products would drop a mask, and use the values under it."""

    def dot(self, x: Any) -> Any:
        return super().dot(unmasked(x))

    def __rmul__(self, x: Any) -> Any:
        return super().__rmul__(unmasked(x))

    def _adjoint(self) -> "Operator":
        return Transpose(self)

    def _transpose(self) -> "Operator":
        return self._adjoint()


class Transpose(Operator):
    def __init__(self, original: Operator) -> None:
        self._original = original
        super().__init__(original.dtype, original.shape[::-1])

    def _matvec(self, x: NDArray[Any]) -> Any:
        return self._original._rmatvec(x)

    def _rmatvec(self, y: NDArray[Any]) -> Any:
        return self._original._matvec(y)

    def _adjoint(self) -> Operator:
        return self._original


def warn_of_settings(settings: Settings) -> None:
    """Of those that might be thought to act. One set may serve a projector and `reconstruct`."""
    unused = ["image.mask", "image.region", "data.weights", "geometry.shifts"]
    if not is_one_of(settings, "geometry.tilt", b"0", b"0.0"):
        unused.append("geometry.tilt")
    warn_of_unused(settings, unused.__contains__, "a Projector is A alone, for an upright detector")
    warn_of_unused(settings, is_for_files, "a Projector writes no file")
    warn_of_unused(settings, "geometry.angles".__eq__, "the angles are an argument")


class Projector(Operator):
    """A, with no mask, for a detector of so many columns and rows.

    `project` and `back_project` take shaped arrays. As an operator it takes flat ones, in C order.
    With one row there is no axis for rows or slices. The angles are in degrees, unless
    ``geometry_angle_unit="rad"``. An array [view, 12] in their place gives ``geometry.vectors``.
    It computes in float32, and takes masked values as 0.

    A shallow copy shares the matrix, which serves one call at a time. A deep copy or a pickle is
    built anew from the settings.
    """

    _threads: int | None = None  # A pickle from release 0.1 has none.

    def __init__(
        self,
        angles: ArrayLike | None,
        columns: int,
        rows: int = 1,
        *,
        threads: int | None = None,
        **settings: object,
    ) -> None:
        check_threads(threads)
        self._threads = threads
        given = settings_of({"geometry.columns": columns, "geometry.rows": rows, **settings})
        self._system = System({**given, **as_geometry(angles)})
        warn_of_settings(given)
        image, projections = self._system.shapes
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
        with using_threads(self._threads):
            self._system.apply(operation, given, result)
        return result

    def _matvec(self, x: NDArray[Any]) -> Floats:
        return self.project(as_real(x, "the array").reshape(self.image_shape)).ravel()

    def _rmatvec(self, y: NDArray[Any]) -> Floats:
        return self.back_project(as_real(y, "the array").reshape(self.projections_shape)).ravel()
