"""Fitting Amber's charges to an amino acid or a nucleotide as a file has it."""

import re
from typing import NamedTuple

from .amber import Group, templates

# Other force fields' names for Amber's residues.
_AMINO_ACIDS = {
    "HIE": "HIS HSE HISE HISB", "HID": "HSD HISD HISA", "HIP": "HSP HISH HISP",
    "ASH": "ASPH ASPP", "GLH": "GLUH GLUP", "LYN": "LSN LYSN", "LYS": "LYSH",
    "CYS": "CYSH", "CYX": "CYS2", "MET": "MSE", "NME": "NMA", "NHE": "NH2",
}  # fmt: skip
_AMBER_NAMES = {other: name for name, others in _AMINO_ACIDS.items() for other in others.split()}
_NUCLEOTIDE = re.compile(r"[DR]?([ACGTU])[35N]?|(A)DE|(G)UA|(C)YT|(T)HY|(U)RA")
_ATOM_NAMES = {
    "OT1": "O", "OC1": "O", "O1": "O", "OT2": "OXT", "OC2": "OXT", "OT": "OXT", "SE": "SD",
    "O1P": "OP1", "O2P": "OP2", "O3P": "OP3", "C5M": "C7",
}  # fmt: skip
_OWN_ATOM_NAMES = {"ILE": {"CD": "CD1"}, "NME": {"C": "CH3", "CA": "CH3"}}
_ACIDS = {"ASP": ("ASH", "OD1", "OD2"), "GLU": ("GLH", "OE1", "OE2")}
_ACIDS |= {forms[0]: forms for forms in _ACIDS.values()}
_HISTIDINES = {(True, False): "HID", (False, True): "HIE", (True, True): "HIP"}

_ON_AMMONIUM = 0.24  # e on each hydrogen
_ON_AMINE = 0.36
_ON_HYDROXYL = 0.44
_THREE_PRIME = 0.3079  # e that an end with O3′ gains in Amber, and the other end loses


class Heavy(NamedTuple):
    """A heavy atom in the file."""

    row: int
    hydrogens: int  # that the file has on it
    is_linked: bool  # to another residue


class Fit(NamedTuple):
    groups: dict[int, Group]  # by the atom's row
    lacks_atoms: bool
    lone_carboxyl: tuple[int, float] | None = None  # a carbon, and the charge of its missing OXT


def fit_amino_acid(name: str, atoms: dict[str, Heavy], first: bool, last: bool) -> Fit | None:
    """`first` and `last` say whether it is that in its chain. None if no template fits."""
    if (known := amino_acid_name(name)) is None:
        return None
    renamed = _ATOM_NAMES | {"O2": "OXT"} | _OWN_ATOM_NAMES.get(known, {})
    count = len(atoms)
    atoms = {renamed.get(own, own): atom for own, atom in atoms.items()}
    if len(atoms) < count:
        return None
    template = _side_chain(known, atoms)
    lone_carboxyl = None
    if "CA" in template and "N" in atoms and not atoms["N"].is_linked:
        template["N"] = _amino_end(template["N"], atoms["N"].hydrogens, first)
    ends = "OXT" in atoms or (last and "C" in atoms and not atoms["C"].is_linked)
    if "CA" in template and ends:
        template |= _carboxyl_end(template["O"], atoms)
        if "OXT" not in atoms:
            lone_carboxyl = atoms["C"].row, template.pop("OXT").charge
    fit = _fitted(template, atoms)
    return fit and fit._replace(lone_carboxyl=lone_carboxyl)


def fit_nucleotide(name: str, atoms: dict[str, Heavy]) -> Fit | None:
    """None if no template fits."""
    if (found := _NUCLEOTIDE.fullmatch(name)) is None:
        return None
    count = len(atoms)
    atoms = {_ATOM_NAMES.get(own, own).replace("*", "'"): atom for own, atom in atoms.items()}
    base = "".join(found.groups(""))
    is_rna = "O2'" in atoms or (base == "U" and "C2'" not in atoms)
    template = dict(templates().get(base if is_rna else f"D{base}", {}))
    if not template or len(atoms) < count:
        return None
    if "O3'" in atoms and not atoms["O3'"].is_linked:
        template["O3'"] = Group.summing_to(template["O3'"].total + _THREE_PRIME, 1, _ON_HYDROXYL)
    if "P" not in atoms and "O5'" in atoms and not atoms["O5'"].is_linked:
        phosphate = sum(template.pop(atom).total for atom in ("P", "OP1", "OP2"))
        total = template["O5'"].total + phosphate + 1 - _THREE_PRIME
        template["O5'"] = Group.summing_to(total, 1, _ON_HYDROXYL)
    elif "P" in atoms and "O5'" in atoms and not atoms["P"].is_linked:
        oxygens = ("OP1", "OP2", "OP3") if "OP3" in atoms else ("OP1", "OP2")
        total = 2 * template["OP1"].total - _THREE_PRIME - ("OP3" in atoms)
        template |= dict.fromkeys(oxygens, Group(total / len(oxygens)))
    return _fitted(template, atoms)


def amino_acid_name(name: str) -> str | None:
    """Amber's, also for its termini such as NALA."""
    for each in (name, name[1:]) if len(name) == 4 and name[0] in "NC" else (name,):
        if "N" in (known := templates().get(_AMBER_NAMES.get(each, each), {})) or "O" in known:
            return _AMBER_NAMES.get(each, each)
    return None


def whole_charge(name: str) -> int | None:
    """Of an amino acid or a nucleotide within a chain, by its name alone."""
    if (known := amino_acid_name(name)) is not None:
        return round(sum(group.total for group in templates()[known].values()))
    return -1 if _NUCLEOTIDE.fullmatch(name) else None


def _side_chain(name: str, atoms: dict[str, Heavy]) -> dict[str, Group]:
    """The file's hydrogens tell its state. Without them its name does."""

    def hydrogens(atom: str) -> int:
        return atoms[atom].hydrogens if atom in atoms else 0

    if name in _HISTIDINES.values():
        name = _HISTIDINES.get((hydrogens("ND1") > 0, hydrogens("NE2") > 0), name)
    elif name in ("LYS", "LYN"):
        name = {2: "LYN", 3: "LYS"}.get(hydrogens("NZ"), name)
    elif name in ("CYS", "CYX", "CYM"):
        if "SG" in atoms and atoms["SG"].is_linked:
            name = "CYX"
        elif hydrogens("SG"):
            name = "CYS"
    elif name in _ACIDS:
        neutral, one, other = _ACIDS[name]
        if hydrogens(one):
            template = templates()[neutral]
            return template | {one: template[other], other: template[one]}
        name = neutral if hydrogens(other) else name
    return dict(templates()[name])


def _amino_end(inner: Group, hydrogens: int, first: bool) -> Group:
    """After a gap in the chain, the nitrogen stays as it is within one."""
    if hydrogens == inner.hydrogens + 1:
        return Group.summing_to(inner.total, hydrogens, _ON_AMINE)
    if hydrogens == inner.hydrogens + 2 or first:
        return Group.summing_to(inner.total + 1, inner.hydrogens + 2, _ON_AMMONIUM)
    return inner


def _carboxyl_end(inner: Group, atoms: dict[str, Heavy]) -> dict[str, Group]:
    for hydroxyl, other in (("O", "OXT"), ("OXT", "O")):
        if hydroxyl in atoms and other in atoms and atoms[hydroxyl].hydrogens:
            return {hydroxyl: Group.summing_to(0, 1, _ON_HYDROXYL), other: inner}
    return dict.fromkeys(("O", "OXT"), Group((inner.total - 1) / 2))


def _fitted(template: dict[str, Group], atoms: dict[str, Heavy]) -> Fit | None:
    """The charge of missing atoms goes to the outermost one that is there."""
    if any(
        name not in template or template[name].hydrogens < atoms[name].hydrogens for name in atoms
    ):
        return None
    groups = {atom.row: template[name] for name, atom in atoms.items()}
    if missing := [group.total for name, group in template.items() if name not in atoms]:
        present = [name for name in template if name in atoms]
        side_chain = [name for name in present if name not in ("N", "C", "O", "OXT")]
        row = atoms[(side_chain or present)[-1]].row
        groups[row] = groups[row]._replace(charge=groups[row].charge + sum(missing))
    return Fit(groups, bool(missing))
