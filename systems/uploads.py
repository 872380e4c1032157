"""Send positions and colours to the GPU when they have changed, and size the targets."""

import numpy as np

from ..components import AtomTexture, Colors, Coordinates, Drawing, Graphics, Molecule, Viewport
from ..engine.core import App, Phase
from ..engine.gpu import Targets, upload_table


def setup(app: App) -> None:
    watch = app.world.watch()

    def uploads(app: App) -> None:
        world, graphics = app.world, app.world.resource(Graphics)
        ctx, viewport = graphics.gpu.ctx, world.resource(Viewport)
        ctx.gc()
        if graphics.targets.size != (size := (viewport.width, viewport.height)):
            graphics.gpu.check_size(size)
            graphics.targets = Targets(ctx, size)
        for entity, molecule, coordinates in world.query(Molecule, Coordinates):
            if watch.changed(entity, coordinates):
                positions = coordinates.positions - molecule.origin.astype(np.float32)
                if (known := world.find(entity, AtomTexture)) is None:
                    world.add(entity, AtomTexture(upload_table(ctx, positions)))
                else:
                    known.positions = upload_table(ctx, positions, known.positions)
        for entity, colors, drawing in world.query(Colors, Drawing):
            if watch.changed(entity, colors):
                drawing.inputs["u_colors"] = upload_table(
                    ctx, colors.atoms, drawing.inputs.get("u_colors")
                )

    app.add_system(uploads, Phase.PREPARE)
