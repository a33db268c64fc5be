"""A and its transpose as differentiable functions of PyTorch's tensors.

The work is done on the CPU, in float32. A result has its argument's type and device.
"""

from typing import Any

import numpy as np

try:
    import torch
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError("ogmct.torch needs PyTorch: pip install torch") from missing

from ogmct._errors import InputError
from ogmct._projector import Projector

__all__ = ["back_project", "project"]


def _apply(tensor: torch.Tensor, projector: Projector, is_transposed: bool) -> torch.Tensor:
    shapes = projector.image_shape, projector.projections_shape
    given, made = shapes[::-1] if is_transposed else shapes
    if not tensor.is_floating_point() or tuple(tensor.shape[-len(given) :]) != given:
        raise InputError(
            f"the tensor is {tensor.dtype} of the shape {tuple(tensor.shape)}, "
            f"but must be floating point, and its shape must end with {given}"
        )
    operation = projector.back_project if is_transposed else projector.project
    batch = tensor.detach().to("cpu", torch.float32).numpy().reshape(-1, *given)
    results = np.empty((len(batch), *made), np.float32)
    for index, item in enumerate(batch):
        results[index] = operation(item)
    return torch.from_numpy(results.reshape(*tensor.shape[: -len(given)], *made)).to(tensor)


class _Product(torch.autograd.Function):  # type: ignore[misc]
    """The gradient is a product too, so derivatives of any order work."""

    @staticmethod
    def forward(
        context: Any, tensor: torch.Tensor, projector: Projector, is_transposed: bool
    ) -> torch.Tensor:
        context.transpose = projector, not is_transposed
        return _apply(tensor, projector, is_transposed)

    @staticmethod
    def backward(context: Any, gradient: torch.Tensor) -> tuple[torch.Tensor, None, None]:
        return _Product.apply(gradient, *context.transpose), None, None


def project(projector: Projector, images: torch.Tensor) -> torch.Tensor:
    """A times an image. Any axes before the image's own are a batch."""
    return _Product.apply(images, projector, False)


def back_project(projector: Projector, projections: torch.Tensor) -> torch.Tensor:
    """The transpose of A times projections. Any axes before their own are a batch."""
    return _Product.apply(projections, projector, True)
