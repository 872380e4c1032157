"""Cavities counted on the power diagram, which has nothing in common with contour build-up."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import ConvexHull


def count_voids(atoms, probe):
    """The free space shrinks onto the diagram's free vertices and edges, so count their parts."""
    far = 1000 * np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1.0]])
    centres = np.vstack([atoms[:, :3] - atoms[:, :3].mean(axis=0), far])
    lifts = (centres**2).sum(axis=1) - np.append(atoms[:, 3] + probe, [0] * 4) ** 2
    hull = ConvexHull(np.column_stack([centres, lifts / 1000]))
    lower = hull.equations[:, 3] < 0
    vertices = -500 * hull.equations[:, :3] / hull.equations[:, 3:4]

    def power(points, atom):
        return (points**2).sum(axis=1) - 2 * (points * centres[atom]).sum(axis=1) + lifts[atom]

    free = lower & (power(vertices, hull.simplices[:, 0]) > 0)
    pairs = []
    for side in range(4):
        a = np.flatnonzero(free & free[hull.neighbors[:, side]])
        b, atom = hull.neighbors[a, side], hull.simplices[a, (side + 1) % 4]
        edge = vertices[b] - vertices[a]
        t = ((centres[atom] - vertices[a]) * edge).sum(axis=1) / ((edge**2).sum(axis=1) + 1e-30)
        clear = power(vertices[a] + np.clip(t, 0, 1)[:, None] * edge, atom) > 0
        pairs.append(np.stack([a[clear], b[clear]]))
    a, b = np.hstack(pairs)
    links = coo_matrix((np.ones(len(a)), (a, b)), shape=(len(free), len(free)))
    parts = connected_components(links, directed=False)[1]
    outside = (hull.simplices >= len(atoms)).any(axis=1)
    return len(set(parts[free]) - set(parts[free & outside]))
