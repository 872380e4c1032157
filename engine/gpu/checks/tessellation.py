"""Whether the ribbon's stages link. They have no twin to be compared with."""

from ..context import Gpu


def check(gpu: Gpu) -> None:
    gpu.shaders.program("ribbon/ribbon")
