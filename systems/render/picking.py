"""Name what the pointer is over, from the id buffer, and focus what it clicks."""

import math
import time
from itertools import product

import numpy as np

from ...components import (
    Assembly,
    Contours,
    Coordinates,
    Drawing,
    Finding,
    Focus,
    Focused,
    Graphics,
    Hovered,
    MenuAsked,
    Molecule,
    Pick,
    Representation,
    Result,
    Status,
    View,
    Viewport,
)
from ...engine.core import App, Click, Hover, Phase, World
from ..shared.focus import glide_to_focus, unfocus

_PICKED_EVERY = 0.2  # seconds, under a resting pointer; reading an id means waiting for the GPU
_NEIGHBOURS = sorted(product(range(-2, 3), repeat=2), key=lambda step: math.hypot(*step))


def setup(app: App) -> None:
    pointer = Hover(-1, -1)
    outdated = False
    picked = 0.0
    under: Pick | None = None
    lit: set[int] = set()

    def picking(app: App) -> None:
        nonlocal pointer, outdated, picked, under, lit
        world = app.world
        status = app.world.resource(Status)
        if world.resource(Viewport).tile is not None:
            return
        moves = app.events(Hover)
        graphics = world.resource(Graphics)
        outdated |= graphics.redrawing and pointer.x >= 0
        hurried = graphics.pipelined and graphics.redrawing
        if moves or (outdated and not (hurried and time.monotonic() < picked + _PICKED_EVERY)):
            pointer = moves[-1] if moves else pointer
            outdated = False
            picked = time.monotonic()
            under = _pick(world, pointer.x, pointer.y)
            status.hover = under.label if under else ""
        if (wanted := {*status.pointed} or ({under.entity} if under else set())) != lit:
            _light_up(world, lit := wanted)
        for click in app.events(Click):
            if click.button == "left":
                pick = _pick(world, click.x, click.y)
                status.message = pick.label if pick else ""
                if pick is not None:
                    _focus(world, pick, click)
            elif click.button == "right":
                app.send(MenuAsked(_pick(world, click.x, click.y)))
                status.unsettled = max(status.unsettled, 2)

    app.add_system(picking, Phase.PICK)


def _id_past_wires(world: World, x: int, y: int) -> int:
    """Where a map's wire is hit, what shows in the nearest gap."""
    targets = world.resource(Graphics).targets
    maps = world.query(Contours, Drawing)
    wires = [drawing.ids.start for _, contours, drawing in maps if contours.style == "mesh"]
    near = (targets.read_id(x + right, y + down) for right, down in _NEIGHBOURS)
    return next((found for found in near if found not in wires), 0)


def _pick(world: World, x: int, y: int) -> Pick | None:
    found = _id_past_wires(world, x, y)
    for entity, shown, drawing in world.query(Representation, Drawing):
        if found not in drawing.ids:
            continue
        molecule = world.get(shown.molecule, Molecule)
        item = found - drawing.ids.start
        topology = molecule.topology
        prefix = f"{molecule.name} " if len(world.query(Molecule)) > 1 else ""
        if item < topology.atom_count:
            residue = molecule.residues[topology.atom_residue[item]]
            return Pick(residue, shown.molecule, entity, item, prefix + topology.atom_label(item))
        thing = world.get(entity, Result).entities[item - topology.atom_count - 1]
        if thing is not None:
            label = prefix + world.get(thing, Finding).label
            return Pick(thing, shown.molecule, entity, None, label)
    return None


def _light_up(world: World, entities: set[int]) -> None:
    for entity, _ in world.query(Hovered):
        world.remove(entity, Hovered)
    for entity in filter(world.exists, entities):
        world.add(entity, Hovered())


def _focus(world: World, pick: Pick, click: Click) -> None:
    focus = world.resource(Focus)
    if not click.shift or focus.molecule != pick.molecule:
        unfocus(world)
        focus.molecule = pick.molecule
        focus.copy = _copy_at(world, pick, click)
    world.add(pick.entity, Focused())
    if pick.atom is not None and pick.atom not in focus.picks:
        focus.picks = (*focus.picks, pick.atom)[-4:]
    if not click.shift:
        glide_to_focus(world)


def _copy_at(world: World, pick: Pick, click: Click) -> int:
    """Which of an assembly's copies has that atom under the pointer."""
    assembly = world.find(pick.molecule, Assembly)
    view = world.resource(View)
    if assembly is None or pick.atom is None:
        return 0
    atom = world.get(pick.molecule, Coordinates).positions[pick.atom, None]
    places = np.concatenate([part.placed(atom)[:, 0] for part in assembly.parts])
    own = np.concatenate(
        [np.full(len(part.copies), part.atoms[pick.atom]) for part in assembly.parts]
    )
    x, y, z = (places @ view.matrix[:3, :3].T + view.matrix[:3, 3]).T
    size = view.pixel * (1 if view.orthographic else -z)
    miss = np.hypot(x - (click.x - view.middle[0]) * size, y + (click.y - view.middle[1]) * size)
    return int(np.argmin(np.where(own & (z < 0), miss - 0.02 * z, np.inf)))
