"""How many threads a call uses."""

from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral

from ogmct._errors import InputError
from ogmct._library import library

MOST_THREADS = 1024


def check_threads(count: object) -> None:
    if count is not None and not (isinstance(count, Integral) and 1 <= int(count) <= MOST_THREADS):
        raise InputError(
            f"threads is {count!r}, but must be a whole number from 1 to {MOST_THREADS}"
        )


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """For the calling thread alone. None changes nothing."""
    check_threads(count)
    before = library.ogmct_use_threads(int(count or 0))
    try:
        yield
    finally:
        library.ogmct_use_threads(before)
