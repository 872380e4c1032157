"""The analysis `occupancy`, and its Python call."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...engine.analysis.presenting import Presentable
from ...engine.analysis.results import finished_run
from ...engine.features import kinds
from ...engine.features.analyses import ANALYSES, Export, Record, analysis
from ...engine.features.atoms import POLYMERS_OR_ALL, Atoms, UsualAtoms
from ...engine.features.parameters import Parameter
from ...engine.maps import Map
from ...engine.maps.writing import WRITTEN_SUFFIXES, write_map
from ...engine.molecule import Kind, of_kind
from ...engine.numeric.arrays import Doubles, Ints
from ...engine.occupancy.reports import export_map, export_reference, occupancy_table
from ...engine.occupancy.sampling import NO_ALIGNMENT, PocketSpace, Sampler
from ...engine.occupancy.sums import add_up
from ...engine.runtime.errors import InputError

_PARAMETERS = [
    Parameter("spheres", False, "Map how often a point is inside an atom, not atoms per Å³"),
    Parameter("pockets", False, "Map how often a point is in a pocket; the selection is the wall"),
    Parameter("spacing", 1.0, "Between the map's points, in Å", low=0.1, high=10, metavar="D"),
    Parameter(
        "around",
        None,
        "The atoms that the map is laid around",
        kind=kinds.SELECTION,
        absent="the polymers",
        metavar="TEXT",
    ),
    Parameter("margin", 8.0, "How far it reaches beyond them, in Å", low=0, high=500, metavar="D"),
    Parameter(
        "align",
        None,
        f'The atoms by which frames are superposed, or "{NO_ALIGNMENT}"',
        kind=kinds.TEXT,
        absent="one of each residue's backbone",
        metavar="TEXT",
    ),
    Parameter("wrap", True, "Count each atom at its periodic image nearest to the protein"),
]
_WATER = UsualAtoms(
    "the oxygens of water",
    lambda topology: of_kind(topology, Kind.WATER) & (topology.elements != "H"),
)


def _check(options: Mapping[str, Any]) -> None:
    if options["spheres"] and options["pockets"]:
        raise InputError("--spheres maps atoms, and --pockets empty space. Give one of them.")
    if "map" in options:  # a command, which returns nothing
        files = filter(None, (options["map"], options["output"]))
        if not any(file.suffix.lower() in WRITTEN_SUFFIXES for file in files):
            logging.getLogger("cavitas").info(
                "The map is not kept. To keep it, add --map FILE.ccp4."
            )


def _prepare(first: Atoms, pockets: bool, **settings: Any) -> dict[str, Any]:
    space = _pocket_space(first) if pockets else None
    return {"sampler": Sampler(first, pocket_space=space, **settings)}


def _pocket_space(first: Atoms) -> PocketSpace:
    """That of all the pockets which `cavitas pockets` lists."""
    finder = ANALYSES.get("pockets")
    arguments = finder.arguments(first, {})

    def space(atoms: Atoms) -> tuple[Doubles, Doubles]:
        pockets = finder.measure(atoms, arguments)["_held"]
        centres = np.concatenate([np.empty((0, 3)), *(balls.centres for balls in pockets)])
        return centres, np.concatenate([np.empty(0), *(balls.radii for balls in pockets)])

    return space


@analysis(
    parameters=_PARAMETERS,
    atoms=_WATER,
    other_atoms=lambda values: POLYMERS_OR_ALL if values["pockets"] else None,
    prepare=_prepare,
    thread_safe=True,
    superposes=True,
    check=_check,
    conclude=add_up,
    table=occupancy_table,
    exports=[
        Export("map", "The map, as -o writes it", WRITTEN_SUFFIXES, export_map, is_output=True),
        Export("reference", "The frame that the map lies on: .pdb", (".pdb",), export_reference),
    ],
)
def occupancy(atoms: Atoms, sampler: Sampler) -> Record:
    """Map where water, ions, a ligand or pockets are found over the superposed frames."""
    return sampler.record(atoms)


@dataclass(frozen=True, eq=False)
class OccupancyResults(Presentable):
    """`values[i, j, k]` lies at `origin + spacing * (i, j, k)`, in Å, as frame 0 has its atoms."""

    map: Map
    sites: list[Record]  # the fullest first, as in the JSON
    frames: Ints  # those analysed
    time_ps: Doubles  # [frames]; each of these is NaN where it is unknown or does not apply
    rmsd: Doubles  # [frames] of the superposed atoms from frame 0
    selected: Doubles  # [frames] the number of atoms
    inside: Doubles  # [frames] those that lie in the map
    volume: Doubles  # [frames] that the spheres or the pockets fill, in Å³
    skipped: list[Record]  # each with its frame and reason

    @property
    def values(self) -> np.ndarray:
        return self.map.values

    @property
    def origin(self) -> Doubles:
        return self.map.origin

    @property
    def spacing(self) -> float:
        return float(self.map.spacing[0])

    @property
    def units(self) -> str:
        return self.map.units

    def save(self, path: str | os.PathLike[str]) -> None:
        """As .ccp4, .mrc, .map or .dx."""
        write_map(path, self.map)


def find_occupancy(
    source: Any, *trajectories: str | os.PathLike[str], **options: Any
) -> OccupancyResults:
    """Map where atoms are found in a file, a scene, an MDAnalysis Universe or an AtomGroup.

    The atoms are those of `select`: by default the oxygens of water, or all of an AtomGroup. The
    options are the flags of `cavitas occupancy`, such as `spacing`, `align` and `pockets=True`.
    """
    keys = ("frame", "time_ps", "rmsd", "selected", "inside", "volume")
    with finished_run(occupancy, source, *trajectories, **options) as run:
        records = [{key: each[key] for key in keys if key in each} for each in run.records()]
        columns = {key: np.array([each.get(key, np.nan) for each in records]) for key in keys}
        frames = columns.pop("frame").astype(np.int32)
        sites = run.summary["sites"]
        results = OccupancyResults(
            run.summary["_map"], sites, frames, skipped=run.skipped, **columns
        )
        results._present(run, records, {"sites": sites})
        return results
