"""Telling a file's format from its first bytes.

Suffixes mislead: `.crd` is CHARMM's or either of two of Amber's, `.top` is Amber's or GROMACS's,
and a `.mdcrd` is often NetCDF. So the suffix decides only where the content does not.
"""

import codecs
import re

HEAD = 2**16  # bytes that are looked at

# The suffixes of each format, where it has more than its own name.
_SUFFIXES = {
    "cif": "mmcif|pdbx",
    "coor": "namdbin",
    "inpcrd": "rst7|rst|restrt",
    "lammpstrj": "lammpsdump",
    "mdcrd": "trj|crdbox",
    "nc": "ncdf|netcdf|ncrst",
    "pdb": r"ent|pdb\d{1,3}",
    "prmtop": "parm7",
    "sdf": "sd|mol",
    "txyz": "arc",
    "hdf5": "h5md|h5",
    "mae": "cms|maegz|cmsgz",
}

_BINARY = {
    "xtc": rb"\0\0\x07[\xcb\xe7]",
    "trr": rb"\0\0\x07\xc9",
    "tpr": rb"\0\0\0.\0\0\0.VERSION",
    "dcd": rb"(T\0\0\0|\0\0\0T|T\0{7}|\0{7}T)CORD",
    "velocity dcd": rb"(T\0\0\0|\0\0\0T|T\0{7}|\0{7}T)VELD",
    "nc": rb"CDF[\x01\x02]",
    "cdf5": rb"CDF\x05",
    "hdf5": rb"\x89HDF\r\n\x1a\n",
    "dms": rb"SQLite format 3\0",
    "tng": rb".{40}GENERAL INFO\0",
    "gsd": rb"\xdf\x65\xdf\x65\xdf\x65\xdf\x65",
    "cpt": rb"\0\x02\x9f\x29",
    "binpos": rb"fxyz",
    "dtr": rb"DES[MK]\0",
    "map": rb".{208}MAP [\x44\x11]",
    "archive": rb"PK\x03\x04|\x28\xb5\x2f\xfd|7z\xbc\xaf|\x1f\x9d|.{257}ustar[\0 ]",
    "bcif": rb"[\x80-\x8f\xde].*?\xaadataBlocks",
    "mmtf": rb"[\x80-\x8f\xde].*?(mmtfVersion|mmtfProducer|[xyz]CoordList|bondAtomList)",
}

_LINE = r".*\n"
_REAL = r"[-+]?\d*\.\d+(?:[eEdD][-+]?\d+)?"
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"
_PDB_ATOM = r"^(?:ATOM  |HETATM).{24}(?:[ \d-]{4}\.[\d ]{3}){3}"
_PDB_RECORD = r"(?:HEADER|TITLE |REMARK|COMPND|CRYST1|MODEL |ATOM  |HETATM)"

# The first that is found decides. Those that begin with a free title come before the rest.
_TEXT = {
    "gro": rf"\A{_LINE} *\d+ *\n[ \d-]{{5}}.{{10}}[ \d*]{{5}}(?: *-?\d+\.\d+){{3}}",
    "sdf": rf"\A(?:{_LINE}){{3}}[ \d]{{6}}.*[Vv][23]000|^M  END",
    "inpcrd": rf"\A{_LINE} *\d+(?: +{_NUMBER})* *\n(?: *-?\d*\.\d{{4,8}}){{3,6}} *$",
    "mdcrd": rf"\A{_LINE}(?:[RH]\w+ .*\n)?(?:[ \d-]{{4}}\.\d{{3}}){{10}} *$",
    "cif": r"\A(?:[ \t]*(?:#.*)?\n)*[ \t]*(?i:data_)\S*\s+(?:#|_|(?i:loop_))",
    "mol2": r"^@<TRIPOS>",
    "prmtop": r"^%FLAG \w+",
    "psf": r"\A\s*PSF\b(?s:.*)!NTITLE",
    "lammpstrj": r"\AITEM: ",
    "pdb": rf"{_PDB_ATOM}|^(?:ATOM|HETATM) *\d+ +\S+ .*(?: +{_REAL}){{5}} *$",
    "data": r"^[ \t]*\d+[ \t]+atoms\b(?s:.*)xlo[ \t]+xhi",
    "itp": r"^[ \t]*\[ *(?:moleculetype|defaults|system) *\]|^#include +\".*\.itp\"",
    "crd": rf"\A(?:\*{_LINE})* *\d+(?: +EXT)? *\n *\d+ +\d+ +\S+ +\S+(?: *{_REAL}){{3}} +\S",
    "txyz": rf"\A *\d+\b{_LINE}(?:(?: *{_REAL}){{6}} *\n)? *1 +[A-Za-z]\S*(?: +{_REAL}){{3}} +\d",
    "xyz": rf"\A[ \t]*\d+[ \t]*\n{_LINE}[ \t]*\w+(?:[ \t]+{_NUMBER}){{3}}\s",
    "mae": r"\bs_m_m2io_version\b",
    "g96": r"\ATITLE *\n(?s:.*)^POSITION(?:RED)? *$",
    "openmm": r"<(?:State|System|ForceField|Integrator)\b",
}


def recognise(head: bytes, suffix: str) -> str:
    """The format of a file that begins with `head`, once unpacked.

    A structure's suffix is kept where it fits, since "pdb1" says more than "pdb".
    """
    named = next((name for name, also in _SUFFIXES.items() if re.fullmatch(also, suffix)), suffix)
    found = _by_content(head, named) or named
    return suffix if found == named and found in ("pdb", "cif", "sdf") else found


def encoding_of(start: bytes) -> str:
    """Of a text file, from its first four bytes."""
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start[:4].count(0) == 2:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"


def _by_content(head: bytes, named: str) -> str | None:
    for name, pattern in _BINARY.items():
        if re.match(pattern, head, re.DOTALL):
            return name
    text = re.sub(r"\r\n?", "\n", head.decode(encoding_of(head), errors="replace"))
    # Long lines are cut, which bounds the time that a pattern can take.
    text = "\n".join(line[:200] for line in text.split("\n"))
    found = next((name for name in _TEXT if re.search(_TEXT[name], text, re.MULTILINE)), None)
    if found is None and len(head) == HEAD and len(re.findall(f"\n{_PDB_RECORD}", text)) > 100:
        found = "pdb"  # whose atoms come after a long header
    if found == "pdb":
        return _dialect(text, named)
    if found == "itp" and named != "itp":
        return "gromacs top"
    if (found, named) in (("g96", "trc"), ("mdcrd", "xyzr")):
        return named
    if found is None and named == "crd" and re.match(rf"{_LINE}(?: *{_REAL}){{3,9}} *\n", text):
        return "mdcrd"  # of so few atoms that no line is full
    return found


def _dialect(text: str, named: str) -> str:
    """PQR and PDBQT differ from PDB in what follows the coordinates."""
    if re.search(rf"{_PDB_ATOM}.{{12}} +[-+]?\d\.\d{{3}} [A-Z]\w{{0,2}} *$", text, re.MULTILINE):
        return "pdbqt"
    if named in ("pdb", "pqr", "pdbqt"):
        return named
    charge_and_radius = (
        r"^(?:ATOM|HETATM).*(?: *-?\d+\.\d+){3} +[-+]?\d\.\d{3,} +\d\.\d{3,}(?: +[A-Za-z]+)? *$"
    )
    return "pqr" if re.search(charge_and_radius, text, re.MULTILINE) else "pdb"
