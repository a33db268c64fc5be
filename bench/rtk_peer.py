"""RTK on the CPU, in ogmct's frame. RTK's (x, y, z) is our (x, z, -y), and its angle is ours."""

import time
from dataclasses import dataclass
from typing import Any

import itk
import numpy as np
from harness import THREADS
from itk import RTK
from numpy.typing import NDArray

Array = NDArray[Any]
Image = itk.Image[itk.F, 3]
SIZE, DETECTOR, VIEWS, PITCH, SOURCE_ORIGIN, SOURCE_DETECTOR = 256, 384, 360, 2, 750, 1500

itk.MultiThreaderBase.SetGlobalMaximumNumberOfThreads(THREADS)
itk.MultiThreaderBase.SetGlobalDefaultNumberOfThreads(THREADS)


@dataclass
class Scan:
    """`shift` is from the detector's middle to the centre, in columns and rows.

    `turns` gives other views than the circle's: for each, RTK's gantry, out-of-plane and in-plane
    angles."""

    shift: tuple[float, float] = (0, 0)
    turns: Array | None = None

    def geometry(self) -> Any:
        geometry = RTK.ThreeDCircularProjectionGeometry.New()
        circle = [(360 * view / VIEWS, 0, 0) for view in range(VIEWS)]
        for gantry, *others in circle if self.turns is None else self.turns.tolist():
            offsets = (-PITCH * pixels for pixels in self.shift)
            geometry.AddProjection(SOURCE_ORIGIN, SOURCE_DETECTOR, gantry, *offsets, *others)
        return geometry

    def vectors(self) -> Array:
        """The table for geometry.vectors, from RTK's own matrices."""
        geometry, rows = self.geometry(), []
        for view in range(len(geometry.GetGantryAngles())):
            place = geometry.GetProjectionCoordinatesToFixedSystemMatrix(view)
            across, up, _, middle = itk.array_from_matrix(place)[:3].T
            source = np.array(geometry.GetSourcePosition(view))[:3]
            rows.append([source, middle, PITCH * across, PITCH * up])
        return np.asarray(np.array(rows)[..., [0, 2, 1]] * [1, -1, 1]).reshape(-1, 12)

    def run(self, stage: Any, *inputs: Any) -> tuple[Array, float]:
        for index, image in enumerate(inputs):
            stage.SetInput(index, image)
        stage.SetGeometry(self.geometry())
        begun = time.perf_counter()
        stage.Update()
        seconds = time.perf_counter() - begun
        return itk.array_from_image(stage.GetOutput()), seconds

    def project(self, volume: Array) -> tuple[Array, float]:
        stage = RTK.JosephForwardProjectionImageFilter[Image, Image].New()
        views = VIEWS if self.turns is None else len(self.turns)
        empty = as_projections(np.zeros((views, DETECTOR, DETECTOR)))
        return self.run(stage, empty, as_volume(volume))

    def time_back_projection(self, projections: Array) -> float:
        stage = RTK.JosephBackProjectionImageFilter[Image, Image].New()
        return self.run(stage, as_volume(), as_projections(projections))[1]

    def fdk(self, projections: Array) -> tuple[Array, float]:
        stage = RTK.FDKConeBeamReconstructionFilter[Image].New()
        volume, seconds = self.run(stage, as_volume(), as_projections(projections))
        return volume.transpose(1, 0, 2), seconds

    def simulate_head(self, scale: float) -> tuple[Array, Array]:
        """The exact projections of RTK's own Shepp-Logan head, and its drawing of that."""
        scanner = RTK.SheppLoganPhantomFilter[Image, Image].New(PhantomScale=scale)
        drawer = RTK.DrawSheppLoganFilter[Image, Image].New(PhantomScale=scale)
        drawer.SetInput(as_volume())
        drawer.Update()
        return self.run(scanner, as_projections())[0], itk.array_from_image(
            drawer.GetOutput()
        ).transpose(1, 0, 2)


def centred(values: Array, spacing: float) -> Any:
    image = itk.image_from_array(np.ascontiguousarray(values, dtype=np.float32))
    image.SetSpacing([spacing] * 3)
    image.SetOrigin([-spacing * (side - 1) / 2 for side in values.shape[::-1]])
    return image


def as_volume(volume: Array | None = None) -> Any:
    return centred(np.zeros((SIZE,) * 3) if volume is None else volume.transpose(1, 0, 2), 1)


def as_projections(values: Array | None = None) -> Any:
    return centred(np.zeros((VIEWS, DETECTOR, DETECTOR)) if values is None else values, PITCH)
