import subprocess
import sys
from functools import partial

import numpy as np
import ogmct
import ogmct.torch
import pytest
import torch


@pytest.mark.parametrize("rows", [1, 3])
def test_both_directions_pass_the_gradient_checks(rows):
    torch.manual_seed(1)
    a = ogmct.Projector([0, 31, 77, 140], 5, rows)
    for function, shape in (
        (ogmct.torch.project, a.image_shape),
        (ogmct.torch.back_project, a.projections_shape),
    ):
        x = torch.rand(2, *shape, dtype=torch.float64, requires_grad=True)
        # The functions are linear, so a step that is long enough for float32 loses nothing.
        assert torch.autograd.gradcheck(partial(function, a), x, eps=10)
        assert torch.autograd.gradgradcheck(partial(function, a), x, eps=10)


def test_a_batch_keeps_its_axes_and_type_and_a_wrong_shape_is_refused():
    a = ogmct.Projector([0, 31, 77], 6)
    x = torch.rand(2, 1, 6, 6).transpose(-1, -2)
    y = ogmct.torch.project(a, x)
    assert y.shape == (2, 1, 3, 6) and np.array_equal(y[1, 0], a.project(x[1, 0].numpy()))
    assert ogmct.torch.project(a, x.half()).dtype == torch.float16
    for bad in torch.rand(4, 9), torch.ones(6, 6, dtype=torch.int32):
        with pytest.raises(ogmct.InputError, match="must end with"):
            ogmct.torch.project(a, bad)


TOGETHER = """
import multiprocessing
import numpy as np

def work(_=None):
    with h5py.File("y.h5") as file:
        return ogmct.reconstruct("y.h5:/y", file["angles"][:], threads=2).image

angles = np.arange(0, 180, 4)
with h5py.File("y.h5", "w") as file:
    file["y"] = ogmct.Projector(angles, 48).project(np.pad(np.full((16, 16), 0.02), 16))
    file["angles"] = angles
image = work()
assert abs(image[20:28, 20:28].mean() - 0.02) < 1e-3
assert (torch.ones(500, 500) @ torch.ones(500, 500)).sum() == 500**3
assert np.array_equal(work(), image)
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert np.array_equal(pool.apply_async(work).get(60), image)
"""


@pytest.mark.parametrize("imports", ["ogmct, h5py, torch", "torch, h5py, ogmct"])
def test_it_shares_a_process_with_h5py_and_torch(imports):
    subprocess.run([sys.executable, "-c", f"import {imports}\n{TOGETHER}"], check=True)


def test_torch_is_optional():
    code = "import sys; sys.modules['torch'] = None; import ogmct; import ogmct.torch"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stderr.endswith("ogmct.torch needs PyTorch: pip install torch\n")
