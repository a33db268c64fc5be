"""Model-based CT reconstruction on a CPU or a GPU.

Start with `reconstruct`. Settings are the keys of a config with an underscore for the dot, such as
``penalty_beta=100``. An array may stand wherever a config would name a file.
"""

from ogmct._errors import Error, InputError
from ogmct._job import Progress
from ogmct._library import library
from ogmct._projector import Projector
from ogmct._proximal import ProximalMap
from ogmct._solve import Result, minimize, reconstruct

__all__ = [
    "Error",
    "InputError",
    "Progress",
    "Projector",
    "ProximalMap",
    "Result",
    "minimize",
    "reconstruct",
]
__version__: str = library.ogmct_version().decode()
