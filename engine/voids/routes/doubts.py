"""Reasons why a result is not what it seems. Those of a frame go into its record's "_warnings"."""

import logging

import numpy as np

from ...features.analyses import Record
from ...features.atoms import Atoms
from ...molecule import Kind, of_kind
from .colors import TIGHT
from .widest import TOLERANCE

FAR_DRIFT = 2.0  # Å that a site may move from a fixed start
_SHORT = 2.0  # Å; a tunnel that is shorter only leaves a dimple
_FEWEST_ATOMS = 3  # to a residue, on average, in a model of atoms


def start_limits(record: Record) -> bool:
    """Whether a frame's `widest` is just the room at its start."""
    return bool(record["widest"] > record["room"] - 2 * TOLERANCE)


def warn_of_wall(wall: Atoms) -> None:
    residues = wall.residues[of_kind(wall.topology, Kind.PROTEIN, Kind.NUCLEIC)[wall.rows]]
    count = len(np.unique(residues))
    if len(residues) < _FEWEST_ATOMS * count:
        logging.getLogger("cavitas").warning(
            "The wall has only %.1f atoms to a residue, as in a model of Cα atoms or beads. "
            "Its ways and their radii are not those of the whole molecule.",
            len(residues) / count,
        )


def doubts_of_drift(frame: int, drift: float, selection: str) -> dict[str, str]:
    if drift <= FAR_DRIFT:
        return {}
    return {
        "drift": f"In frame {frame} the site has moved {drift:.1f} Å from the start, which is "
        f'fixed in space. To follow the site, start from atoms round it: --from "{selection}".'
    }


def doubts_of_tunnels(frame: int, record: Record) -> dict[str, str]:
    shortest = min((tunnel["length"] for tunnel in record["tunnels"]), default=np.inf)
    if shortest < _SHORT:
        return {
            "shallow start": f"In frame {frame} the start is all but outside: a way out is only "
            f"{shortest:.1f} Å long. Start deeper."
        }
    if start_limits(record):
        return {
            "narrow start": f"In frame {frame} the widest way out is narrowest at the start "
            f"itself, so its {record['widest']:.2f} Å is no gate. Start where there is more room, "
            "as --roomy tries to."
        }
    return {}


def doubts_of_pores(frame: int, pores: list[Record]) -> dict[str, str]:
    if not pores or pores[0]["bottleneck"] >= TIGHT:
        return {}
    return {
        "tight pore": f"In frame {frame} no pore lets a water pass ({TIGHT:.2f} Å). Such a way may "
        "be a shut channel, or only a crack between side chains, which most proteins have."
    }
