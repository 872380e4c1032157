"""Colour each representation's atoms: by its scheme, then by the marks on chains and residues."""

import numpy as np

from ...components import (
    Chain,
    CloseUp,
    Colors,
    Copies,
    Molecule,
    Representation,
    Residue,
    SampledField,
    SchemeOutput,
    Selection,
    Site,
    Spotlight,
    Tint,
)
from ...engine.core import App, Phase, World
from ...engine.display import palettes
from ...engine.features.atoms import Atoms, Moment
from ...engine.features.schemes import SCHEMES, Coloring, paint, scheme_of
from ...engine.molecule import Kind, Topology, of_kind
from ...engine.numeric.arrays import Bytes
from ..shared.atoms import inputs_of, moment_of
from ..shared.color_maps import map_inputs, named_map


def setup(app: App) -> None:
    painted = app.world.watch()
    marked = app.world.watch()

    def schemes(app: App) -> None:
        world = app.world
        for entity, shown, _ in world.query(Representation, Selection):
            settings = shown.color, scheme_of(shown.color), shown.color_range, shown.color_offset
            inputs = *settings, *map_inputs(world, entity)
            known = world.find(entity, SchemeOutput)
            read = known.read if known else set()
            if painted.changed(entity, *inputs, *inputs_of(world, shown.molecule, entity, read)):
                moment = moment_of(world, shown.molecule, entity)
                try:
                    _run_scheme(app, entity, shown, moment)
                finally:
                    now = inputs_of(world, shown.molecule, entity, moment.read)
                    painted.changed(entity, *inputs, *now)

    def colors(app: App) -> None:
        world = app.world
        for entity, shown, output in world.query(Representation, SchemeOutput):
            marks = world.revision_of(Tint, Site), world.find(shown.molecule, Spotlight)
            if marked.changed(entity, output, world.find(entity, SampledField), *marks):
                _keep(world, entity, shown.molecule, output.coloring)

    app.add_system(schemes, Phase.DERIVE, after=["focus", "late_styles"])
    app.add_system(colors, Phase.DERIVE, after=["schemes"])


def _run_scheme(app: App, entity: int, shown: Representation, moment: Moment) -> None:
    """One that fails leaves the atoms grey."""
    world = app.world
    grey = np.tile(palettes.UNKNOWN, (moment.topology.atom_count, 1))
    if (output := world.find(entity, SchemeOutput)) is None:
        world.add(entity, output := SchemeOutput(Coloring(grey), moment.read))
    output.coloring = Coloring(grey)
    output.read = moment.read
    scheme = scheme_of(shown.color)
    if scheme is None and not shown.color.startswith("#") and app.failed_plugins:
        return
    moment.drawn = world.get(entity, Selection).atoms, world.get(entity, Copies).merged
    moment.map = named_map(world, entity)
    with app.on_behalf_of(SCHEMES.plugin_of(scheme)):
        output.coloring = paint(shown.color, Atoms(moment), shown.color_range, shown.color_offset)


def _keep(world: World, entity: int, molecule: int, coloring: Coloring) -> None:
    sampled = world.find(entity, SampledField)
    plain = coloring.colors if sampled is None or sampled.atoms is None else sampled.atoms
    atoms = _marked(world, entity, molecule, plain.copy())
    marks = None
    if sampled is not None:
        ends = (np.full_like(plain, level) for level in (0, 255))
        marks = np.stack([_marked(world, entity, molecule, end) for end in ends])
    if (known := world.find(entity, Colors)) is None:
        world.add(entity, Colors(atoms, coloring, marks))
    else:
        known.atoms = atoms
        known.coloring = coloring
        known.marks = marks


def _marked(world: World, entity: int, molecule: int, atoms: Bytes) -> Bytes:
    """With the tints, and faded around a focus. It may change `atoms`."""
    close_up = world.find(entity, CloseUp)
    if close_up is not None and (site := world.find(molecule, Site)) is not None:
        _paint_carbons(world.get(molecule, Molecule).topology, site, close_up, atoms)
    _mark(world, molecule, atoms)
    spotlight = world.find(molecule, Spotlight)
    if close_up is None and _is_plain_context(world, molecule):
        return palettes.faded(atoms)
    if spotlight is not None and not spotlight.detailed:
        context = ~(spotlight.core | spotlight.around)
        atoms[context] = palettes.faded(atoms[context])
    return atoms


def _is_plain_context(world: World, molecule: int) -> bool:
    """Around a site the colours fade, unless they tell compared molecules apart."""
    walls = [entity for entity, site in world.query(Site) if site.sticks.any()]
    return world.has(molecule, Site) and len(walls) < 2


def _mark(world: World, molecule: int, atoms: Bytes) -> None:
    if (tint := world.find(molecule, Tint)) is not None:
        atoms[:] = palettes.as_bytes(tint.color)
    tinted: list[tuple[int, Tint, Chain | Residue]]
    tinted = [*world.query(Tint, Chain), *world.query(Tint, Residue)]
    for _, tint, part in tinted:
        if part.molecule == molecule:
            atoms[part.atoms.start : part.atoms.stop] = palettes.as_bytes(tint.color)


def _paint_carbons(topology: Topology, site: Site, close_up: CloseUp, atoms: Bytes) -> None:
    """The focus and the site each have their own. Ligands keep theirs, but beside another."""
    carbons = topology.elements == "C"
    ligands = of_kind(topology, Kind.LIGAND)
    if close_up.core:
        atoms[carbons & ~ligands] = palettes.FOCUS_CARBON
    else:
        atoms[carbons & (~ligands | (site.core & ligands).any())] = site.carbon
