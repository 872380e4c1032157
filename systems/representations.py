"""Keep one entity for each representation that a molecule's `Styles` ask for.

Where an assembly copies its chains in different ways, there is one entity to each way.
"""

import logging

import numpy as np

from ..components import Assembly, Copies, Drawing, Molecule, Representation, Styles, Surface
from ..engine.core import App, Phase, World
from ..engine.molecule import Part
from ..engine.scene import RepresentationSpec, expand

_LARGEST_MERGED = 300_000  # atoms; a few seconds, and about 1 GB


def setup(app: App) -> None:
    watch = app.world.watch()

    def representations(app: App) -> None:
        world = app.world
        styled = world.query(Styles)
        restyled = {e: s for e, s in styled if watch.changed(e, s, world.find(e, Assembly))}
        for entity, old in world.query(Representation):
            if old.molecule in restyled or not world.exists(old.molecule):
                world.despawn(entity)
        for molecule, styles in restyled.items():
            for spec in styles.specs:
                for part in expand(spec):
                    for copies in _copies(world, molecule, part.style):
                        _spawn(world, molecule, part, copies)

    app.add_system(representations, Phase.UPDATE)


def _copies(world: World, entity: int, style: str) -> list[Copies]:
    molecule, assembly = world.get(entity, Molecule), world.find(entity, Assembly)
    shift = np.eye(4)
    shift[:3, 3] = molecule.origin
    parts = (
        assembly.parts
        if assembly
        else (Part(np.ones(molecule.topology.atom_count, np.bool_), np.eye(4)[None]),)
    )
    if assembly and style == "surface":
        if sum(part.atoms.sum() * len(part.copies) for part in parts) <= _LARGEST_MERGED:
            return [
                Copies(
                    np.asarray(np.any([part.atoms for part in parts], axis=0)), shift[None], parts
                )
            ]
        logging.getLogger("cavitas").warning(
            "%s: the assembly is so large that each copy gets a surface of its own.", molecule.name
        )
    return [Copies(part.atoms, part.copies @ shift) for part in parts]


def _spawn(world: World, molecule: int, spec: RepresentationSpec, copies: Copies) -> None:
    assert spec.color and spec.opacity is not None and spec.exponent  # `expand` fills them in
    shown = Representation(molecule, spec.style, spec.select, spec.color, spec.opacity)
    entity = world.spawn(shown, copies, Drawing())
    if spec.style == "surface":
        world.add(entity, Surface(spec.probe, spec.exponent, bool(spec.cavities)))
