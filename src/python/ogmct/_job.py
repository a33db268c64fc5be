"""A job of the C library: its settings, and calls that behave as Python's do."""

import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ogmct._library import BAD_INPUT, WARNING, Observer, library


class Error(RuntimeError):
    """The library failed. The message is its own."""


class InputError(Error, ValueError):
    """A setting or an array is at fault."""


class Progress(NamedTuple):
    """One iteration."""

    method: str
    iteration: int
    cost: float


def as_real(values: ArrayLike, name: str) -> NDArray[Any]:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def as_text(value: object) -> bytes:
    if isinstance(value, str | os.PathLike):
        return os.fsencode(value)
    if isinstance(value, bool | np.bool_):
        return b"yes" if value else b"no"
    if isinstance(value, slice | range):
        parts = (value.start, value.stop, value.step)
        return b":".join(b"" if part is None else as_text(part) for part in parts)
    if isinstance(value, list | tuple):
        return b", ".join(map(as_text, value))
    return b"" if value is None else str(value).encode()


class Job:
    """For a with statement. It serves one thread."""

    def __init__(self, progress: Callable[[Progress], object] | None = None) -> None:
        self.handle: int = library.ogmct_job_create()
        if not self.handle:
            raise MemoryError
        self.pending: BaseException | None = None
        self._progress = progress
        self._warnings: list[str] = []
        self._borrowed: list[NDArray[Any]] = []
        self._observer = Observer(self._observe)
        library.ogmct_job_observe(self.handle, self._observer, None)

    def __enter__(self) -> "Job":
        return self

    def __exit__(self, *_: object) -> None:
        library.ogmct_job_destroy(self.handle)

    def set(self, settings: Mapping[str, object]) -> None:
        for name, value in settings.items():
            key = name if "." in name else name.replace("_", ".", 1)
            if isinstance(value, np.ndarray) and value.ndim > 0:
                self.set_array(key, value)
            elif b"\0" in as_text(value):
                raise InputError(f"{key} has a null character")
            else:
                self._check(library.ogmct_job_set(self.handle, key.encode(), as_text(value)))

    def set_array(self, key: str, values: ArrayLike) -> None:
        """Integers stay integers, since the library tells counts and their saturation by that."""
        array = as_real(values, key)
        if not 1 <= array.ndim <= 3 or array.size == 0:
            raise InputError(f"{key} has the shape {array.shape}; it needs 1 to 3 axes, none empty")
        name = "uint8" if array.dtype.kind == "b" else array.dtype.name
        array = np.require(array, "float64" if array.itemsize > 8 else name, ["C", "A"])
        self._borrowed.append(array)
        shape = (1, 1, *array.shape)[-3:]
        self._check(
            library.ogmct_job_set_array(
                self.handle, key.encode(), array.dtype.name.encode(), array.ctypes.data, *shape
            )
        )

    def call(self, function: Callable[..., int], *arguments: object) -> None:
        """Raises what a callback or Ctrl-C raised meanwhile, or else the library's error."""
        with self._deferring_interrupts():
            status = function(self.handle, *arguments)
        for text in self._warnings:
            warnings.warn(text, stacklevel=3)
        if self.pending:
            raise self.pending
        self._check(status)

    def _check(self, status: int) -> None:
        if status:
            message = library.ogmct_job_error(self.handle).decode(errors="replace")
            raise InputError(message) if status == BAD_INPUT else Error(message)

    def _observe(self, _: int, pointer: Any) -> bool:
        event = pointer.contents
        try:
            if event.kind == WARNING:
                self._warnings.append(event.text.decode(errors="replace"))
            elif event.method and self._progress and not self.pending:
                self._progress(Progress(event.method.decode(), event.iteration, event.cost))
        except BaseException as raised:
            self.pending = raised
        return self.pending is not None

    @contextmanager
    def _deferring_interrupts(self) -> Iterator[None]:
        """Python runs a handler on entering a callback, where ctypes would drop its exception."""
        usual = signal.getsignal(signal.SIGINT)
        if not callable(usual) or threading.current_thread() is not threading.main_thread():
            yield
            return

        def defer(number: int, frame: Any) -> None:
            try:
                usual(number, frame)
            except BaseException as raised:
                self.pending = raised

        signal.signal(signal.SIGINT, defer)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
