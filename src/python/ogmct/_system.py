"""A system matrix of the C library, which copies, pickles and forks as Python's objects do."""

import copy
import ctypes
import os
import threading
import weakref
from collections.abc import Callable
from typing import Any

from ogmct._arrays import Floats
from ogmct._errors import InputError
from ogmct._job import Job
from ogmct._library import Shape, library
from ogmct._settings import Settings

Shapes = tuple[tuple[int, ...], tuple[int, ...]]


class System:
    """It keeps its settings, so that it can be built anew where its handle means nothing."""

    def __init__(self, settings: Settings, shapes: Shapes | None = None) -> None:
        self.lock = threading.Lock()
        self._settings = copy.deepcopy(settings)
        self._handle = ctypes.c_void_p()
        self.shapes = self._build(shapes)
        living.add(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return System, (self._settings, self.shapes)

    def apply(self, operation: Callable[..., None], given: Floats, result: Floats) -> None:
        with self.lock:
            if not self._handle:
                self._build(self.shapes)
            operation(self._handle, given.ctypes.data, result.ctypes.data)

    def recover_from_fork(self) -> None:
        """A thread that was in a call is gone, with the lock held and its work half done."""
        if self.lock.locked():
            self._handle = ctypes.c_void_p()
        self.lock = threading.Lock()

    def _build(self, expected: Shapes | None) -> Shapes:
        """Returns the shapes of the image and the projections."""
        handle = ctypes.c_void_p()
        # Before the call, which may build the system and then raise a warning as an error.
        weakref.finalize(self, library.ogmct_system_destroy, handle).atexit = False
        with Job() as job:
            job.set(self._settings)
            job.call(library.ogmct_job_create_system, ctypes.byref(handle))
        image, projections = Shape(), Shape()
        library.ogmct_system_shapes(handle, image, projections)
        shapes = tuple(image), tuple(projections)
        if expected not in (None, shapes):
            raise InputError("a file that the projector's settings name has changed its shape")
        self._handle = handle
        return shapes


living: weakref.WeakSet[System] = weakref.WeakSet()


def recover_from_fork() -> None:
    for system in living:
        system.recover_from_fork()


os.register_at_fork(after_in_child=recover_from_fork)
