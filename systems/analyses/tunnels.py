"""The analysis `tunnels`, and its Python call."""

import logging
import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...engine.analysis.results import Results
from ...engine.features import kinds
from ...engine.features.analyses import Column, NothingToMeasure, Record, Things, analysis
from ...engine.features.atoms import Atoms
from ...engine.features.parameters import Parameter
from ...engine.molecule.selections import index_selection
from ...engine.numeric.arrays import Floats
from ...engine.runtime.errors import InputError
from ...engine.voids.routes.centre_lines import free_radii
from ...engine.voids.routes.doubts import doubts_of_drift, doubts_of_tunnels, warn_of_wall
from ...engine.voids.routes.exports import ROUTE_EXPORTS, route_plot
from ...engine.voids.routes.ids import TunnelTracker
from ...engine.voids.routes.starts import Locator, atoms_around, carried, locator, usual_start
from ...engine.voids.routes.summaries import summarise_routes
from ...engine.voids.routes.tables import tunnel_table
from ...engine.voids.routes.tunnels import ways_out
from ...engine.voids.routes.walls import Wall
from ..shared.routes import PROBE, ROUTE_COLUMNS

_START = Parameter(
    "start",
    None,
    'Where they start: X,Y,Z, a selection, or such as "pocket 2"',
    kind=kinds.PLACE,
    absent="a style starts at the most buried ligand, or else in the best pocket",
    flag="--from",
    metavar="PLACE",
)
_SHELL = Parameter(
    "shell",
    3.0,
    "The outside is what a probe of this radius reaches, in Å",
    low=1.5,
    high=20,
    metavar="R",
)
_MERGE = Parameter(
    "merge", 3.5, "Tunnels nearer than this are one, in Å", low=0.5, high=20, metavar="D"
)
_ROOMY = Parameter("roomy", False, "Move a start that is narrower than its way out off the wall")


def _check(options: Mapping[str, Any]) -> None:
    if options["start"] is None:
        raise InputError('Say where to start: --from X,Y,Z, --from "resname LIG" or --from pocket.')


def _prepare(
    first: Atoms, start: kinds.Vector | str | None, probe: float, shell: float, **others: Any
) -> dict[str, Any]:
    locate = locator(first, usual_start(first) if start is None else start)
    wall = Wall(first, first.molecule.positions)
    place = locate(first)
    found = ways_out(wall.centres, wall.radii, place, probe, shell)
    if found.shell is not None and (found.start != place).any():
        gaps = np.linalg.norm(wall.centres - place, axis=1) - wall.radii
        logging.getLogger("cavitas").warning(
            "The start is %s %s, so it is moved by %.1f Å to where there is more room.",
            "inside" if gaps.min() < 0 else f"only {gaps.min():.2f} Å from",
            first.topology.atom_label(first.rows[gaps.argmin()]),
            np.linalg.norm(found.start - place),
        )
    warn_of_wall(first)
    fixed = not (start is None or isinstance(start, str))
    return {
        "locate": locate,
        "site": carried(first, place) if fixed else None,
        "around": index_selection(atoms_around(first, place)),
        "first": first.molecule.positions,
        "probe": probe,
        "shell": found.shell or shell,  # a site that needs a larger one gets it in every frame
        **others,
    }


@analysis(
    parameters=[_START, PROBE, _SHELL, _MERGE, _ROOMY],
    columns=[
        Column("widest", "Å"),
        Column("widest_residues"),
        Column("start", "Å", parts=("start_x", "start_y", "start_z")),
        Column("moved", "Å"),
        Column("room", "Å"),
        Column("drift", "Å"),
        Column("shell", "Å"),
    ],
    things=Things(
        "tunnels",
        ROUTE_COLUMNS,
        label="Tunnel {id}: bottleneck {bottleneck:.2f} Å, {length:.0f} Å long",
    ),
    prepare=_prepare,
    thread_safe=True,
    check=_check,
    tracker=TunnelTracker,
    summarise=partial(summarise_routes, "tunnels", "throughput"),
    table=tunnel_table,
    plot=route_plot,
    exports=ROUTE_EXPORTS,
)
def tunnels(
    atoms: Atoms,
    locate: Locator,
    site: Locator | None,
    around: str,
    first: Floats,
    probe: float,
    shell: float,
    merge: float,
    roomy: bool,
) -> Record:
    """Find the ways out of a buried site, and follow them through the frames."""
    wall = Wall(atoms, first)
    place = locate(atoms)
    drift = 0.0 if site is None else float(np.linalg.norm(site(atoms) - place))
    doubts = doubts_of_drift(atoms.frame, drift, around)
    found = ways_out(wall.centres, wall.radii, place, probe, shell, merge, roomy)
    if found.shell is None:
        where = ",".join(f"{x:.1f}" for x in place)
        raise NothingToMeasure(
            f"the start {where} is already outside, so no tunnel leads from it. "
            "Start deeper, or for a very open site raise --shell.",
            {"start": place.tolist(), "widest": None, "tunnels": [], "_warnings": doubts},
        )
    record = {
        "start": found.start.tolist(),
        "moved": float(np.linalg.norm(found.start - place)),
        "room": float(free_radii(found.start[None], wall.centres, wall.radii)[0]),
        "drift": drift,
        "shell": found.shell,
        "widest": found.widest.radius,
        "widest_residues": wall.residues(found.widest.atoms),
        "_ligands_at_start": wall.ligands_at(place),
        "tunnels": [wall.describe(path) for path in found.paths],
    }
    return record | {"_warnings": doubts | doubts_of_tunnels(atoms.frame, record)}


def find_tunnels(
    source: Any,
    *trajectories: str | os.PathLike[str],
    start: Sequence[float] | str,
    **options: Any,
) -> Results:
    """The ways out from `start`: a point, a selection, or such as "pocket 2".

    `source` is a file, a scene, an MDAnalysis Universe or an AtomGroup. The options are the flags
    of `cavitas tunnels`, such as `probe` and `select`. The result has `widest` with a row to a
    frame; `id`, `bottleneck` and `path` with a row to a tunnel in a frame; and the ranking
    `tunnels`.
    """
    found: Results = tunnels(source, *trajectories, start=start, **options)
    return found
