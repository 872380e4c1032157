"""A run's frames added up to a map, and the places in it that are most often filled."""

from typing import NamedTuple

import numpy as np

from ..analysis.runs import Run
from ..features.analyses import Record
from ..features.atoms import Atoms
from ..maps import Map
from ..molecule import surface_atoms
from ..numeric.arrays import Doubles
from .lattice import unpack
from .sampling import Sampler

DENSITY = "atoms/Å³"
SHARE = "share of frames"
SITE_RADIUS = 1.5  # Å
OFTEN = 0.5  # the share of the frames from which a point belongs to a region
_MOST_SITES = 20
_BLUR = 0.6  # Å, by which a density is smoothed before its peaks are sought
_NEIGHBOURS = 3  # residues that name a place


class _Place(NamedTuple):
    centre: Doubles
    size: float  # a peak's atoms, or a region's volume


def sampler_of(run: Run) -> Sampler:
    sampler: Sampler = run.analyst.arguments["sampler"]
    return sampler


def add_up(run: Run) -> Record:
    """The counts are whole numbers, so the map is the same however the frames were shared out."""
    sampler = sampler_of(run)
    lattice = sampler.lattice
    counts = np.zeros(lattice.shape, np.int64)
    for record in run.records():
        np.add.at(counts.reshape(-1), unpack(record["_points"]), 1)
    scale = run.measured * (lattice.spacing**3 if sampler.is_density else 1)
    grid = Map(
        np.divide(counts, scale, out=np.empty(lattice.shape, np.float32)),
        lattice.origin,
        lattice.spacing * np.eye(3),
        units=DENSITY if sampler.is_density else SHARE,
        source=f"occupancy over {run.measured} frames",
        signed=False,
    )
    del counts
    places = _peaks(grid) if sampler.is_density else _regions(grid)
    sites = [
        {
            "centre": place.centre.tolist(),
            "atoms" if sampler.is_density else "volume": place.size,
            "residues": _residues_near(sampler.first, place.centre),
        }
        for place in sorted(places, key=lambda place: -place.size)[:_MOST_SITES]
    ]
    described = {
        "units": grid.units,
        "origin": lattice.origin.tolist(),
        "spacing": lattice.spacing,
        "shape": lattice.shape,
        "highest": float(grid.values.max()),
    }
    return {"grid": described, "sites": sites, "_map": grid}


def _peaks(grid: Map) -> list[_Place]:
    """Each with the mean number of atoms within `SITE_RADIUS`. No two share an atom."""
    from scipy.ndimage import gaussian_filter

    spacing = float(grid.spacing[0])
    smooth = gaussian_filter(grid.values, _BLUR / spacing, mode="constant")
    reach = int(2 * SITE_RADIUS / spacing)
    offsets = np.indices((2 * reach + 1,) * 3).reshape(3, -1).T - reach
    distances = spacing * np.linalg.norm(offsets, axis=1)
    left = grid.values.copy()
    peaks = []
    for _ in range(3 * _MOST_SITES):
        if smooth.flat[top := smooth.argmax()] <= 0:
            break
        points = np.array(np.unravel_index(top, smooth.shape)) + offsets
        inside = ((points >= 0) & (points < smooth.shape)).all(axis=1)
        own = points[inside & (distances <= SITE_RADIUS)]
        weights = left[tuple(own.T)].astype(np.float64)
        left[tuple(own.T)] = 0
        smooth[tuple(points[inside & (distances <= SITE_RADIUS + 0.5)].T)] = 0
        if weights.any():
            centre = grid.positions(np.average(own, axis=0, weights=weights))
            peaks.append(_Place(centre, float(weights.sum()) * spacing**3))
    return peaks


def _regions(grid: Map) -> list[_Place]:
    """The connected parts of what is filled in half of the frames or more."""
    from scipy.ndimage import label

    labels, count = label(grid.values >= OFTEN)
    indices = np.nonzero(labels)
    owners = labels[indices] - 1
    sizes = np.bincount(owners, minlength=count)
    middles = np.column_stack([np.bincount(owners, axis, count) / sizes for axis in indices])
    volumes = sizes * grid.spacing.prod()
    return list(map(_Place, grid.positions(middles), volumes.tolist()))


def _residues_near(first: Atoms, centre: Doubles) -> list[str]:
    """The nearest first."""
    wall = first.molecule.where(surface_atoms(first.topology))
    order = np.argsort(np.linalg.norm(wall.positions - centre, axis=1), kind="stable")
    residues = list(dict.fromkeys(wall.residues[order[:200]].tolist()))
    return first.residue_labels(residues[:_NEIGHBOURS])
