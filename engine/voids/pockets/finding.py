"""The pockets of one frame: all the likely ones, best first, or the one at a given place."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...numeric.arrays import Bytes, Doubles
from ..diagram import Diagram, power_diagram
from ..ranking import PROBE, RankedSites, rank_sites
from .balls import measure_union
from .settling import Landscape, landscape
from .shapes import Shape, Shaper
from .space import Space

LIKELY = 0.05  # the score from which a pocket is a likely binding site
_FAINTEST = 0.002  # below this score, a pocket is not even listed to make up a number
_SMALLEST = 20.0  # Å³; nor is one smaller than this
_SAME_ANCHOR = 4.0  # Å
_AT_THE_RIM = 2.0  # Å outside a pocket's balls, at which a centre still belongs to it
_LOBE = 0.7  # of the reach


class Chemistry(NamedTuple):
    """What the ranking needs to know of the wall's atoms."""

    types: Bytes
    radii: Doubles  # those that it was fitted with, whichever the pockets are measured with


class Found(NamedTuple):
    shape: Shape
    score: float
    centre: Doubles | None  # where a ligand most likely sits, if the ranking has chosen the place
    part_of: int | None = None  # the place in the list of the better pocket that it is a lobe of


def ranked_pockets(
    space: Space, chemistry: Chemistry, reach: float, min_score: float, at_least: int
) -> Iterator[Found]:
    """Those that score `min_score`, and fainter ones while there are fewer than `at_least`.

    A second centre in one pocket, where a second ligand may sit, keeps its rank as a lobe of it.
    They are ranked at once, and shaped as they are asked for.
    """
    diagram, sites = _ranked(space, chemistry)
    if not len(sites.scores):
        return iter(())
    slopes = landscape(space, diagram, sites.ligandability)
    return _shaped(sites, slopes, Shaper(space, reach), min_score, at_least)


def _shaped(
    sites: RankedSites, slopes: Landscape, shaper: Shaper, min_score: float, at_least: int
) -> Iterator[Found]:
    reach = shaper.reach
    found: list[Found] = []
    for centre, score in zip(sites.centres, sites.scores.tolist(), strict=True):
        faint = score < min_score
        if faint and (len(found) >= at_least or score < _FAINTEST):
            break
        anchor = slopes.settle(centre)
        whole = _holder(found, centre, anchor, reach)
        if whole is not None:
            shape = shaper.at(centre, _LOBE * reach)
        else:
            shape = shaper.at(centre if _is_taken(found, anchor) else anchor)
        if len(shape.balls.radii) and not (faint and _is_speck(shape)):
            found.append(Found(shape, score, centre, whole))
            yield found[-1]


def pocket_at(space: Space, chemistry: Chemistry, reach: float, anchor: Doubles) -> Found:
    """Its score is that of the best ranked centre in it, or 0."""
    shape = Shaper(space, reach).at(anchor)
    _, sites = _ranked(space, chemistry)
    inside = shape.balls.depths(sites.centres) > -_AT_THE_RIM
    return Found(shape, float(sites.scores.max(where=inside, initial=0.0)), None)


def _ranked(space: Space, chemistry: Chemistry) -> tuple[Diagram, RankedSites]:
    if np.array_equal(space.wall.radii, chemistry.radii):
        diagram = space.plain_diagram()
    else:
        diagram = power_diagram(space.wall.centres, chemistry.radii, PROBE)
    return diagram, rank_sites(diagram, chemistry.types)


def _apart(found: list[Found], point: Doubles) -> Doubles:
    """From a point to each pocket's anchor; infinite for a lobe."""
    anchors = np.array([each.shape.anchor for each in found]).reshape(-1, 3)
    lobes = [each.part_of is not None for each in found]
    return np.where(lobes, np.inf, np.linalg.norm(anchors - point, axis=1))


def _is_taken(found: list[Found], anchor: Doubles) -> bool:
    return bool((_apart(found, anchor) < _SAME_ANCHOR).any())


def _holder(found: list[Found], centre: Doubles, anchor: Doubles, reach: float) -> int | None:
    """The best pocket that holds the centre, or has both it and its anchor at its rim or within."""
    for row in np.flatnonzero(_apart(found, centre) < reach + _AT_THE_RIM).tolist():
        depths = found[row].shape.balls.depths(np.array([centre, anchor]))
        if depths[0] > 0 or depths.min() > -_AT_THE_RIM:
            return int(row)
    return None


def _is_speck(shape: Shape) -> bool:
    largest = 4 / 3 * np.pi * shape.balls.radii[0] ** 3
    return bool(largest < _SMALLEST and measure_union(shape.balls).volume < _SMALLEST)
