"""The analysis `pores`, and its Python call."""

import os
from functools import partial
from typing import Any

import numpy as np

from ...engine.analysis.results import Results
from ...engine.features import kinds
from ...engine.features.analyses import Column, Record, Things, analysis
from ...engine.features.atoms import Atoms
from ...engine.features.parameters import Parameter
from ...engine.molecule import Kind
from ...engine.numeric.arrays import Doubles, Floats
from ...engine.runtime.errors import InputError
from ...engine.voids.routes.doubts import doubts_of_pores, warn_of_wall
from ...engine.voids.routes.exports import ROUTE_EXPORTS, route_plot
from ...engine.voids.routes.ids import PoreTracker
from ...engine.voids.routes.pores import ways_through
from ...engine.voids.routes.starts import Locator, carried, locator, turned
from ...engine.voids.routes.summaries import summarise_routes
from ...engine.voids.routes.tables import pore_table
from ...engine.voids.routes.walls import Wall
from ..shared.routes import PROBE, ROUTE_COLUMNS

_THROUGH = Parameter(
    "through",
    None,
    "Only pores that pass this place: X,Y,Z or a selection",
    kind=kinds.PLACE,
    absent="anywhere",
    metavar="PLACE",
)
_AXIS = Parameter(
    "axis",
    None,
    "Only pores that run within 45° of this direction",
    kind=kinds.POINT,
    absent="any direction",
    metavar="X,Y,Z",
)


def _prepare(
    first: Atoms, through: kinds.Vector | str | None, axis: kinds.Vector | None, probe: float
) -> dict[str, Any]:
    if axis is not None and not np.linalg.norm(axis):
        raise InputError("the axis has no direction. Give one such as 0,0,1.")
    locate = None
    if through is not None:
        locate = locator(first, through) if isinstance(through, str) else carried(first, through)
    warn_of_wall(first)
    return {
        "locate": locate,
        "orient": None if axis is None else turned(first, axis),
        "first": first.molecule.positions,
        "probe": probe,
    }


@analysis(
    parameters=[_THROUGH, _AXIS, PROBE],
    things=Things(
        "pores",
        [*ROUTE_COLUMNS, Column("waters"), Column("ions"), Column("hydrophobicity", in_csv=False)],
        label="Pore {id}: bottleneck {bottleneck:.2f} Å, {length:.0f} Å long",
    ),
    prepare=_prepare,
    thread_safe=True,
    tracker=PoreTracker,
    summarise=partial(summarise_routes, "pores", "bottleneck"),
    table=pore_table,
    plot=route_plot,
    exports=ROUTE_EXPORTS,
)
def pores(
    atoms: Atoms,
    locate: Locator | None,
    orient: Locator | None,
    first: Floats,
    probe: float,
) -> Record:
    """Find the ways right through, from solvent to solvent, and follow them through the frames."""
    wall = Wall(atoms, first)
    through = None if locate is None else locate(atoms)
    axis = None if orient is None else orient(atoms)

    def describe(path: Doubles) -> Record:
        return wall.describe(path) | {
            "hydrophobicity": wall.hydrophobicity(path),
            "waters": wall.guests(path, Kind.WATER),
            "ions": wall.guests(path, Kind.ION),
        }

    paths = ways_through(wall.centres, wall.radii, probe, through, axis)
    found = [describe(path) for path in paths]
    return {"pores": found, "_warnings": doubts_of_pores(atoms.frame, found)}


def find_pores(source: Any, *trajectories: str | os.PathLike[str], **options: Any) -> Results:
    """The ways right through a file, a scene, an MDAnalysis Universe or an AtomGroup.

    The options are the flags of `cavitas pores`, such as `through`, `axis` and `radii`. The result
    has `id`, `bottleneck` and `path` with a row to a pore in a frame, and the ranking `pores`.
    """
    found: Results = pores(source, *trajectories, **options)
    return found
