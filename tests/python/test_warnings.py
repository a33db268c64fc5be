"""What a call cannot do, it says."""

import numpy as np
import ogmct
import pytest
from conftest import ANGLES, disc_sinogram

pytestmark = pytest.mark.filterwarnings("error")

CURVATURES = np.array([[1.0, 2, 3], [2, 3, 4]])


def quadratic(x):
    return (CURVATURES * (x - 1) ** 2).sum() / 2, CURVATURES * (x - 1)


def reconstruct(*method, **settings):
    short = {"solver_iterations": 2, "solver_tolerance": 0}
    return ogmct.reconstruct(disc_sinogram(), ANGLES, *method, **short, **settings)


def minimize(**settings):
    return ogmct.minimize(quadratic, np.zeros((2, 3)), 4, **settings)


def projector(**settings):
    return ogmct.Projector(ANGLES, 48, 4, **settings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": ["fbp", "fast"]}, "that of fbp and not that of fast"),
        ({"solver_methods": "gm, fast"}, "that of gm and not that of fast"),
        ({"penalty_beta": "1, 2"}, "that of fast.beta-1 and not that of fast.beta-2"),
        ({"penalty.beta": (1, 2)}, "that of fast.beta-1 and not"),
    ],
)
def test_several_images_draw_a_warning(settings, message):
    with pytest.warns(UserWarning, match=message) as caught:
        reconstruct(**settings)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("call", "name", "value"),
    [
        (reconstruct, "output_directory", "here"),
        (reconstruct, "output_type", "uint16"),
        (reconstruct, "output_report", True),
        (reconstruct, "run_resume", True),
        (reconstruct, "solver_checkpoint", 0),
        (reconstruct, "geometry_angles", ANGLES + 90),
        (minimize, "output_format", "hdf5"),
        (minimize, "penalty_beta", 3),
        (minimize, "image_mask", np.ones((2, 3))),
        (minimize, "solver_start", "zero"),
        (projector, "output_directory", "here"),
        (projector, "image_mask", "circle"),
        (projector, "geometry_tilt", 2),
    ],
)
def test_a_setting_with_no_effect_draws_a_warning(call, name, value):
    with pytest.warns(UserWarning, match=f"{name.replace('_', '.', 1)} has no effect") as caught:
        call(**{name: value})
    assert caught[0].filename == __file__


def test_settings_that_are_met_draw_none():
    image = reconstruct(["fbp"], output_report=False, output_directory=None).image
    assert np.array_equal(image, reconstruct("fbp").image)
    assert minimize(method="fista", image_max=0.5, solver_restart="gradient").image.max() == 0.5
    assert projector(geometry_tilt=0, image_mask="none", penalty_beta=1).shape[1] == 4 * 48 * 48


def test_too_small_a_lipschitz_constant_is_told():
    with pytest.raises(ogmct.InputError, match=r"given as 1, but must be at least (3\.9|4)"):
        ogmct.minimize(quadratic, np.zeros((2, 3)), 1, solver_iterations=15)
    with pytest.warns(UserWarning, match="given as 2, .* may be far from the minimiser"):
        ogmct.minimize(quadratic, np.zeros((2, 3)), 2, "gm")


def test_a_gradient_that_would_be_misread_is_told():
    with pytest.raises(ogmct.InputError, match="the gradient must hold real numbers"):
        ogmct.minimize(lambda x: (0, x * 1j), [1], 1)
    with pytest.warns(UserWarning, match="is it transposed"):
        ogmct.minimize(lambda x: (0, x.T), np.zeros((2, 3)), 1, solver_iterations=1)
