"""How the package tells of faults."""

import sys
import warnings
from types import FrameType


class Error(RuntimeError):
    """The library failed. The message is its own."""


class InputError(Error, ValueError):
    """A setting or an array is at fault."""


def is_ours(frame: FrameType | None) -> bool:
    return frame is not None and frame.f_globals.get("__package__") == __package__


def warn(text: str) -> None:
    """At the caller's line, however deep in the package this is."""
    level = 1
    while is_ours(sys._getframe(level - 1).f_back):
        level += 1
    warnings.warn(text, stacklevel=level + 1)
