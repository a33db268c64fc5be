import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import ogmct
import ogmct.torch
import pytest
import torch
from torch.func import grad, hessian, jacfwd, jacrev, jvp, vmap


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


@pytest.mark.parametrize("is_transposed", [False, True])
def test_the_transforms_of_torch_func_agree_with_the_matrix(is_transposed):
    torch.manual_seed(1)
    a = ogmct.Projector([0, 31, 77], 4)
    matrix = torch.tensor(a @ np.eye(16), dtype=torch.float32)
    function, shape = partial(ogmct.torch.project, a), a.image_shape
    if is_transposed:
        function, shape = partial(ogmct.torch.back_project, a), a.projections_shape
        matrix = matrix.T

    def product(flat):
        return function(flat.reshape(shape)).flatten()

    def cost(flat):
        return product(flat).square().sum() / 2

    check = partial(torch.testing.assert_close, atol=1e-4, rtol=1e-4)
    xs = torch.rand(5, matrix.shape[1])
    check(grad(cost)(xs[0]), matrix.T @ matrix @ xs[0])
    check(jvp(product, (xs[0],), (xs[1],)), (matrix @ xs[0], matrix @ xs[1]))
    check(vmap(grad(cost))(xs), xs @ matrix.T @ matrix)
    check(vmap(function, in_dims=2)(xs.T.reshape(*shape, 5)).flatten(1), xs @ matrix.T)
    check(jacrev(product)(xs[0]), matrix)
    check(jacfwd(product)(xs[0]), matrix)
    check(hessian(cost)(xs[0]), matrix.T @ matrix)


def test_the_axis_of_vmap_does_not_pass_for_one_of_the_image():
    a = ogmct.Projector([0, 31, 77], 4)
    with pytest.raises(ogmct.InputError, match=r"shape \(4,\)"):
        vmap(partial(ogmct.torch.project, a))(torch.rand(4, 4))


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


def test_it_works_after_an_openmp_that_cannot_pause():
    """Torch 2.5 loads such a libgomp, for all to use. This is the system's, less that function."""
    path = subprocess.check_output(["gcc", "-print-file-name=libgomp.so.1"], text=True).strip()
    runtime = Path(path).read_bytes()
    assert b"omp_pause_resource_all" in runtime
    Path("libgomp.so.1").write_bytes(runtime.replace(b"omp_pause_", b"omp_other_"))
    first = "import ctypes; ctypes.CDLL('./libgomp.so.1', ctypes.RTLD_GLOBAL)"
    code = f"{first}\nimport ogmct, h5py, torch\n{TOGETHER}"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_torch_is_optional():
    code = "import sys; sys.modules['torch'] = None; import ogmct; import ogmct.torch"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stderr.endswith("ogmct.torch needs PyTorch: pip install torch\n")
