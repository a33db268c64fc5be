"""The declarations of ogmct.h. ctypes releases the GIL for the length of every call."""

import ctypes
import os
from ctypes import POINTER, c_char_p, c_double, c_float, c_int, c_size_t, c_void_p
from pathlib import Path

BAD_INPUT = 2
WARNING = 1


class Event(ctypes.Structure):
    _fields_ = [
        ("kind", c_int),
        ("text", c_char_p),
        ("method", c_char_p),
        ("iteration", c_size_t),
        ("cost", c_double),
    ]


class RawResult(ctypes.Structure):
    _fields_ = [
        ("method", c_char_p),
        ("stop", c_char_p),
        ("image", POINTER(c_float)),
        ("slices", c_size_t),
        ("size", c_size_t),
        ("log_header", c_char_p),
        ("log", POINTER(c_double)),
        ("log_rows", c_size_t),
        ("log_columns", c_size_t),
        ("rows", c_size_t),
        ("columns", c_size_t),
    ]


Observer = ctypes.CFUNCTYPE(c_int, c_void_p, POINTER(Event))
Function = ctypes.CFUNCTYPE(c_double, c_void_p, POINTER(c_float), POINTER(c_float))
Shape = c_size_t * 3


def load() -> ctypes.CDLL:
    """With the short spin at barriers that the program has, unless the user chose one."""
    is_chosen = "GOMP_SPINCOUNT" in os.environ or "OMP_WAIT_POLICY" in os.environ
    if not is_chosen:
        os.environ["GOMP_SPINCOUNT"] = "500"
    try:
        return ctypes.CDLL(str(Path(__file__).parent / "_native" / "lib" / "libogmct.so"))
    finally:
        if not is_chosen:
            del os.environ["GOMP_SPINCOUNT"]


library = load()


def declare(name: str, result: type | None, *arguments: type) -> None:
    function = getattr(library, f"ogmct_{name}")
    function.restype, function.argtypes = result, arguments


declare("version", c_char_p)
declare("use_threads", c_int, c_int)
declare("job_create", c_void_p)
declare("job_read_config", c_int, c_void_p, c_char_p)
declare("job_destroy", None, c_void_p)
declare("job_observe", None, c_void_p, Observer, c_void_p)
declare("job_set", c_int, c_void_p, c_char_p, c_char_p)
declare(
    "job_set_array", c_int, c_void_p, c_char_p, c_char_p, c_void_p, c_size_t, c_size_t, c_size_t
)
declare("job_reconstruct", c_int, c_void_p)
declare("job_minimize", c_int, c_void_p, Function, c_void_p, c_double, c_size_t, c_void_p)
declare("job_result", POINTER(RawResult), c_void_p, c_size_t)
declare("job_printout", c_char_p, c_void_p)
declare("job_error", c_char_p, c_void_p)
declare("job_create_system", c_int, c_void_p, POINTER(c_void_p))
declare("system_destroy", None, c_void_p)
declare("system_shapes", None, c_void_p, Shape, Shape)
declare("system_project", None, c_void_p, c_void_p, c_void_p)
declare("system_back_project", None, c_void_p, c_void_p, c_void_p)
