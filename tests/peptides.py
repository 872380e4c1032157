"""Ideal backbones, built from their dihedral angles."""

import numpy as np
from support import pdb_line

ALPHA, BETA = (-57.8, -47.0), (-180.0, 180.0)


def _next(a, b, c, length, angle, torsion):
    along = (c - b) / np.linalg.norm(c - b)
    normal = np.cross(b - a, along) / np.linalg.norm(np.cross(b - a, along))
    angle, torsion = np.radians([angle, torsion])
    sideways = np.cos(torsion) * np.cross(normal, along) + np.sin(torsion) * normal
    return c + length * (np.sin(angle) * sideways - np.cos(angle) * along)


def backbone(count, dihedrals):
    """[residues, 4, 3] for N, Cα, C, O: centred, along x, and if flat then widest along y."""
    phi, psi = dihedrals
    n, ca, c = np.array([[0, 0, 0], [1.458, 0, 0], [2.005, 1.424, 0]])
    residues = []
    for _ in range(count):
        residues.append([n, ca, c, _next(n, ca, c, 1.231, 120.5, psi + 180)])
        n = _next(n, ca, c, 1.329, 116.2, psi)
        after = _next(ca, c, n, 1.458, 121.7, 180)
        ca, c = after, _next(c, n, after, 1.525, 111.2, phi)
    atoms = np.array(residues)
    bends = np.diff(atoms[:, 1], 2, axis=0)  # at right angles to the screw axis
    atoms -= atoms[:, 1].mean(axis=0)
    flat = np.linalg.matrix_rank(bends, 0.05) < 2
    axes = np.linalg.svd(atoms[:, 1])[2] if flat else np.linalg.svd(bends)[2][::-1].copy()
    axes[0] *= np.sign(axes[0] @ atoms[-1, 1])
    axes[2] = np.cross(axes[0], axes[1])
    return atoms @ axes.T


def write_pdb(path, atoms):
    names = ["N", "CA", "C", "O"]
    lines = [
        pdb_line(name, "ALA", number, xyz, element=name[0])
        for number, residue in enumerate(atoms, start=1)
        for name, xyz in zip(names, residue, strict=True)
    ]
    path.write_text("".join(lines))
    return path
