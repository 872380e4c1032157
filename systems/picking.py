"""Name what a click lands on, from the id buffer."""

from ..components import (
    Cavities,
    Cavity,
    Drawing,
    Graphics,
    Molecule,
    Picked,
    Representation,
    Status,
)
from ..engine.core import App, Click, Phase, World


def setup(app: App) -> None:
    app.add_system(picking, Phase.PICK)


def picking(app: App) -> None:
    world = app.world
    for click in app.events(Click):
        if click.button != "left":
            continue
        for entity, _ in world.query(Picked):
            world.remove(entity, Picked)
        found = world.resource(Graphics).targets.read_id(click.x, click.y)
        world.resource(Status).message = _pick(world, found)


def _pick(world: World, found: int) -> str:
    for entity, shown, drawing in world.query(Representation, Drawing):
        if found not in drawing.ids:
            continue
        molecule, item = world.get(shown.molecule, Molecule), found - drawing.ids.start
        topology = molecule.topology
        prefix = f"{molecule.name} " if len(world.query(Molecule)) > 1 else ""
        if item < topology.atom_count:
            world.add(molecule.residues[topology.atom_residue[item]], Picked(item))
            return prefix + topology.atom_label(item)
        picked = world.get(entity, Cavities).entities[item - topology.atom_count - 1]
        world.add(picked, Picked())
        cavity = world.get(picked, Cavity)
        return f"{prefix}Cavity {cavity.id}: {cavity.area:.1f} Å², {cavity.volume:.1f} Å³"
    return ""
