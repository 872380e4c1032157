"""Run each representation's style, whenever something that it reads has changed."""

from functools import partial

import numpy as np

from ...components import (
    CloseUp,
    Copies,
    Drawing,
    Fitted,
    Primitives,
    Representation,
    Result,
    Selection,
    Spline,
    SurfaceJob,
    SurfaceShape,
)
from ...engine.core import App, Phase, Watch, World
from ...engine.features.atoms import Atoms, gather
from ...engine.features.parameters import settle
from ...engine.features.primitives import (
    AtomSpheres,
    Backbone,
    Bonds,
    Cylinders,
    Mesh,
    Primitive,
    Spheres,
    Surface,
)
from ...engine.features.styles import STYLES, Style
from ...engine.molecule.merging import Merged
from ...engine.runtime.errors import InputError
from ..shared.atoms import inputs_of, moment_of
from ..shared.findings import withdraw


def setup(app: App) -> None:
    """Surfaces need their styles early. What shows an analysis or the focus can only come late."""
    watch = app.world.watch()
    early = partial(_run_styles, watch, False)
    late = partial(_run_styles, watch, True)
    app.add_system(early, Phase.DERIVE, "styles", after=["selection"], before=["spline", "surface"])
    app.add_system(late, Phase.DERIVE, "late_styles", after=["focus"], before=["colors", "bounds"])


def _run_styles(watch: Watch, late: bool, app: App) -> None:
    world = app.world
    for entity, shown, selection, copies in world.query(Representation, Selection, Copies):
        style = STYLES.find(shown.style)
        needs_result = style is not None and style.draws_findings
        known = world.find(entity, Primitives)
        read = known.read if known else set()
        again = late and "orders" in read  # which an analysis may have just perceived
        if late != (needs_result or world.has(entity, CloseUp)) and not again:
            continue
        fitted = world.find(entity, Fitted)
        if style is not None and fitted is not None and fitted.style is not style:
            continue  # it was assigned this style late in the step, and is fitted to it in the next
        result = world.find(entity, Result) if needs_result else None
        inputs = style, selection, copies, result, dict(shown.parameters)
        if not watch.changed(entity, *inputs, *inputs_of(world, shown.molecule, entity, read)):
            continue
        moment = moment_of(world, shown.molecule, entity)
        items: list[Primitive] = []
        try:
            if style is None and not app.failed_plugins:
                STYLES.get(shown.style)  # raises, with the nearest name
            elif style is not None and (result is not None or not needs_result):
                values = settle(style.parameters, shown.parameters)
                with app.on_behalf_of(STYLES.plugin_of(style)):
                    atoms = gather(moment, selection.atoms, copies.merged)
                    items = _draw(style, values, atoms, result, copies.merged)
        finally:
            _keep(world, entity, Primitives(items, moment.read))
            watch.changed(entity, *inputs, *inputs_of(world, shown.molecule, entity, moment.read))


def _draw(
    style: Style,
    values: dict[str, object],
    atoms: Atoms,
    result: Result | None,
    merged: Merged | None,
) -> list[Primitive]:
    if not len(atoms) and not style.analysis:
        return []  # so that no style need think of that case
    items = style.draw(atoms, values, result.record if result else None)
    if merged is not None:
        items = [free for item in items for free in _unanchored(item, atoms)]
    for item in items:
        if isinstance(item, Spheres | Cylinders | Mesh):
            _name_atoms(item, atoms, len(result.entities) if result else 0)
            item.atoms = item.atoms if merged is None else merged.source[item.atoms]
    return items


def _unanchored(item: Primitive, atoms: Atoms) -> list[Primitive]:
    """The GPU knows the positions of one copy only."""
    if isinstance(item, AtomSpheres):
        return [Spheres(atoms.molecule.positions[item.rows], item.radii, atoms=item.rows)]
    if isinstance(item, Bonds):
        ends = atoms.molecule.positions[item.pairs]
        middles = ends.mean(axis=1).repeat(2, axis=0)
        return [Cylinders(ends.reshape(-1, 3), middles, item.radius, atoms=item.pairs.ravel())]
    return [item]


def _name_atoms(shapes: Spheres | Cylinders | Mesh, atoms: Atoms, things: int) -> None:
    if shapes.things is not None and shapes.things.max(initial=-1) >= things:
        raise InputError(f"things holds {shapes.things.max()}, but {things} things were found.")
    count = len(shapes.centres)
    needless = shapes.things is not None and shapes.colors is not None
    if shapes.atoms is None and (needless or not count or not len(atoms)):
        shapes.atoms = np.zeros(count, np.int32)
    elif shapes.atoms is None:
        from scipy.spatial import KDTree

        shapes.atoms = atoms.rows[KDTree(atoms.positions).query(shapes.centres)[1]]
    elif shapes.atoms.max(initial=-1) >= atoms.topology.atom_count:
        raise InputError(
            f"atoms holds the row {shapes.atoms.max()}, but the molecule has only "
            f"{atoms.topology.atom_count} atoms."
        )


def _keep(world: World, entity: int, primitives: Primitives) -> None:
    known = world.find(entity, Primitives)
    if known is None:
        world.add(entity, primitives)
    else:
        if set(map(type, known.items)) != set(map(type, primitives.items)):
            world.get(entity, Drawing).batches = {}
        known.items = primitives.items
        known.read = primitives.read
    for kind, derived in ((Backbone, (Spline,)), (Surface, (SurfaceShape, SurfaceJob))):
        wanted = next(iter(primitives.of(kind)), None)
        if wanted is None and world.has(entity, kind):
            for each in (kind, *derived):
                world.remove(entity, each)
            if kind is Surface:
                withdraw(world, entity)
        elif wanted != world.find(entity, kind):
            world.add(entity, wanted)
