"""The analysis `contacts`, and its Python call."""

import os
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.contacts.criteria import LOOKS
from ...engine.contacts.reports import ContactTracker, barcode, contact_table, summarise_contacts
from ...engine.features import kinds
from ...engine.features.analyses import Column, Record, Things, analysis
from ...engine.features.atoms import Atoms, UsualAtoms
from ...engine.features.parameters import Parameter

if TYPE_CHECKING:
    from ...engine.analysis.results import Results
    from ...engine.contacts.search import Search

_LIGAND = Parameter(
    "ligand",
    None,
    "Whose contacts are listed",
    kind=kinds.SELECTION,
    absent="the largest ligand",
    metavar="TEXT",
)
_PARTNER = Parameter(
    "partner",
    None,
    "What it may touch",
    kind=kinds.SELECTION,
    absent="the polymers and metal ions",
    flag="--with",
    metavar="TEXT",
)


def _prepare(first: Atoms, ligand: str | None, partner: str | None) -> dict[str, Any]:
    from ...engine.contacts.search import Search

    return {"search": Search(first, ligand, partner)}


@analysis(
    parameters=[_LIGAND, _PARTNER],
    atoms=UsualAtoms("all", lambda topology: np.ones(topology.atom_count, np.bool_)),
    things=Things(
        "contacts",
        [
            Column("kind"),
            Column("residue"),
            Column("distance", "Å"),
            Column("atom"),
            Column("ligand"),
            Column("ligand_atom"),
            Column("water"),
        ],
        label="{kind}: {residue} {atom} to {ligand} {ligand_atom}, {distance:.1f} Å",
        plotted="distance",
        barcode="{residue} {kind}",
        color=lambda contact: LOOKS[contact["kind"]].color,
    ),
    prepare=_prepare,
    thread_safe=True,
    warns_in_window=False,
    tracker=ContactTracker,
    summarise=summarise_contacts,
    table=contact_table,
    plot=barcode,
    pose_parameter="ligand",
)
def contacts(atoms: Atoms, search: "Search") -> Record:
    """List what holds a ligand or joins two chains, and how long each contact lasts."""
    return search.contacts(atoms)


def find_contacts(
    source: Any,
    *trajectories: str | os.PathLike[str],
    ligand: str | None = None,
    partner: str | None = None,
    **options: Any,
) -> "Results":
    """The contacts in a file, a scene, an MDAnalysis Universe or an AtomGroup.

    A file of docked poses may follow a receptor, and gives a frame to each pose.
    `ligand` and `partner` are selections: by default the largest ligand, and the polymers with the
    metal ions. `kind`, `residue` and `distance` have a row to a contact in a frame, and `occupancy`
    lists each contact once. The other options are those of every analysis, such as `frames`.
    """
    given = {"ligand": ligand, "partner": partner}
    options |= {name: text for name, text in given.items() if text is not None}
    found: Results = contacts(source, *trajectories, **options)
    return found
