import base64
import inspect
import re
import subprocess
import sys
import warnings
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np
import ogmct
import pytest
import tifffile
from conftest import ANGLES, disc_sinogram

COUNTS = np.round(100 + 1e4 * np.exp(-np.stack([disc_sinogram()] * 3, axis=1))).astype(np.uint16)
FLATS, DARKS = np.full((2, 3, 48), 10100, np.uint16), np.full((2, 3, 48), 100, np.uint16)
COMMAND = Path(sys.executable).parent / "ogmct"


def write_scan(**compression):
    with h5py.File("scan.h5", "w") as scan:
        scan.create_dataset("exchange/data", data=COUNTS, **compression)
        scan["exchange/theta"] = ANGLES
        scan["exchange/data_white"], scan["exchange/data_dark"] = FLATS, DARKS


def test_a_scan_file_gives_what_the_command_and_its_arrays_give():
    write_scan()
    subprocess.run([COMMAND, "run", "scan.h5", "--set", "penalty.sharpness=1"], check=True)
    expected = tifffile.imread("out/fast.tif")
    assert np.array_equal(ogmct.reconstruct(Path("scan.h5"), sharpness=1).image, expected)
    assert np.array_equal(
        ogmct.reconstruct("out/config.ini", output_report=False, output_directory=None).image,
        expected,
    )
    plain = {"center": "auto", "flats": list(FLATS), "darks": DARKS, "sharpness": 1}
    assert np.array_equal(ogmct.reconstruct(COUNTS, ANGLES, **plain).image, expected)
    assert ogmct.reconstruct("scan.h5", data_rows=1, center=23.5).image.shape == (48, 48)


def test_frames_with_no_geometry_need_their_angles():
    tifffile.imwrite("y.tif", disc_sinogram())
    with pytest.raises(ogmct.InputError, match="needs the angles"):
        ogmct.reconstruct("y.tif")
    with pytest.raises(ogmct.InputError, match="missing.tif"):
        ogmct.reconstruct("missing.tif", ANGLES)
    assert np.array_equal(
        ogmct.reconstruct("y.tif", ANGLES).image, ogmct.reconstruct(disc_sinogram(), ANGLES).image
    )


def test_plain_keywords_are_in_the_signature_and_are_the_same_settings():
    names = inspect.signature(ogmct.reconstruct).parameters
    for name in "center", "flats", "darks", "sharpness", "iterations", "threads":
        assert name in names and f"{name}:" in ogmct.reconstruct.__doc__
    result = ogmct.reconstruct(disc_sinogram(), ANGLES, "ogm1", center=23.25, iterations=0)
    assert result.summary["center"] == 23.25 and len(result.log) == 1
    with pytest.raises(ogmct.InputError, match="center and geometry_center"):
        ogmct.reconstruct(disc_sinogram(), ANGLES, center=1, geometry_center=2)


def test_threads_hold_for_one_call():
    def threads_with(**keywords):
        return ogmct.reconstruct(disc_sinogram(), ANGLES, "fbp", **keywords).summary["threads"]

    usual = threads_with()
    assert threads_with(threads=usual + 1) == usual + 1 and threads_with() == usual
    for count in 0, 1.5, "2", 10**6:
        with pytest.raises(ogmct.InputError, match="threads"):
            threads_with(threads=count)
    assert ogmct.Projector(ANGLES, 8, threads=1).project(np.ones((8, 8))).max() > 7


@pytest.mark.parametrize(
    "typed, meant",
    [
        ("centre", "center"),
        ("iteration", "iterations"),
        ("image_mn", "image_min"),
        ("binning", "prepare_binning"),
        ("thread", "threads"),
    ],
)
def test_a_hint_can_be_typed(typed, meant):
    with pytest.raises(ogmct.InputError, match=f"did you mean {meant}=\\?$"):
        ogmct.reconstruct(disc_sinogram(), ANGLES, **{typed: 1})


def test_a_message_that_names_keys_gives_their_keywords():
    with pytest.warns(
        UserWarning, match=r"solver\.iterations.*in Python: iterations=, solver_tolerance="
    ):
        ogmct.reconstruct(disc_sinogram(), ANGLES, iterations=1)
    with pytest.raises(ogmct.InputError, match=r"image\.png.*\(in Python: image_mask=\)$"):
        ogmct.reconstruct(disc_sinogram(), ANGLES, image_mask="image.png")


def test_a_result_shows_its_image_and_its_warnings_as_text():
    result = ogmct.reconstruct(disc_sinogram(), ANGLES)
    result.summary["warnings"] = ["<script>"]
    page = result._repr_html_()
    assert "&lt;script&gt;" in page and "<script" not in page
    Path("shown.png").write_bytes(base64.b64decode(re.search('base64,([^"]+)', page)[1]))
    Path("a.ini").write_text("[phantom]\nfile = shown.png\n[geometry]\nviews = 1\ncolumns = 48")
    subprocess.run([COMMAND, "simulate", "a.ini"], check=True)
    assert np.corrcoef(tifffile.imread("out/truth.tif").ravel(), result.image.ravel())[0, 1] > 0.999
    assert "cost" in ogmct.minimize(lambda x: (x @ x / 2, x), np.ones(3), 1)._repr_html_()


@pytest.mark.parametrize("name", ["Bitshuffle", "Blosc", "Blosc2", "LZ4", "Zstd"])
def test_plugins_need_no_variable(name, monkeypatch):
    monkeypatch.delenv("HDF5_PLUGIN_PATH", raising=False)
    write_scan()
    expected = ogmct.reconstruct("scan.h5", method="fbp").image
    write_scan(**getattr(hdf5plugin, name)())
    assert np.array_equal(ogmct.reconstruct("scan.h5", method="fbp").image, expected)
    subprocess.run([COMMAND, "run", "scan.h5", "--set", "solver.methods=fbp"], check=True)
    assert np.array_equal(tifffile.imread("out/fbp.tif"), expected)
    with h5py.File("scan.h5") as scan:
        assert np.array_equal(scan["exchange/data"], COUNTS)


@pytest.mark.parametrize("sigma", [0.01, 0.3])
def test_the_proximal_map_solves_its_normal_equations(sigma):
    random = np.random.default_rng(1)
    a = ogmct.Projector(ANGLES[::3], 12)
    matrix = (a @ np.eye(144)).astype(float)
    y = np.ma.masked_greater(random.uniform(0, 5, a.projections_shape), 4.5)
    w, v = random.uniform(0, 3, y.shape), random.normal(size=(12, 12))
    weighted = matrix.T * (w * ~y.mask).ravel()
    expected = np.linalg.solve(
        weighted @ matrix + np.eye(144) / sigma**2, weighted @ y.data.ravel() + v.ravel() / sigma**2
    )
    prox = ogmct.ProximalMap(a, y, w)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for start in None, np.zeros((12, 12)):
            x = prox(v, sigma, start=start)
            assert np.linalg.norm(x.ravel() - expected) < 1.1e-3 * np.linalg.norm(expected)
    with pytest.warns(UserWarning, match="ran out"):
        prox(v, 10, iterations=1)
    for bad in (lambda: prox(v, 0), lambda: prox(v[1:], 1), lambda: ogmct.ProximalMap(a, y, -w)):
        with pytest.raises(ogmct.InputError):
            bad()
