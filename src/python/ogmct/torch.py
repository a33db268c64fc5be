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


def _shapes(projector: Projector, is_transposed: bool) -> tuple[tuple[int, ...], ...]:
    """Of what a product takes, and of what it gives."""
    shapes = projector.image_shape, projector.projections_shape
    return shapes[::-1] if is_transposed else shapes


class _Product(torch.autograd.Function):  # type: ignore[misc]
    """Its derivatives and its batches are products too, so torch.func's transforms nest."""

    @staticmethod
    def forward(tensor: torch.Tensor, projector: Projector, is_transposed: bool) -> torch.Tensor:
        given, made = _shapes(projector, is_transposed)
        operation = projector.back_project if is_transposed else projector.project
        batch = tensor.detach().to("cpu", torch.float32).numpy(force=True).reshape(-1, *given)
        results = np.empty((len(batch), *made), np.float32)
        for index, item in enumerate(batch):
            results[index] = operation(item)
        return torch.from_numpy(results.reshape(*tensor.shape[: -len(given)], *made)).to(tensor)

    @staticmethod
    def setup_context(context: Any, inputs: tuple[Any, ...], _: torch.Tensor) -> None:
        context.projector, context.is_transposed = inputs[1:]

    @staticmethod
    def backward(context: Any, gradient: torch.Tensor) -> tuple[torch.Tensor, None, None]:
        return _Product.apply(gradient, context.projector, not context.is_transposed), None, None

    @staticmethod
    def jvp(context: Any, tangent: torch.Tensor, *_: None) -> torch.Tensor:
        return _Product.apply(tangent, context.projector, context.is_transposed)

    @staticmethod
    def vmap(
        _: Any, axes: tuple[int, ...], tensor: torch.Tensor, *matrix: Any
    ) -> tuple[torch.Tensor, int]:
        return _Product.apply(tensor.movedim(axes[0], 0), *matrix), 0


def _multiply(tensor: torch.Tensor, projector: Projector, is_transposed: bool) -> torch.Tensor:
    """The shape is checked here, where an axis that vmap maps over is hidden."""
    given = _shapes(projector, is_transposed)[0]
    if not tensor.is_floating_point() or tuple(tensor.shape[-len(given) :]) != given:
        raise InputError(
            f"the tensor is {tensor.dtype} of the shape {tuple(tensor.shape)}, "
            f"but must be floating point, and its shape must end with {given}"
        )
    return _Product.apply(tensor, projector, is_transposed)


def project(projector: Projector, images: torch.Tensor) -> torch.Tensor:
    """A times an image. Any axes before the image's own are a batch."""
    return _multiply(images, projector, False)


def back_project(projector: Projector, projections: torch.Tensor) -> torch.Tensor:
    """The transpose of A times projections. Any axes before their own are a batch."""
    return _multiply(projections, projector, True)
