"""The analysis `pockets`, and its Python call."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ...engine.analysis.exports import SUFFIXES
from ...engine.analysis.presenting import Presentable
from ...engine.analysis.series import series_of
from ...engine.features import kinds
from ...engine.features.analyses import Column, Export, Record, Things, analysis
from ...engine.features.atoms import Atoms
from ...engine.features.parameters import Parameter
from ...engine.numeric.arrays import Doubles, Ints
from ...engine.runtime.errors import InputError
from ...engine.voids.pockets.finding import LIKELY
from ...engine.voids.pockets.records.exports import export_box, export_ensemble, export_meshes
from ...engine.voids.pockets.records.frames import Finder
from ...engine.voids.pockets.records.reports import pocket_plot, pocket_table
from ...engine.voids.pockets.records.summary import PocketSite, PocketTracker, summarise_pockets
from ...engine.voids.pockets.shapes import REACH

_PARAMETERS = [
    Parameter(
        "at",
        None,
        "Follow just the pocket here: a ligand, a few residues, or X,Y,Z",
        kind=kinds.PLACE,
        absent="rank all sites",
        metavar="PLACE",
    ),
    Parameter("reach", REACH, "How far a pocket extends, in Å", low=5, high=25, metavar="R"),
    Parameter("min_score", LIKELY, "List the pockets that score this", low=0, high=1, metavar="S"),
    Parameter("at_least", 6, "And fainter ones, to make up this many", low=0, high=50, metavar="N"),
]
_POCKET = Parameter(
    "pocket", None, "The id to export", kind=kinds.whole(1), absent="the best", metavar="ID"
)
_RECEPTORS = Parameter("receptors", 5, "Frames in an ensemble", low=1, high=100, metavar="N")

_POCKETS = Things(
    "pockets",
    [
        Column("rank"),
        Column("score"),
        Column("volume", "Å³"),
        Column("area", "Å²"),
        Column("depth", "Å"),
        Column("mouths"),
        Column("burial"),
        Column("polar"),
        Column("apolar"),
        Column("filled"),
        Column("centre", "Å", parts=("x", "y", "z")),
        Column("anchor", "Å", parts=("anchor_x", "anchor_y", "anchor_z")),
        Column("part_of"),
        Column("residues"),
        Column("contents"),
    ],
    label="Pocket {id}: {volume:.0f} Å³, {depth:.0f} Å deep, score {score:.2f}",
    plotted="volume",
    plot_best=True,
)


@analysis(
    parameters=_PARAMETERS,
    things=_POCKETS,
    prepare=lambda first, **settings: {"finder": Finder(first, **settings)},
    thread_safe=True,
    tracker=PocketTracker,
    summarise=summarise_pockets,
    table=pocket_table,
    plot=pocket_plot,
    exports=[
        Export(
            "export", "Meshes: .py for PyMOL, .obj for ChimeraX", SUFFIXES, export_meshes, [_POCKET]
        ),
        Export(
            "box",
            "A docking box, as Vina's configuration: .txt or .conf",
            (".txt", ".conf"),
            export_box,
            [_POCKET, _RECEPTORS],
        ),
        Export(
            "ensemble",
            "Frames that show a site's range of shapes, each as a .pdb",
            (".pdb",),
            export_ensemble,
            [_POCKET, _RECEPTORS],
        ),
    ],
)
def pockets(atoms: Atoms, finder: Finder) -> Record:
    """Find, rank and measure binding sites, and follow them through the frames."""
    return finder.record(atoms)


@dataclass(frozen=True, eq=False)
class PocketResults(Presentable):
    """Lengths are in Å. From `frame` to `subpockets` there is a row to a pocket in a frame."""

    frames: Ints  # those analysed
    time_ps: Doubles  # [frames]; NaN if unknown
    frame: Ints
    id: Ints
    rank: Ints  # in its frame, from 1
    score: Doubles
    volume: Doubles
    area: Doubles
    depth: Doubles
    mouths: Ints
    burial: Doubles
    polar: Doubles
    apolar: Doubles
    filled: Doubles
    centre: Doubles  # [rows, 3]
    anchor: Doubles  # [rows, 3]
    part_of: Ints  # the id of the pocket that it is a lobe of, or 0
    residues: list[list[str]]
    contents: list[dict[str, int]]  # the atoms inside, counted by residue
    subpockets: list[list[Record]]  # each with its volume, centre and residues
    sites: list[PocketSite]  # the best first
    skipped: list[Record]  # each with its frame and reason

    def volume_of(self, id: int) -> Doubles:
        """One pocket's volume in each of `frames`; 0 where it is not listed."""
        if id not in self.id:
            raise InputError(f"No pocket has the id {id}. Give the id of one of `sites`.")
        return series_of(self, self.volume, id, absent=0.0)


def find_pockets(
    source: Any,
    *trajectories: str | os.PathLike[str],
    at: str | Sequence[float] | Doubles | None = None,
    select: str | None = None,
    frames: slice | None = None,
    **options: Any,
) -> PocketResults:
    """Rank and measure the pockets of a file, a scene, an MDAnalysis Universe or an AtomGroup.

    With `at`, a selection or a point, there is exactly one pocket in each frame. The wall is the
    heavy atoms of `select`: by default the polymers, or all of an AtomGroup. The other options are
    `reach`, `min_score` and `at_least`, and those of every analysis, such as `jobs` and `assembly`.
    """
    options |= {} if at is None else {"at": at}
    found = pockets(source, *trajectories, select=select, frames=frames, **options)
    rows = [pocket for record in found.records for pocket in record["pockets"]]
    own = {
        "id": found.id.astype(np.int32),
        "part_of": np.array([row["part_of"] or 0 for row in rows], np.int32),
        **{key: [row[key] for row in rows] for key in ("residues", "contents", "subpockets")},
        "sites": [PocketSite(**site) for site in found.sites],
    }
    names = [each.name for each in fields(PocketResults) if each.name not in own]
    results = PocketResults(**own, **{name: getattr(found, name) for name in names})
    return results._presenting(found)
