import os
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("OGMCT_BUILD", ROOT / "build"))
ANGLES = np.arange(0, 180, 4.0)


def disc_sinogram(columns=48, x=5.0, y=-3.0, radius=12.0, value=0.02):
    """From the formula for a chord, in the frame of docs/geometry.md."""
    a = np.radians(ANGLES)[:, None]
    u = np.arange(columns) - (columns - 1) / 2 - x * np.cos(a) - y * np.sin(a)
    return 2 * value * np.sqrt(np.maximum(radius**2 - u**2, 0))


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OMP_WAIT_POLICY", "passive")


@pytest.fixture
def prefix(monkeypatch):
    """The installation that scripts/test-installed.sh has made, as a user would set it up."""
    installed = BUILD / "prefix"
    libraries = next(installed.glob("lib*/**/libogmct.so")).parent
    monkeypatch.setenv("PATH", f"{installed / 'bin'}:{os.environ['PATH']}")
    monkeypatch.setenv("PKG_CONFIG_PATH", str(libraries / "pkgconfig"))
    monkeypatch.setenv("LD_LIBRARY_PATH", str(libraries))
    monkeypatch.setenv("CMAKE_PREFIX_PATH", str(installed))
    return installed
