"""A job of the C library: its settings, and calls that behave as Python's do."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ogmct._arrays import for_key
from ogmct._errors import Error, InputError, is_ours, warn
from ogmct._hints import in_python
from ogmct._library import BAD_INPUT, WARNING, Observer, library
from ogmct._settings import Settings, as_path

SIGNALS = signal.valid_signals()


class Progress(NamedTuple):
    """One iteration."""

    method: str
    iteration: int
    cost: float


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

    def read_config(self, path: str | os.PathLike[str]) -> None:
        self._check(library.ogmct_job_read_config(self.handle, as_path(path)))

    def set(self, settings: Settings) -> None:
        for key, value in settings.items():
            if isinstance(value, bytes):
                self._check(library.ogmct_job_set(self.handle, key.encode(), value))
            else:
                self.set_array(key, value)

    def set_array(self, key: str, values: ArrayLike) -> None:
        """Integers stay integers, since the library tells counts and their saturation by that."""
        array, mask = for_key(key, values)
        if not 1 <= array.ndim <= 3 or array.size == 0:
            raise InputError(f"{key} has the shape {array.shape}; it needs 1 to 3 axes, none empty")
        name = "uint8" if array.dtype.kind == "b" else array.dtype.name
        array = np.require(array, "float64" if array.itemsize > 8 else name, ["C", "A"])
        self._lend(key, array.dtype.name, array)
        if mask is not None:
            self._lend(key, "mask", np.ascontiguousarray(mask))

    def call(self, function: Callable[..., int], *arguments: object) -> None:
        """Raises what a callback or a signal's handler raised meanwhile, or the library's error."""
        with self._deferring_signals():
            status = function(self.handle, *arguments)
        for text in self._warnings:
            warn(in_python(text))
        if self.pending is not None:
            raise self.pending
        self._check(status)

    def _lend(self, key: str, kind: str, array: NDArray[Any]) -> None:
        self._borrowed.append(array)
        shape = (1, 1, *array.shape)[-3:]
        self._check(
            library.ogmct_job_set_array(
                self.handle, key.encode(), kind.encode(), array.ctypes.data, *shape
            )
        )

    def _check(self, status: int) -> None:
        if status:
            message = in_python(library.ogmct_job_error(self.handle).decode(errors="replace"))
            raise InputError(message) if status == BAD_INPUT else Error(message)

    def _observe(self, _: int, pointer: Any) -> bool:
        event = pointer.contents
        try:
            if event.kind == WARNING:
                self._warnings.append(event.text.decode(errors="replace"))
            elif event.method and self._progress is not None and self.pending is None:
                self._progress(Progress(event.method.decode(), event.iteration, event.cost))
        except BaseException as raised:
            self.pending = raised
        return self.pending is not None

    @contextmanager
    def _deferring_signals(self) -> Iterator[None]:
        """Python runs a handler on entering a callback, where ctypes would drop its exception."""
        is_main = threading.current_thread() is threading.main_thread()
        usual: dict[int, Any] = {n: signal.getsignal(n) for n in SIGNALS if is_main}

        def defer(number: int, frame: FrameType | None) -> None:
            try:
                usual[number](number, frame)
            except BaseException as raised:
                if not is_ours(frame):
                    raise
                self.pending = raised

        try:
            for number, handler in usual.items():
                if callable(handler):
                    signal.signal(number, defer)
            yield
        finally:
            for number, handler in usual.items():
                if callable(handler) and signal.getsignal(number) is defer:
                    signal.signal(number, handler)
