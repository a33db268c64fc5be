"""What was written for release 0.1 works with the installed library and the Python package."""

import inspect
import json
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
import ogmct
import pytest
from conftest import ANGLES, BUILD, ROOT, disc_sinogram
from scipy.sparse.linalg import LinearOperator

HEADER = ROOT / "tests/fixtures/release-0.1/ogmct.h"
CLIENT = ROOT / "tests/release/client.c"
NAMES = {"Error", "InputError", "Progress", "Projector", "Result", "minimize", "reconstruct"}
COLUMNS = tuple(HEADER.with_name("ogm1.csv").read_text().split()[0].split(","))


def output_of(*words: object) -> str:
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def write_project(*lines: str) -> None:
    Path("client").mkdir()
    start = "cmake_minimum_required(VERSION 3.17)"
    Path("client/CMakeLists.txt").write_text("\n".join([start, *lines]))


def test_a_project_that_asks_for_the_release_builds_and_runs(prefix: Path) -> None:
    write_project(
        "project(client C)",
        "find_package(ogmct 0.1 REQUIRED)",
        f'add_executable(client "{CLIENT}")',
        "target_link_libraries(client PRIVATE ogmct::ogmct)",
        "target_compile_options(client PRIVATE -Wall -Werror)",
    )
    output_of("cmake", "-S", "client", "-B", "build")
    output_of("cmake", "--build", "build")
    output_of("build/client")


def test_a_program_built_with_the_old_header_finds_every_symbol(prefix: Path) -> None:
    flags = output_of("pkg-config", "--libs", "ogmct >= 0.1").split()
    output_of("cc", "-I", HEADER.parent, CLIENT, "-o", "client", *flags)
    declared = re.findall(r"^(?!typedef)\w.*?\b(ogmct_\w+)\(", HEADER.read_text(), re.M)
    assert set(re.findall(r"ogmct_\w+", output_of("nm", "-u", "client"))) == set(declared)
    assert re.search(r"NEEDED +libogmct\.so\.0\n", output_of("objdump", "-p", "client"))
    output_of("./client")


@pytest.mark.parametrize("version", ["1.0.0", "2.0.0"])
def test_a_later_version_keeps_the_soname_and_serves_for_the_release(version: str) -> None:
    """Configuring writes the package's files, so nothing needs to be compiled."""
    for folder in ("cmake", "docs", "src"):
        shutil.copytree(ROOT / folder, f"source/{folder}")
    project = (ROOT / "CMakeLists.txt").read_text()
    later, count = re.subn(r"(?<=project\(ogmct VERSION )\S+", version, project)
    assert count == 1
    Path("source/CMakeLists.txt").write_text(later)
    options = ["-DOGMCT_TESTS=OFF", "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON"]
    output_of("cmake", "-S", "source", "-B", "later", *options)
    targets = next(Path("later").glob("CMakeFiles/Export/**/ogmctConfig-release.cmake"))
    assert 'IMPORTED_SONAME_RELEASE "libogmct.so.0"' in targets.read_text()

    Path("later/ogmctConfig.cmake").write_text('message(STATUS "found ${ogmct_VERSION}")')
    write_project("project(client NONE)", "find_package(ogmct 0.1 REQUIRED)")
    found = output_of("cmake", "-S", "client", "-B", "build", f"-Dogmct_DIR={Path.cwd()}/later")
    assert f"found {version}" in found


def test_a_debian_package_that_links_the_library_allows_later_versions() -> None:
    output_of("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", ".")
    rule = output_of("dpkg-deb", "--info", next(Path().glob("ogmct_*.deb")), "shlibs")
    assert rule.startswith("libogmct 0 ogmct (>= ")


def test_every_public_name_is_there() -> None:
    assert set(ogmct.__all__) >= NAMES and all(hasattr(ogmct, name) for name in NAMES)
    assert issubclass(ogmct.Error, RuntimeError)
    assert issubclass(ogmct.InputError, ogmct.Error) and issubclass(ogmct.InputError, ValueError)
    assert issubclass(ogmct.Projector, LinearOperator)
    assert ogmct.Progress._fields[:3] == ("method", "iteration", "cost")
    assert Path(ogmct.__file__).with_name("py.typed").exists()


def test_the_package_brings_the_program() -> None:
    version = f"ogmct {ogmct.__version__}\n"
    assert output_of(sys.executable, "-m", "ogmct", "--version") == version
    assert output_of(Path(sys.executable).with_name("ogmct"), "--version") == version


# Each name, with the parameters that it had.
SIGNATURES: dict[str, Callable[..., None]] = {
    "reconstruct": lambda projections, angles, method="fast", *, progress=None, **settings: None,
    "minimize": lambda function, start, lipschitz, method="ogm1", *, progress=None, **settings: (
        None
    ),
    "Projector": lambda angles, columns, rows=1, **settings: None,
    "Projector.project": lambda self, image: None,
    "Projector.back_project": lambda self, projections: None,
    "Progress": lambda method, iteration, cost: None,
    "Result": lambda image, log: None,
}


@pytest.mark.parametrize("name", SIGNATURES)
def test_every_parameter_keeps_its_name_place_and_default(name: str) -> None:
    now = inspect.signature(attrgetter(name)(ogmct)).parameters
    then = inspect.signature(SIGNATURES[name]).parameters
    for place, old in enumerate(then.values()):
        assert now[old.name].kind == old.kind
        # One that had to be given may become optional: every earlier call gave it.
        assert old.default is old.empty or now[old.name].default == old.default
        assert old.kind != old.POSITIONAL_OR_KEYWORD or list(now)[place] == old.name
    assert all(now[added].default is not inspect.Parameter.empty for added in now.keys() - then)


def test_a_reconstruction_has_its_attributes() -> None:
    seen: list[Any] = []
    result = ogmct.reconstruct(
        disc_sinogram(), ANGLES, "ogm1", progress=seen.append, solver_iterations=2
    )
    image, log = result
    assert isinstance(result, ogmct.Result) and image is result.image and log is result.log
    assert image.shape == (48, 48) and image.dtype == np.float32
    assert log.dtype.names[: len(COLUMNS)] == COLUMNS
    assert result.summary.keys() >= json.loads(HEADER.with_name("summary.json").read_text()).keys()
    assert isinstance(seen[-1], ogmct.Progress)
    assert (seen[-1].method, seen[-1].iteration, seen[-1].cost) == ("ogm1", 2, log["cost"][-1])


def test_a_minimisation_has_its_attributes() -> None:
    result = ogmct.minimize(lambda x: (x @ x / 2, x), np.ones(3), 2, solver_iterations=30)
    x, log = result
    assert isinstance(result, ogmct.Result) and x.shape == (3,) and abs(x).max() < 1e-3
    assert log.dtype.names[: len(COLUMNS)] == COLUMNS
    assert result.summary["stop"] == "iterations"


def test_a_projector_has_its_attributes() -> None:
    a = ogmct.Projector(ANGLES, 8, 2, image_size=6)
    assert a.image_shape == (2, 6, 6) and a.projections_shape == (45, 2, 8)
    assert a.shape == (45 * 2 * 8, 2 * 6 * 6) and a.dtype == np.float32
    y = a.project(np.ones(a.image_shape))
    assert np.array_equal(a @ np.ones(a.shape[1]), y.ravel())
    assert np.array_equal(a.T @ y.ravel(), a.back_project(y).ravel())
