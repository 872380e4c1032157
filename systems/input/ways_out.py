"""The keys that show the ways out of what is in focus, and step through them."""

import numpy as np

from ...components import Coordinates, Finding, Focused, Molecule, Representation, Spotlight
from ...engine.core import App, World
from ...engine.features.atoms import POLYMERS_OR_ALL, Atoms, choose
from ...engine.features.styles import STYLES
from ...engine.molecule import Kind, Topology, of_kind
from ...engine.molecule.selections import index_selection
from ...engine.numeric.arrays import Bools
from ...engine.scene import RepresentationSpec
from ..shared.focus import focus_next
from ..shared.representations import add_representations, own_representations


def setup(app: App) -> None:
    app.bind_keys({"t": _toggle}, "Show or hide the ways out of the focus")
    app.bind_keys({"T": _next_route}, "Focus the next tunnel or pore")


def _toggle(app: App) -> str:
    """Pressed again on the same thing, or with nothing else in focus, it hides them."""
    world = app.world
    style = next(each for each in STYLES.all().values() if each.routes == "out")
    shown = [row for row in own_representations(world) if row[1].style == style.name]
    wanted = _wanted(world, style.name)
    for entity, _ in shown:
        world.despawn(entity)
    if wanted is None or any(_starts_alike(each, wanted[1]) for _, each in shown):
        return (
            "Tunnels: hidden"
            if shown
            else "Choose a ligand or a pocket first: click it, or press l."
        )
    add_representations(world, wanted[0], [wanted[1]])
    return "Tunnels: shown"


def _starts_alike(shown: Representation, spec: RepresentationSpec) -> bool:
    return bool(shown.parameters.get("start") == spec.parameters["start"])


def _wanted(world: World, style: str) -> tuple[int, RepresentationSpec] | None:
    """The molecule in focus, and its tunnels. They start at atoms, which playback carries."""
    from ...engine.voids.routes.starts import atoms_around

    for entity, molecule, spotlight in world.query(Molecule, Spotlight):
        routes = _routes(world)
        places = [
            each.centre for thing, each, _ in world.query(Finding, Focused) if thing not in routes
        ]
        if places and places[0] is not None:  # a pocket, though its ligand is in focus with it
            moment = molecule.moment(world.get(entity, Coordinates))
            rows = atoms_around(Atoms(moment, choose(moment, POLYMERS_OR_ALL)), places[0])
        elif spotlight.core.any():
            rows = np.flatnonzero(spotlight.core).astype(np.int32)
        else:
            return None
        wall = _wall(molecule.topology, spotlight.core) if spotlight.core.any() else None
        parameters = {"start": index_selection(rows), "roomy": True}
        return entity, RepresentationSpec(style, wall, parameters=parameters)
    return None


def _wall(topology: Topology, chosen: Bools) -> str | None:
    """Ligands other than the chosen one, such as a haem, are in its way."""
    others = of_kind(topology, Kind.LIGAND) & ~chosen
    if not others.any() or not of_kind(topology, Kind.PROTEIN, Kind.NUCLEIC).any():
        return None
    return f"polymer or (ligand and not {index_selection(np.flatnonzero(chosen).astype(np.int32))})"


def _routes(world: World) -> dict[int, Finding]:
    analyses = {style.analysis for style in STYLES.all().values() if style.routes}
    return {entity: each for entity, each in world.query(Finding) if each.analysis in analyses}


def _next_route(app: App) -> str:
    routes = _routes(app.world)
    if not routes:
        return "There is no tunnel or pore. Choose a ligand or a pocket, and press t."
    ranked = sorted(routes, key=lambda entity: routes[entity].id)
    return routes[focus_next(app.world, ranked)].label
