"""Measures of triangle meshes, worked out from their vertices and triangles alone."""

import numpy as np


def volume(vertices, triangles):
    a, b, c = (np.asarray(vertices, float) - np.mean(vertices, axis=0))[np.transpose(triangles)]
    return np.einsum("ij,ij", a, np.cross(b, c)) / 6


def open_edges(triangles):
    """The directed edges that have no opposite. None may occur twice."""
    edges = np.asarray(triangles, np.int64)[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    forth = edges[:, 0] << 32 | edges[:, 1]
    back = edges[:, 1] << 32 | edges[:, 0]
    assert len(np.unique(forth)) == len(forth), "more than two triangles meet in an edge"
    return edges[~np.isin(forth, back)]


def is_closed(triangles):
    return len(triangles) > 0 and len(open_edges(triangles)) == 0
