"""Keyword arguments as the keys and values of a config."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ogmct._errors import InputError, warn

Settings = dict[str, bytes | NDArray[Any]]

PLAIN_KEYWORDS = {
    "center": "geometry.center",
    "flats": "data.flats",
    "darks": "data.darks",
    "sharpness": "penalty.sharpness",
    "iterations": "solver.iterations",
}
ASKS_FOR_NOTHING = (b"", b"auto", b"no", b"none")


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


def as_path(path: str | os.PathLike[str]) -> bytes:
    if b"\0" in os.fsencode(path):
        raise InputError("the path has a null character")
    return os.fsencode(path)


def keyword_for(key: str) -> str:
    plain = (keyword for keyword, own in PLAIN_KEYWORDS.items() if own == key)
    return next(plain, key.replace(".", "_"))


def settings_of(keywords: Mapping[str, object]) -> Settings:
    settings: Settings = {}
    for name, value in keywords.items():
        key = PLAIN_KEYWORDS.get(name, name if "." in name else name.replace("_", ".", 1))
        if key in settings and (plain := keyword_for(key)) in PLAIN_KEYWORDS and plain in keywords:
            raise InputError(f"{plain} and {key.replace('.', '_')} are one setting; give only one")
        if name in ("flats", "darks") and isinstance(value, list | tuple):
            value = np.ma.asanyarray(value)
        if isinstance(value, np.ndarray) and value.ndim > 0:
            settings[key] = value
        elif b"\0" in as_text(value):
            raise InputError(f"{key} has a null character")
        else:
            settings[key] = as_text(value)
    return settings


def is_one_of(settings: Settings, key: str, *texts: bytes) -> bool:
    """A key that is not given is b""."""
    value = settings.get(key, b"")
    return isinstance(value, bytes) and value in texts


def warn_of_unused(settings: Settings, is_unused: Callable[[str], bool], reason: str) -> None:
    for key in settings:
        if is_unused(key) and not is_one_of(settings, key, *ASKS_FOR_NOTHING):
            warn(f"{key} has no effect, because {reason}")


def is_for_files(key: str) -> bool:
    """Or for commands that the package does not have."""
    return key.startswith(("output.", "run.", "compare.", "bounds.", "info.")) or key in (
        "solver.checkpoint",
        "solver.slab",
        "solver.overlap",
    )
