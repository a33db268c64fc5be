import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import ogmct
import pytest
import tifffile
from conftest import ANGLES, disc_sinogram
from scipy.sparse.linalg import LinearOperator, lsqr

ENDLESS = {"solver_iterations": 10**9, "solver_tolerance": 0}


def test_a_disc_comes_back_where_it_was_with_its_value():
    result = ogmct.reconstruct(disc_sinogram(), ANGLES, image_min=0, geometry_center="auto")
    image, log = result
    assert image.shape == (48, 48) and image.dtype == np.float32
    assert image[22:32, 24:34].mean() == pytest.approx(0.02, rel=0.01)
    rows, columns = np.indices(image.shape)
    assert np.average(columns, weights=image) == pytest.approx(23.5 + 5, abs=0.1)
    assert np.average(rows, weights=image) == pytest.approx(23.5 + 3, abs=0.1)
    assert list(log["iteration"]) == list(range(len(log))) and log["cost"][-1] < log["cost"][0]
    assert result.summary["center"] == pytest.approx(23.5, abs=0.2)
    assert not list(Path().iterdir())


def test_an_oblong_off_the_axis_is_that_part_of_the_square():
    oblong = {"image_size": "20x12", "image_center": (5, -3)}
    part = np.s_[21:33, 19:39]
    square, _ = ogmct.reconstruct(disc_sinogram(), ANGLES, "fbp")
    image, _ = ogmct.reconstruct(disc_sinogram(), ANGLES, "fbp", **oblong)
    np.testing.assert_allclose(image, square[part], atol=2e-4)
    projector = ogmct.Projector(ANGLES, 48, **oblong)
    assert projector.image_shape == (12, 20)
    padded = np.zeros((48, 48))
    padded[part] = np.random.default_rng(1).random((12, 20))
    expected = ogmct.Projector(ANGLES, 48).project(padded)
    np.testing.assert_allclose(projector.project(padded[part]), expected, atol=1e-3)


def test_the_package_and_its_command_give_the_same_bits():
    stack = np.stack([disc_sinogram(radius=r) for r in (8, 10, 12)], axis=1)
    np.save("scan.npy", stack)
    Path("scan.ini").write_text("[data]\nprojections = scan.npy\n[solver]\nmethods = ogm1")
    subprocess.run([Path(sys.executable).parent / "ogmct", "run", "scan.ini"], check=True)
    image, log = ogmct.reconstruct(stack, ANGLES, "ogm1")
    assert np.array_equal(image, tifffile.imread("out/ogm1.tif"))
    assert np.array_equal(
        log["cost"], np.genfromtxt("out/ogm1.csv", delimiter=",", names=True)["cost"]
    )


def test_the_command_finds_the_phantoms_and_configs_by_name():
    words = ["simulate", "cone", "--set", "phantom.file=defrise", "--set", "geometry.views=1"]
    subprocess.run([sys.executable, "-m", "ogmct", *words], check=True)
    assert tifffile.imread("out/truth.tif")[64, 64, 64] == pytest.approx(0.06)


@pytest.mark.parametrize("dtype", ["u1", "i2", ">u2", "i8", "f2", ">f4", "f8", np.longdouble])
def test_any_real_type_and_strides_will_do(dtype):
    counts = np.round(200 * np.exp(-disc_sinogram()))
    settings = {"data_flats": np.full((2, 48), 200), "prepare_stripes": False}
    expected = ogmct.reconstruct(counts, ANGLES, "fbp", **settings).image
    strided = np.repeat(counts.T[::-1].astype(dtype), 2, axis=0)[::-2].T
    assert not strided.flags.c_contiguous
    image = ogmct.reconstruct(strided, [int(a) for a in ANGLES], "fbp", **settings).image
    assert np.array_equal(image, expected)


def test_a_region_has_its_own_shape():
    whole = ogmct.reconstruct(disc_sinogram(), ANGLES).image
    part = ogmct.reconstruct(disc_sinogram(), ANGLES, image_region=np.s_[5:30, 20:]).image
    assert np.array_equal(part, whole[20:, 5:30])


def test_settings_take_python_values():
    mask = np.zeros((32, 32), bool)
    mask[8:, 8:] = True
    settings = {"image_size": np.int32(32), "image_mask": mask, "data_views": slice(0, None, 2)}
    image = ogmct.reconstruct(
        disc_sinogram(), ANGLES, "fbp", prepare_hardening=[2, 0], **settings
    ).image
    assert not image[~mask].any()
    assert image[15:23, 17:25].mean() == pytest.approx(0.04, rel=0.03)


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        ((disc_sinogram(), ANGLES[1:]), {}, "has 44 values, but data.projections has 45 views"),
        ((disc_sinogram(), ANGLES), {"penalty_bta": 1}, "did you mean penalty.beta"),
        ((disc_sinogram(), ANGLES), {"image_size": np.ones(2)}, "image.size takes no array"),
        ((disc_sinogram(), ANGLES), {"solver_memory": "1M"}, "the problem needs"),
        ((disc_sinogram(), ANGLES), {"penalty_beta": [1, 2]}, "one method and one beta"),
        ((disc_sinogram() * 1j, ANGLES), {}, "must hold real numbers"),
        ((np.zeros((0, 4)), []), {}, "none empty"),
        ((ANGLES, ANGLES), {}, "need 2 or 3 axes"),
    ],
)
def test_bad_input_raises_the_message(arguments, settings, message):
    with pytest.raises(ogmct.InputError, match=message):
        ogmct.reconstruct(*arguments, **settings)


def test_warnings_are_pythons():
    sinogram = disc_sinogram()
    sinogram[3, 4:16] = np.nan  # over 0.1% of the readings; fewer draw only a note
    with pytest.warns(UserWarning, match="12 not finite") as caught:
        ogmct.reconstruct(sinogram, ANGLES, "fbp")
    assert caught[0].filename == __file__


def test_an_exception_from_the_callback_cancels():
    seen = []

    def watch(progress):
        seen.append(progress[:2])
        if progress.iteration == 3:
            raise StopAsyncIteration

    with pytest.raises(StopAsyncIteration):
        ogmct.reconstruct(disc_sinogram(), ANGLES, "gm", progress=watch, **ENDLESS)
    assert seen == [("gm", i) for i in range(4)]


def test_ctrl_c_interrupts_and_leaves_the_handler_as_it_was():
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        ogmct.reconstruct(disc_sinogram(), ANGLES, "gm", **ENDLESS)
    assert signal.signal(signal.SIGINT, usual) is signal.default_int_handler


def test_other_threads_run_during_a_call():
    """The projector holds its lock only around the call into C."""
    projector = ogmct.Projector(np.arange(2000) / 10, 512)
    image, ticks = np.ones((512, 512), np.float32), 0
    with ThreadPoolExecutor() as pool:
        call = pool.submit(projector.project, image)
        while not call.done():
            ticks += projector._system.lock.locked()
            time.sleep(0)
    assert ticks > 100


def test_two_reconstructions_run_at_once():
    scans = [disc_sinogram(radius=r) for r in range(6, 14)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda scan: ogmct.reconstruct(scan, ANGLES).image, scans))
    for scan, image in zip(scans, together, strict=True):
        assert np.array_equal(image, ogmct.reconstruct(scan, ANGLES).image)


def test_the_projector_is_a_linear_operator():
    projector = ogmct.Projector(ANGLES, 48)
    assert isinstance(projector, LinearOperator) and projector.shape == (45 * 48, 48 * 48)
    image = lsqr(projector, disc_sinogram().ravel(), iter_lim=15)[0].reshape(48, 48)
    assert image[22:32, 24:34].mean() == pytest.approx(0.02, rel=0.02)
    with pytest.raises(ValueError, match=r"must have \(48, 48\)"):
        projector.project(np.ones((47, 48)))


def test_a_cone_is_matched_and_has_its_axes_in_order():
    cone = {"geometry_type": "cone", "geometry_source_origin": 90, "geometry_source_detector": 90}
    projector = ogmct.Projector(ANGLES, 20, rows=12, image_slices=7, **cone)
    random = np.random.default_rng(1)
    x, y = random.random((7, 20, 20)), random.random((45, 12, 20))
    assert np.vdot(projector.project(x), y) == pytest.approx(
        np.vdot(x, projector.back_project(y)), rel=1e-5
    )
    x[:6] = 0
    rows = projector.project(x).sum(axis=(0, 2))
    assert np.average(np.arange(12), weights=rows) == pytest.approx(5.5 + 3, abs=0.1)


def quadratic(x):
    curvature = np.array([[1, 2], [3, 4]])
    return (curvature * (x - 1) ** 2).sum() / 2, curvature * (x - 1)


@pytest.mark.parametrize(
    "method", ["gm", "heavy-ball", "fgm1", "fgm2", "ogm1", "ogm2", "fista", "pogm", "fast"]
)
def test_every_method_minimises_a_python_function(method):
    start = np.zeros((2, 2), int)
    x, log = ogmct.minimize(quadratic, start, 5, method)
    assert x == pytest.approx(np.ones((2, 2)), abs=1e-3)
    assert log["cost"][0] == 5 and not start.any()


def test_minimize_keeps_bounds_and_passes_failures_on():
    assert ogmct.minimize(quadratic, np.zeros((2, 2)), 5, "fista", image_max=0.5).image.min() == 0.5
    with pytest.raises(ZeroDivisionError):
        ogmct.minimize(lambda x: 1 // 0, [0], 1)
    with pytest.raises(ogmct.InputError, match="the gradient has 1 values, not 2"):
        ogmct.minimize(lambda x: (0, 0), [0, 0], 1)
    with pytest.raises(ogmct.InputError, match="Lipschitz constant is 0"):
        ogmct.minimize(quadratic, np.zeros((2, 2)), 0)
    with pytest.raises(ogmct.Error, match="the cost is not finite"):
        ogmct.minimize(lambda x: (np.inf, x), [0], 1)


def test_vectors_stand_in_for_angles():
    sin, cos, zero = np.sin(np.radians(ANGLES)), np.cos(np.radians(ANGLES)), 0 * ANGLES
    vectors = np.transpose(
        [-sin, cos, zero, zero, zero, zero, cos, sin, zero, zero, zero, zero + 1]
    )
    expected = ogmct.reconstruct(disc_sinogram(), ANGLES, "fbp").image
    for table in vectors, vectors.reshape(-1, 4, 3):
        image = ogmct.reconstruct(disc_sinogram(), table, "fbp").image
        assert np.allclose(image, expected, atol=1e-6)
    vectors[7, 6:9] = 0
    with pytest.raises(ogmct.InputError, match="view 7"):
        ogmct.Projector(vectors, 48)
