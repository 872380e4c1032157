"""Draw `Shapes` and `ScreenEffect`s. One that cannot be drawn is reported, and left out."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import moderngl
import numpy as np

from ...components import Bounds, Copies, Drawing, Graphics, ScreenEffect, Shapes
from ...engine.core import App, Phase, World
from ...engine.gpu import STORAGE_BUFFERS, Batch, ScreenPass
from ...engine.gpu.shaders import set_inputs
from ...engine.runtime.errors import GraphicsError


def setup(app: App) -> None:
    watch = app.world.watch()
    reported = set[str]()
    passes: dict[str, ScreenPass] = {}

    @contextmanager
    def forgiving(shader: object) -> Iterator[None]:
        try:
            yield
        except (GraphicsError, moderngl.Error, ValueError, TypeError) as error:
            if (message := f"{shader} is not drawn. {error}") not in reported:
                reported.add(message)
                logging.getLogger("cavitas").warning("%s", message)

    def shapes(app: App) -> None:
        world = app.world
        edits = app.world.resource(Graphics).shader_edits
        for entity, drawing in world.query(Drawing):
            if "shapes" in drawing.batches and not world.has(entity, Shapes):
                _erase(world, entity)
        for entity, wanted in world.query(Shapes):
            if watch.changed(entity, wanted, edits):
                _erase(world, entity)
                with forgiving(wanted.shader):
                    _prepare(world, entity, wanted)

    def screen_effects(app: App) -> None:
        graphics = app.world.resource(Graphics)
        for _, effect in app.world.query(ScreenEffect) if graphics.redrawing else ():
            name = str(effect.shader)
            targets = graphics.targets
            targets.picture.use()
            graphics.gpu.ctx.enable_only(moderngl.BLEND)
            buffers = {
                "u_albedo": targets.albedo,
                "u_geometry": targets.geometry,
                "u_ids": targets.ids,
            }
            with forgiving(name):
                passes.setdefault(name, ScreenPass(graphics.gpu, name)).draw(
                    graphics.inputs | buffers | effect.uniforms
                )

    app.add_system(shapes, Phase.DERIVE, after=["box", "framing"], before=["view"])
    app.add_system(screen_effects, Phase.RENDER, after=["transparency"])


def _erase(world: World, entity: int) -> None:
    for kind in (Drawing, Bounds, Copies):
        world.remove(entity, kind)


def _prepare(world: World, entity: int, shapes: Shapes) -> None:
    gpu = world.resource(Graphics).gpu
    given = np.array(shapes.rows, np.float32, ndmin=2)
    if not given.size:
        return
    rows = np.pad(given, ((0, 0), (0, -given.shape[1] % 4)))
    if shapes.opacity >= 1:
        program = gpu.shaders.program(str(shapes.shader))
    elif gpu.captures:
        program = gpu.shaders.program(str(shapes.shader), STORAGE_BUFFERS, "TRANSPARENT", "LISTS")
    else:
        program = gpu.shaders.program(str(shapes.shader), 410, "TRANSPARENT", "PEEL")
    set_inputs(program, shapes.uniforms)
    centre = rows[:, :3].mean(axis=0, dtype=np.float64)
    radius = float(np.linalg.norm(rows[:, :3] - centre, axis=1).max()) + shapes.reach
    if not np.isfinite(radius):
        raise ValueError("Its rows are not finite.")
    batch = Batch(gpu, str(shapes.shader), [f"a{n}" for n in range(rows.shape[1] // 4)]).write(rows)
    world.add(entity, Drawing({"shapes": batch}, dict(shapes.uniforms)))
    world.add(entity, Bounds(centre[None], radius))
    world.add(entity, Copies(np.empty(0, np.bool_), np.eye(4)[None]))
