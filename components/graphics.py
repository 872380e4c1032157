"""What lives on the GPU."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..engine.core import Tracked
from ..engine.numeric.arrays import Floats

if TYPE_CHECKING:  # the analyses import the components, and run where moderngl is not installed
    import moderngl

    from ..engine.gpu import Batch, Copy, Gpu, OcclusionVolume, Targets


@dataclass(eq=False)
class Graphics:
    """A resource."""

    gpu: Gpu
    targets: Targets
    pipelined: bool = False  # whether a step ends without waiting for the GPU to draw it
    retries: int = 0  # pictures that turned out incomplete
    redrawing: bool = False  # whether this step draws the picture afresh
    shader_edits: int = 0
    refinished: bool = False  # or at least changes what is shown of it
    seconds: float = 0.0  # that a drawing takes at a scale of 1
    inputs: dict[str, Any] = field(default_factory=dict)  # the uniforms that all passes share
    defines: tuple[str, ...] = ()  # and the shader variants that they all use


@dataclass(eq=False)
class Occlusion(Tracked):
    """A resource: ambient occlusion for shading, and how buried transparent surfaces are."""

    light: OcclusionVolume | None = None
    burial: OcclusionVolume | None = None


@dataclass(eq=False)
class AtomTexture(Tracked):
    """A molecule's atoms, then each residue's point on its ribbon, relative to its origin."""

    rows: Floats
    positions: moderngl.Texture


@dataclass(eq=False)
class Drawing(Tracked):
    """A representation as draw calls."""

    batches: dict[str, Batch] = field(default_factory=dict)
    inputs: dict[str, Any] = field(default_factory=dict)  # uniforms and textures, by name
    copies: list[Copy] = field(default_factory=list)  # those in view
    defines: tuple[str, ...] = ()
    opaque: bool = True  # in focus, a drawing has parts of either kind
    transparent: bool = False
    ids: range = range(0)  # its share of the id buffer: the atoms, a spare, its result's things

    def calls(self) -> list[tuple[Batch, list[Copy]]]:
        """Each batch that has anything to draw, with the copies that want it."""
        wanted = (
            (batch, [copy for copy in self.copies if name not in copy.skipped])
            for name, batch in self.batches.items()
            if batch.count
        )
        return [(batch, copies) for batch, copies in wanted if copies]


@dataclass(eq=False)
class LightBlockers(Tracked):
    """A representation as simple shapes that block light. See engine/numeric/voxels.py."""

    rows: Floats


@dataclass(eq=False)
class Screen:
    """A resource where there is a panel: the window's framebuffer, or a stand-in for it."""

    buffer: moderngl.Framebuffer
    stale: bool = True
    drawn: bool = False  # in this step
