"""Whatever lies under a mask must not matter."""

import numpy as np
import ogmct
import pytest
from conftest import ANGLES, disc_sinogram

pytestmark = pytest.mark.filterwarnings("ignore:.*get weight 0", "ignore:there are no flats")

LOST = np.random.default_rng(1).random((45, 48)) < 0.03


def spoilt(values, mask, junk):
    return np.ma.MaskedArray(np.where(mask, junk, values).astype(values.dtype), mask)


def image_of(projections, angles=ANGLES, **settings):
    short = {"solver_iterations": 3, "solver_tolerance": 0}
    return ogmct.reconstruct(projections, angles, **short, **settings).image


def test_masked_line_integrals_are_as_if_their_weights_were_0():
    y = disc_sinogram()
    expected = image_of(y, data_weights=~LOST)
    masked = spoilt(y, LOST, 9)
    with pytest.warns(UserWarning, match=f"{LOST.sum()} of 2160 measurements get weight 0"):
        assert np.array_equal(image_of(masked), expected)
    assert np.array_equal(image_of(list(masked)), expected)
    assert np.array_equal(image_of(masked.T.copy().T), expected)
    assert np.array_equal(image_of(y, data_weights=spoilt(np.ones(y.shape), LOST, 5)), expected)
    assert np.array_equal(image_of(np.ma.MaskedArray(y)), image_of(y))
    assert masked.data[LOST].min() == 9


def test_each_row_of_a_stack_has_its_own_mask():
    stack = np.stack([disc_sinogram(radius=r) for r in (8, 10, 12)], axis=1)
    mask = np.random.default_rng(2).random(stack.shape) < 0.03
    assert np.array_equal(
        image_of(spoilt(stack, mask, 9), data_rows=slice(1, 3)),
        image_of(stack, data_weights=~mask, data_rows=slice(1, 3)),
    )


@pytest.mark.parametrize("junk", [0, 1500, 65535])
def test_masked_integers_keep_their_saturation(junk):
    """A 12-bit converter, which the reading of 4095 gives away."""
    counts = np.round(4000 * np.exp(-disc_sinogram())).astype(np.uint16)
    counts[tuple(np.argwhere(~LOST)[100])] = 4095
    with pytest.warns(UserWarning, match="0 zero or negative, 1 saturated"):
        image = image_of(spoilt(counts, LOST, junk))
    floats = np.where(LOST, np.nan, counts)
    assert np.array_equal(image, image_of(floats, data_kind="counts", data_saturation=4095))


def test_masked_integers_keep_their_kind():
    """As floats these would be taken for line integrals."""
    integers = np.round(40 * disc_sinogram()).astype(np.int16)
    with pytest.raises(ogmct.InputError, match="integers that are 0 at the detector's ends"):
        image_of(spoilt(integers, LOST, 7))
    assert np.array_equal(
        image_of(spoilt(integers, LOST, 7), data_kind="attenuation"),
        image_of(integers, data_kind="attenuation", data_weights=~LOST),
    )


def test_masked_flats_and_darks_are_left_out_of_their_means():
    counts = np.round(100 + 1000 * np.exp(-disc_sinogram())).astype(np.uint16)
    flats, darks = np.full((2, 48), 1100, np.uint16), np.full((2, 48), 100, np.uint16)
    mask = np.arange(96).reshape(2, 48) % 5 == 0
    masked = {"data_flats": spoilt(flats, mask, 7), "data_darks": spoilt(darks, mask, 900)}
    assert np.array_equal(
        image_of(counts, **masked), image_of(counts, data_flats=flats, data_darks=darks)
    )
    masked["data_flats"][:, 20] = np.ma.masked
    with pytest.warns(UserWarning, match="45 in dead pixels"):
        image_of(counts, **masked)


@pytest.mark.parametrize("layout", ["projections", "sinograms"])
def test_a_view_whose_angle_is_masked_is_dropped(layout):
    is_lost = np.arange(45) % 9 == 4
    stack = np.stack([disc_sinogram()] * 2, axis=1)
    expected = image_of(stack[~is_lost], ANGLES[~is_lost])
    stack = stack if layout == "projections" else stack.swapaxes(0, 1)
    angles = spoilt(ANGLES, is_lost, -999)
    assert np.array_equal(image_of(stack, angles, data_layout=layout), expected)
    with pytest.raises(ogmct.InputError, match="geometry.angles has masked values"):
        ogmct.Projector(angles, 48)


def test_a_frame_whose_key_is_masked_is_dropped():
    frames = disc_sinogram()[:, None, :].copy()
    is_lost = np.arange(45) == 7
    frames[is_lost] = 9
    keys = np.ma.MaskedArray(np.zeros(45, np.uint8), is_lost)
    assert np.array_equal(
        image_of(frames, data_image_key=keys), image_of(frames[~is_lost], ANGLES[~is_lost])
    )


@pytest.mark.parametrize("key", ["image_mask", "solver_start"])
def test_masked_pixels_are_0(key):
    mask = np.random.default_rng(3).random((48, 48)) < 0.1
    pixels = np.full((48, 48), 0.01)
    assert np.array_equal(
        image_of(disc_sinogram(), **{key: spoilt(pixels, mask, 9)}),
        image_of(disc_sinogram(), **{key: pixels * ~mask}),
    )


def test_the_projector_takes_masked_values_as_0():
    a, y = ogmct.Projector(ANGLES, 48), spoilt(disc_sinogram(), LOST, 9)
    back = a.back_project(y.filled(0))
    flat = y.ravel()
    for product in (a.back_project(y), a.T @ flat, a.H @ flat, a.rmatvec(flat), flat @ a):
        assert np.array_equal(product.ravel(), back.ravel())
    x = np.ma.masked_greater(back, back.mean())
    ahead = a.project(x.filled(0))
    for product in (a.project(x), a @ x.ravel(), a.matvec(x.ravel()), a.matmat(x.reshape(-1, 1))):
        assert np.array_equal(product.ravel(), ahead.ravel())


def test_minimize_takes_masked_values_as_0():
    target = np.ma.MaskedArray([1.0, 2, 3], [False, True, False])
    start = np.ma.MaskedArray([5, 5, 5], target.mask)
    x = ogmct.minimize(lambda x: (((x - target) ** 2).sum() / 2, x - target), start, 2)
    assert x.image == pytest.approx([1, 0, 3], abs=1e-3)
