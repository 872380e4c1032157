"""What lives on the GPU."""

from dataclasses import dataclass, field
from typing import Any

import moderngl

from ..engine.core import Tracked
from ..engine.gpu import Batch, Gpu, Targets


@dataclass(eq=False)
class Graphics:
    """A resource."""

    gpu: Gpu
    targets: Targets
    redrawing: bool = False  # whether this step draws the picture afresh
    camera: dict[str, Any] = field(default_factory=dict)  # the uniforms that all passes share


@dataclass(eq=False)
class AtomTexture(Tracked):
    """A molecule's positions, relative to its origin."""

    positions: moderngl.Texture


@dataclass(eq=False)
class Drawing(Tracked):
    """A representation as draw calls."""

    batches: dict[str, Batch] = field(default_factory=dict)
    inputs: dict[str, Any] = field(default_factory=dict)  # uniforms and textures, by name
    transparent: bool = False
    ids: range = range(0)  # its share of the id buffer: the atoms, then a surface's regions
    visible: bool = False
