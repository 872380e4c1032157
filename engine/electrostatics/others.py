"""Charges for what has no template: ions, ligands, lipids and modified residues."""

from typing import Any

import numpy as np

from .amber import Group

WATER = Group(-0.834, 2, 0.417)  # TIP3P

_IONS = {
    -1: "F Cl Br I",
    1: "Li Na K Rb Cs Ag Tl",
    2: "Be Mg Ca Sr Ba Zn Cd Hg Mn Fe Co Ni Cu Pb",
    3: "Al Ga Y La Ce Pr Nd Sm Eu Gd Tb Dy Ho Er Yb Lu",
    0: "He Ne Ar Kr Xe",
}
_BY_ELEMENT = {symbol: charge for charge, symbols in _IONS.items() for symbol in symbols.split()}
# The PDB's codes for other oxidation states than the usual one.
_BY_RESIDUE = {"FE": 3, "CU1": 1, "CU3": 3, "MN3": 3, "3CO": 3, "3NI": 3, "EU": 2, "YB2": 2}
# Ions whose names hide what they are: hydroxide, ammonium, Amber's big cation, and CHARMM's.
_BY_RESIDUE |= {"OH": -1, "NH4": 1, "IB": 1, "IB+": 1, "RUB": 1, "BAR": 2}
SEVERAL_STATES = ("Mn", "Fe", "Co", "Ni", "Cu")


def ion_charge(element: str, residue: str) -> int | None:
    return _BY_RESIDUE.get(residue, _BY_ELEMENT.get(element))


def with_whole_alcohols(molecule: Any) -> Any:
    """An alcohol keeps its proton on a metal, though the contacts' chemistry takes it away."""
    from rdkit import Chem

    mended = Chem.RWMol(molecule)
    for oxygen, _ in mended.GetSubstructMatches(Chem.MolFromSmarts("[O-]-[CX4]")):
        mended.GetAtomWithIdx(oxygen).SetFormalCharge(0)
        mended.GetAtomWithIdx(oxygen).SetNumExplicitHs(1)
    mended.UpdatePropertyCache(strict=False)
    return mended


def with_bare_sulfides(molecule: Any) -> Any:
    """A sulfur that is bonded to metals alone, as in an iron–sulfur cluster, is S²⁻."""
    from rdkit import Chem

    mended = Chem.RWMol(molecule)
    for (index,) in mended.GetSubstructMatches(Chem.MolFromSmarts("[S;D0]")):
        sulfur = mended.GetAtomWithIdx(index)
        sulfur.SetFormalCharge(-2)
        sulfur.SetNumExplicitHs(0)
    mended.UpdatePropertyCache(strict=False)
    return mended


def gasteiger_groups(molecule: Any) -> list[Group]:
    """For each atom of an RDKit molecule but its dummies, which stand for other residues' atoms.

    They add up to its formal charge. An element that the method lacks leaves only formal charges.
    """
    from rdkit import Chem
    from rdkit.Chem.rdPartialCharges import ComputeGasteigerCharges

    capped = Chem.RWMol(molecule)
    own = [atom for atom in capped.GetAtoms() if atom.GetAtomicNum()]
    links = [atom for atom in capped.GetAtoms() if not atom.GetAtomicNum()]
    for link in links:
        link.SetAtomicNum(6)
        link.SetNumExplicitHs(3)
        link.SetHybridization(Chem.HybridizationType.SP3)
    capped.UpdatePropertyCache(strict=False)
    ComputeGasteigerCharges(capped)
    heavy, light = (
        np.array([atom.GetDoubleProp(name) for atom in capped.GetAtoms()])
        for name in ("_GasteigerCharge", "_GasteigerHCharge")
    )
    if not np.isfinite(heavy + light).all():
        return [Group(atom.GetFormalCharge(), atom.GetTotalNumHs()) for atom in own]
    for link in links:
        heavy[link.GetNeighbors()[0].GetIdx()] += heavy[link.GetIdx()] + light[link.GetIdx()]
    counts = [atom.GetTotalNumHs() for atom in own]
    return [Group(heavy[n], count, light[n] / max(count, 1)) for n, count in enumerate(counts)]
