"""Blend everything transparent over the opaque picture, in its exact order at every pixel.

A GPU with OpenGL 4.3 keeps the lists itself. Elsewhere the CPU casts surfaces, atoms and bonds,
and sorts them together with the rest, which is drawn to a storage buffer, or peeled without one.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TypeAlias

import moderngl

from ...components import AtomTexture, Drawing, Effects, Graphics, Representation, View
from ...engine.core import App, Phase, World
from ...engine.gpu import (
    Batch,
    Cast,
    Copy,
    DepthPeeling,
    FragmentLists,
    Inputs,
    PatchBatch,
    ScreenPass,
    SortedLists,
    Targets,
)
from ...engine.gpu.batches import Draw
from ...engine.gpu.casting import KINDS, Lens, Patches
from ...engine.gpu.casting.lists import Words
from ...engine.gpu.casting.solids import balls, rods

_Call: TypeAlias = tuple[Drawing, Batch, list[Copy]]


def setup(app: App) -> None:
    gpu = app.world.resource(Graphics).gpu
    outline = ScreenPass(gpu, "screen/glass_outline")
    on_gpu = cache(lambda: FragmentLists(gpu))
    on_cpu = cache(lambda: SortedLists(gpu))
    peeling = DepthPeeling(gpu)
    unchecked = False

    def capture(targets: Targets, draw: Draw, rows: range) -> Words:
        if gpu.captures:
            with gpu.paths.trying("capture", wait=False):
                return on_gpu().capture(targets, draw, rows)
        return peeling.capture(targets, draw, rows)

    def transparency(app: App) -> None:
        nonlocal unchecked
        graphics = app.world.resource(Graphics)
        drawings = [d for _, d in app.world.query(Drawing) if d.transparent and graphics.redrawing]
        calls = [(drawing, *call) for drawing in drawings for call in drawing.calls()]
        if not calls:
            return
        targets = graphics.targets
        if gpu.keeps_lists:
            with gpu.paths.trying("lists", wait=False):
                compose = on_gpu().compose_unchecked if graphics.pipelined else on_gpu().compose
                compose(targets, partial(_draw, graphics, calls))
                unchecked = graphics.pipelined
                targets.covered = None
        if not gpu.keeps_lists:  # also if the driver has just refused
            casts, rest = _share_out(app.world, calls)
            drawn = partial(capture, targets, partial(_draw, graphics, rest)) if rest else None
            on_cpu().compose(targets, _lens(app.world.resource(View)), casts, drawn)
        if app.world.resource(Effects).silhouettes:
            targets.picture.use()
            gpu.ctx.enable_only(moderngl.BLEND)
            inputs = graphics.inputs | {"u_glass": targets.glass}
            outline.draw_within(targets.around_covered(graphics.inputs["u_line"]), inputs)

    def overflow(app: App) -> None:
        nonlocal unchecked
        if unchecked:
            app.world.resource(Graphics).retries += on_gpu().overflowed()
        unchecked = False

    app.add_system(overflow, Phase.RENDER, before=["drawings"])
    app.add_system(transparency, Phase.RENDER, after=["lighting"])


def _draw(
    graphics: Graphics, calls: list[_Call], inputs: Inputs, version: int, stage: Sequence[str]
) -> None:
    inputs = {**inputs, "u_opaque_geometry": graphics.targets.geometry}
    for drawing, batch, copies in calls:
        defines = "TRANSPARENT", *stage, *graphics.defines, *drawing.defines
        batch.draw(drawing.inputs | inputs, copies, version, *defines)


def _share_out(world: World, calls: list[_Call]) -> tuple[list[Cast], list[_Call]]:
    """Into what the CPU can cast, and what only its shader can draw."""
    surfaces: dict[int, list[Patches]] = {}  # by the inputs that the kinds of patch share
    solids = _solids(world)
    casts = []
    rest = []
    for drawing, batch, copies in calls:
        defines = *world.resource(Graphics).defines, *drawing.defines
        inputs = drawing.inputs | batch.inputs
        if batch in solids:
            casts.append(Cast(batch, [solids[batch]()], copies, inputs, (*defines, "SOLIDS"), 0.0))
        elif isinstance(batch, PatchBatch) and batch.trims is not None:
            parts = surfaces.setdefault(id(batch.inputs), [])
            if not parts:
                casts.append(Cast(batch, parts, copies, inputs, defines, _outer_from(drawing)))
            parts.append(Patches(KINDS.index(batch.kind), batch.rows, batch.trims))
        else:
            rest.append((drawing, batch, copies))
    return casts, rest


def _solids(world: World) -> dict[Batch, Callable[[], Patches]]:
    """The batches of atoms' spheres and of bonds, and how each becomes patches."""
    found: dict[Batch, Callable[[], Patches]] = {}
    for _, shown, drawing in world.query(Representation, Drawing):
        for name, as_patches in (("atoms", balls), ("bonds", rods)):
            if (batch := drawing.batches.get(name)) is not None:
                positions = world.get(shown.molecule, AtomTexture).rows
                found[batch] = partial(as_patches, batch.rows, positions)
    return found


def _outer_from(drawing: Drawing) -> float:
    """The depth from which its outer surface is transparent. See `isLeftOut` in the shaders."""
    if drawing.opaque:
        return math.inf
    return float(drawing.inputs["u_clear_to"]) if "FOCUS" in drawing.defines else 0.0


def _lens(view: View) -> Lens:
    step_x, step_y, left, bottom = map(float, view.plane)
    near, far = map(float, view.slab)
    return Lens(step_x, step_y, left, bottom, near, far, perspective=not view.orthographic)
