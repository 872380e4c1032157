"""Ribbons, cartoons and tubes: a cross-section swept along the spline, a piece to a residue.

The shapes are those of shaders/ribbon/, and the two must change together. A cartoon's helix is
swept like the rest, along a spline that follows the ideal helix of the picture.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..features.primitives import Backbone
from ..molecule import COIL, HELIX, STRAND, SplineLayout
from ..molecule.pieces import TUBE_STEPS, ribbon_pieces
from ..molecule.spline import ARROW, NUCLEIC, curve_at
from ..numeric.arrays import Bools, Doubles, Floats, Ints
from .solids import NOTHING, Solid, bands, check_size, joined, lids, solid, unit

# A superellipse: half its width and half its thickness in Å, and its exponent (1 is an ellipse).
_SECTIONS = np.zeros((5, 3))
_SECTIONS[COIL] = 0.3, 0.3, 1.0
_SECTIONS[HELIX] = 1.15, 0.22, 0.8
_SECTIONS[[STRAND, ARROW]] = 1.0, 0.22, 0.45
_SECTIONS[NUCLEIC] = 1.1, 0.5, 0.8
_ARROW_BASE = np.array([1.8, 0.22, 0.45])
_HELIX_BAND = 1.15, 0.22, 0.45
_NUCLEIC_TUBE = 0.8  # Å
_OVERHANG = 0.12  # how far a trace runs on past its last anchor, in residues
_TRACE_ENDS = 2  # see `ribbon_pieces`
_MANY = 3000  # residues; more get fewer triangles


class _Rings(NamedTuple):
    """Arrays of [pieces, rings, 3]."""

    centre: Doubles
    tangent: Doubles
    wide: Doubles
    section: Doubles


def backbone_solid(
    backbone: Backbone,
    layout: SplineLayout,
    points: Floats,
    banded: Bools,
    atoms: Bools,
    colors: Any,
) -> Solid:
    """The residues whose anchors are among `atoms`. `colors` has a row to each atom."""
    rows, anchors, starts, ends = ribbon_pieces(layout, atoms).astype(np.int32).T
    if not len(rows):
        return NOTHING
    steps, sides = (8, 16) if len(rows) <= _MANY else (4, 8)
    check_size(len(rows) * (steps + 1) * sides)
    middles, joints, is_flat, is_arrow = _sections(backbone, points[:, 3].astype(int), banded)
    arrows = is_arrow[rows]
    overhang = np.where(is_flat[rows], _OVERHANG, 1 / TUBE_STEPS)
    first = np.where(starts == _TRACE_ENDS, -overhang, -0.5)
    last = np.where((ends == _TRACE_ENDS) & ~arrows, overhang, 0.5)
    offsets = np.linspace(first, last, steps + 1, axis=1)  # in residues from the control point
    sections = _eased(offsets, joints[rows - 1], middles[rows], joints[rows], arrows)
    rings = _Rings(*_frames(points, rows, offsets), sections)
    vertices, normals = _outlines(rings, sides)
    paint = colors[anchors][:, None, None]
    numbers = np.arange(vertices.size // 3).reshape(vertices.shape[:3])
    # A closed trace is cut open where its rows wrap round.
    is_first = (starts > 0) | layout.padding[rows - 1]
    is_last = (ends > 0) | layout.padding[rows + 1]
    backwards = -rings.tangent[:, :1]
    barbed = arrows & ~is_first
    shafts = _Rings(*(each[barbed, :1] for each in rings))
    shafts = shafts._replace(section=joints[rows[barbed] - 1, None])
    barbs = np.concatenate([_outlines(shafts, sides)[0], vertices[barbed, :1]], axis=1)
    barb_numbers = np.arange(barbs.size // 3).reshape(barbs.shape[:3])
    barb_faces = bands(barb_numbers[:, 0], barb_numbers[:, 1])
    return joined(
        [
            solid(vertices, normals, paint, bands(numbers[:, :-1], numbers[:, 1:])),
            _without_lines(solid(barbs, backwards[barbed, None], paint[barbed], barb_faces)),
            _flat_ends(vertices[is_first, 0, ::-1], backwards[is_first], paint[is_first, 0]),
            _flat_ends(vertices[is_last, -1], rings.tangent[is_last, -1:], paint[is_last, 0]),
        ]
    )


def _sections(
    backbone: Backbone, shapes: Any, banded: Bools
) -> tuple[Doubles, Doubles, Bools, Bools]:
    """At each control point and halfway to the next; and which points are ribbons, and arrows."""
    is_strand = np.isin(shapes, (STRAND, ARROW))
    is_flat = (backbone.flat == "all") | (is_strand & (backbone.flat == "strands"))
    radii = np.where(shapes == NUCLEIC, _NUCLEIC_TUBE, backbone.tube_radius)
    tubes = np.column_stack([radii, radii, np.ones(len(radii))])
    middles = np.where(is_flat[:, None], _SECTIONS[shapes], tubes)
    middles[banded & np.roll(banded, 1)] = _HELIX_BAND
    joints = (middles + np.roll(middles, -1, axis=0)) / 2
    is_arrow = is_flat & (shapes == ARROW)
    joints[is_arrow | (is_flat != np.roll(is_flat, -1))] = _SECTIONS[COIL]
    return middles, joints, is_flat, is_arrow


def _eased(offsets: Doubles, before: Any, middle: Any, after: Any, arrows: Bools) -> Doubles:
    """From a piece's middle the cross-section eases to that of each joint. An arrow tapers."""
    along = offsets[:, :, None]
    joint = np.where(along < 0, before[:, None], after[:, None])
    share = 2 * along**2 * (3 - 2 * np.abs(along))  # exactly 1 at a joint
    eased = (1 - share) * middle[:, None] + share * joint
    tapered = (0.5 - along) * _ARROW_BASE + (0.5 + along) * _SECTIONS[COIL]
    return np.asarray(np.where(arrows[:, None, None], tapered, eased))


def _frames(points: Floats, rows: Ints, offsets: Doubles) -> tuple[Doubles, Doubles, Doubles]:
    """The curve, its direction, and the direction in which the ribbon is wide."""
    knots = rows[:, None] - (offsets < 0)
    shares = offsets % 1
    centre, velocity = np.zeros((2, *offsets.shape, 3))
    for share in np.unique(shares):
        here = shares == share
        # Each knot once, so that two pieces agree to the last bit on the ring between them.
        distinct, again = np.unique(knots[here], return_inverse=True)
        places, rates = curve_at(points, distinct, float(share))
        centre[here] = places[again]
        velocity[here] = rates[again]
    tangent = unit(velocity)

    def carried(knot: Any) -> Any:
        """Its wide direction, turned as little as it takes to stand across the tangent."""
        wide = points[knot, 4:7]
        own = unit(points[knot + 1, :3] - points[knot - 1, :3])
        turn = _dot(wide, tangent) / np.maximum(1 + _dot(own, tangent), 1e-4)
        return wide - (own + tangent) * turn

    share = shares[:, :, None]
    return centre, tangent, unit((1 - share) * carried(knots) + share * carried(knots + 1))


def _outlines(rings: _Rings, sides: int) -> tuple[Doubles, Doubles]:
    """Vertices and normals, [pieces, rings, sides, 3]."""
    angles = np.linspace(0, math.tau, sides, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)]).round(9)
    halves = rings.section[:, :, None, :2]
    exponent = rings.section[:, :, None, 2:]
    outline = np.sign(circle) * np.abs(circle) ** exponent
    # The gradient of |x / a|^(2/e) + |y / b|^(2/e).
    slope = np.sign(circle) * np.abs(circle) ** (2 - exponent) / halves
    axes = np.stack([rings.wide, np.cross(rings.tangent, rings.wide)], axis=2)

    def in_space(flat: Doubles) -> Any:
        return flat[..., :1] * axes[:, :, :1] + flat[..., 1:] * axes[:, :, 1:]

    vertices = rings.centre[:, :, None] + in_space(halves * outline)
    normals = in_space(slope)
    if vertices.shape[1] > 1:  # where the cross-section grows, the normal leans back
        onwards = np.gradient(vertices, axis=1)
        tangent = rings.tangent[:, :, None]
        growth = np.gradient(rings.section[:, :, :2], axis=1)[:, :, None] * outline
        normals -= tangent * _dot(slope, growth) / np.maximum(_dot(onwards, tangent), 0.1)
    return vertices, normals


def _flat_ends(vertices: Doubles, normals: Doubles, colors: Any) -> Solid:
    return solid(
        vertices, normals, colors, lids(np.arange(vertices.size // 3).reshape(vertices.shape[:2]))
    )


def _without_lines(barbs: Solid) -> Solid:
    """A barb is no thicker than its shaft, so there its triangles have two corners in one place."""
    corners = barbs.vertices[barbs.triangles]
    is_line = (corners == np.roll(corners, 1, axis=1)).all(axis=2).any(axis=1)
    return barbs._replace(triangles=barbs.triangles[~is_line])


def _dot(first: Any, second: Any) -> Any:
    return (first * second).sum(axis=-1, keepdims=True)
