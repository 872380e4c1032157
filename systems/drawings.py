"""Decide whether the picture is stale, and if so give every drawing its camera and its ids."""

from pyglm import glm

from ..components import (
    AtomTexture,
    Cavities,
    Drawing,
    Graphics,
    Hidden,
    Molecule,
    Representation,
    View,
)
from ..engine.core import App, Phase, World


def setup(app: App) -> None:
    drawn = -1

    def drawings(app: App) -> None:
        nonlocal drawn
        graphics = app.world.resource(Graphics)
        graphics.redrawing = app.world.revision != drawn
        if graphics.redrawing:
            _prepare(app.world, graphics)
            drawn = app.world.revision

    app.add_system(drawings, Phase.RENDER)


def _prepare(world: World, graphics: Graphics) -> None:
    view = world.resource(View)
    graphics.camera = {
        "u_projection": glm.mat4(view.projection).to_bytes(),
        "u_viewport": graphics.targets.size,
        "u_near": view.near,
    }
    first_id = 1
    for entity, shown, drawing in world.query(Representation, Drawing):
        molecule, cavities = world.get(shown.molecule, Molecule), world.find(entity, Cavities)
        atoms = molecule.topology.atom_count
        drawing.visible = not world.has(entity, Hidden)
        drawing.ids = range(
            first_id, first_id + atoms + 1 + len(cavities.entities if cavities else ())
        )
        first_id = drawing.ids.stop
        model_view = glm.translate(view.matrix, glm.dvec3(molecule.origin))
        drawing.inputs |= graphics.camera | {
            "u_model_view": glm.mat4(model_view).to_bytes(),
            "u_eye": tuple(glm.column(glm.inverse(model_view), 3))[:3],
            "u_positions": world.get(shown.molecule, AtomTexture).positions,
            "u_first_id": drawing.ids.start,
            "u_atom_count": atoms,
        }
