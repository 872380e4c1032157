"""The table and the files of a run of occupancy."""

import logging
from pathlib import Path
from typing import TextIO

from ..analysis.runs import Run
from ..analysis.tables import MOST_ROWS, print_rows
from ..maps.writing import write_map
from ..molecule import VIRTUAL, Kind, of_kind
from ..molecule.pdb_writing import save_pdb
from .sums import OFTEN, SITE_RADIUS, sampler_of


def occupancy_table(out: TextIO, run: Run) -> None:
    sampler = sampler_of(run)
    grid = run.summary["grid"]
    frames = f"{run.measured} frame{'s' * (run.measured > 1)}"
    fitted = len(sampler.fitted)
    placed = f"superposed on frame 0 by {fitted} atoms" if fitted else "not superposed"
    print(f"{run.name}: {frames}, {placed}", file=out)
    shape = " × ".join(map(str, grid["shape"]))
    highest = f"up to {grid['highest']:.3g} ({grid['units']})"
    print(f"Map of {shape} points, {grid['spacing']:g} Å apart, {highest}", file=out)
    if not run.values["pockets"]:
        selected = sum(record["selected"] for record in run.records()) / run.measured
        inside = sum(record["inside"] for record in run.records()) / run.measured
        print(f"It holds {inside:.1f} of {selected:.1f} selected atoms in the mean.", file=out)
    if sampler.is_density:
        key = "atoms"
        is_coarse = grid["spacing"] > SITE_RADIUS
        heading = "atoms in the cube" if is_coarse else f"atoms within {SITE_RADIUS:g} Å"
    else:
        key = "volume"
        heading = f"Å³ filled in {OFTEN:.0%} of frames"
    rows = [
        [
            f"{site[key]:.2f}" if sampler.is_density else f"{site[key]:.0f}",
            " ".join(f"{value:6.1f}" for value in site["centre"]),
            ", ".join(site["residues"]),
        ]
        for site in run.summary["sites"][:MOST_ROWS]
    ]
    if rows:
        print_rows(out, (heading, "centre"), ("near",), rows)
    elif grid["highest"] > 0:
        print(f"No place is filled in {OFTEN:.0%} of the frames.", file=out)


def export_map(path: Path, run: Run) -> None:
    write_map(path, run.summary["_map"])
    logging.getLogger("cavitas").info("%s has the coordinates of frame 0.", path)


def export_reference(path: Path, run: Run) -> None:
    """A topology's own coordinates may be others than those of the trajectory's first frame."""
    first = sampler_of(run).first.molecule
    kept = (first.elements != VIRTUAL) & ~of_kind(first.topology, Kind.WATER)
    atoms = first.where(kept) if kept.any() else first
    remarks = ["Frame 0, on which the occupancy map lies"]
    save_pdb(path, atoms.topology, atoms.rows, atoms.positions, remarks)
