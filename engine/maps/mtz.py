"""Maps from the amplitudes and phases of an MTZ file, through gemmi's Fourier transform."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ..runtime.errors import InputError
from .crystals import cell_edges
from .grids import MOST_POINTS, Map, check_size
from .streams import opened

# As Refmac, Servalcat and Buster, Phenix, and the programs that modify density name them.
_DENSITIES = (
    "FWT,PHWT",
    "2FOFCWT,PH2FOFCWT",
    "2FOFCWT_no_fill,PH2FOFCWT_no_fill",
    "FDM,PHIDM",
    "parrot.F_phi.F,parrot.F_phi.phi",
)
_DIFFERENCES = ("DELFWT,PHDELWT", "DELFWT,PHDELFWT", "FOFCWT,PHFOFCWT")
_POINTS_TO_RESOLUTION = (4.0, 3.0)  # the finest that keeps the cell within _COMFORTABLE is used
_COMFORTABLE = 256**3


def read_mtz(path: Path, columns: str | None) -> Map:
    """`columns` is "F,PHI" or "F,PHI,WEIGHT", or "difference" for the usual difference map."""
    mtz = _read(path)
    try:
        labels = _chosen(path, mtz, columns)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: its columns' names are damaged. Copy it again.") from error
    amplitudes = mtz.column_with_label(labels[0])
    if len(labels) == 3:
        amplitudes.array[:] *= mtz.column_with_label(labels[2]).array
    cell = np.array(mtz.get_cell(amplitudes.dataset_id).parameters)
    edges = cell_edges(path, cell[:3], cell[3:])
    coefficients = mtz.get_f_phi(labels[0], labels[1])
    if not len(coefficients):
        raise InputError(f"{path}: no reflection has both {labels[0]} and {labels[1]}.")
    for rate in _POINTS_TO_RESOLUTION:
        shape = coefficients.get_size_for_hkl(sample_rate=rate)
        if np.prod(shape, dtype=float) <= _COMFORTABLE:
            break
    check_size(path, shape)
    values = np.ascontiguousarray(coefficients.transform_f_phi_to_map(exact_size=shape).array)
    source = ",".join(labels)
    known = source in _DENSITIES + _DIFFERENCES
    return Map(
        values,
        np.zeros(3),
        edges / np.array(values.shape)[:, None],
        periodic=True,
        source=source,
        signed=source in _DIFFERENCES if known else None,
        space_group=mtz.spacegroup.xhm(),
    )


def _read(path: Path) -> Any:
    """From a plain copy: gemmi tells packing by a file's name, and unpacks without a limit."""
    import gemmi

    with opened(path) as stream, tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "copy.mtz"
        with copy.open("wb") as plain:
            while piece := stream.read(1 << 20):
                if plain.tell() > 4 * MOST_POINTS:
                    raise InputError(f"{path}: it is over 512 MiB. Keep only the map's columns.")
                plain.write(piece)
        try:
            mtz = gemmi.read_mtz_file(str(copy))
        except (RuntimeError, ValueError, MemoryError) as error:
            cause = str(error).replace(str(copy), path.name)
            raise InputError(f"{path}: truncated, or not a valid MTZ file ({cause}).") from error
    if mtz.spacegroup is None or not mtz.nreflections:
        raise InputError(f"{path}: it has no space group or no reflections. Copy it again.")
    return mtz


def _chosen(path: Path, mtz: Any, columns: str | None) -> list[str]:
    """Other pairs are never guessed: FC with PHIC would show the model its own density."""
    types = {column.label: column.type for column in mtz.columns}
    amplitudes = [label for label, kind in types.items() if kind in "FGDE"]
    phases = [label for label, kind in types.items() if kind == "P"]
    if not phases:
        raise InputError(f"{path}: it has no phases. Give the MTZ file that refinement wrote.")
    held = f"Its amplitudes are {', '.join(amplitudes)}, and its phases {', '.join(phases)}."
    if columns in (None, "difference"):
        for pair in _DIFFERENCES if columns else _DENSITIES + _DIFFERENCES:
            if all(label in types for label in pair.split(",")):
                return pair.split(",")
        raise InputError(
            f"{path}: it has none of the usual columns of a {'difference ' * bool(columns)}map. "
            f"{held} Name two with --columns F,PHI, or with `columns` in the scene."
        )
    labels = str(columns).replace(",", " ").split()
    sized = len(labels) in (2, 3) and all(label in types for label in labels)
    if not sized or labels[0] not in amplitudes or labels[1] not in phases:
        raise InputError(
            f'{path}: "{columns}" is not an amplitude, a phase and perhaps a weight. {held}'
        )
    return labels
