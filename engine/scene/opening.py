"""Reading and checking all that a scene names. It touches no world, so any thread may do it."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..molecule import (
    MoleculeData,
    choose_assembly,
    load,
    select,
)
from ..molecule.radii import radii_of
from ..numeric.arrays import Bools, Doubles, Floats
from ..runtime.errors import InputError
from .specs import AnalysisSpec, MoleculeSpec, RepresentationSpec, SceneSpec
from .superposing import Fit, superpose


class Placement(NamedTuple):
    """Where a scene draws a molecule."""

    motion: Doubles  # [4, 4]
    fit: Fit | None  # if it is superposed


def same_files(a: MoleculeSpec, b: MoleculeSpec) -> bool:
    keys = "file", "trajectory", "whole", "follow", "subset", "radii"
    return all(getattr(a, key) == getattr(b, key) for key in keys)


def open_molecule(spec: MoleculeSpec, data: MoleculeData | None = None) -> MoleculeData:
    """From its files, unless `data` holds it already. Close its `frames` when done."""
    data = data or load(spec.file, spec.trajectory, spec.whole, spec.follow, spec.subset)
    if spec.radii is None:
        return data
    with ExitStack() as on_failure:
        on_failure.callback(data.frames.close)
        topology = replace(data.topology, radii=radii_of(data.topology, spec.radii))
        on_failure.pop_all()
    return replace(data, topology=topology)


def read_molecules(
    scene: SceneSpec, known: Sequence[MoleculeData | None] = ()
) -> list[MoleculeData]:
    """Open those that are not `known`. Whatever could fail later is tried here."""
    with ExitStack() as on_failure:
        molecules = []
        for number, spec in enumerate(scene.molecules):
            if (data := known[number] if number < len(known) else None) is None:
                data = open_molecule(spec)
                on_failure.callback(data.frames.close)
            molecules.append(data)
            _check(scene, number, data)
        _check_numbers(scene, molecules)
        placements(scene, molecules)
        on_failure.pop_all()
    return molecules


def placements(scene: SceneSpec, molecules: Sequence[MoleculeData]) -> list[Placement]:
    """Each is laid on the other molecule where that is drawn, and then shifted by its offset."""
    found: list[Placement] = []
    for spec, data in zip(scene.molecules, molecules, strict=True):
        motion = np.eye(4)
        motion[:3, 3] = spec.offset or 0
        fit = None
        if (asked := spec.superpose) is not None:
            if asked.onto > len(found):
                raise InputError(
                    f"{data.name} is molecule {len(found) + 1}, so it cannot be superposed with "
                    f"onto = {asked.onto}. List the molecule that stays in place before it."
                )
            other = asked.onto - 1
            fit = superpose(data, molecules[other], asked.select, asked.onto_select, asked.cutoff)
            motion = motion @ found[other].motion @ fit.motion
        found.append(Placement(motion, fit))
    return found


def alignment(data: MoleculeData, text: str | None) -> Bools | None:
    atoms = None if text is None else select(data.topology, text, data.frames.first)
    if atoms is not None and atoms.sum() < 3:
        raise InputError(
            f'{data.name}: align = "{text}" selects {atoms.sum()} atoms. It takes three or more.'
        )
    return atoms


def _check(scene: SceneSpec, number: int, data: MoleculeData) -> None:
    spec = scene.molecules[number]
    first = data.frames.first
    tables: list[RepresentationSpec | AnalysisSpec] = [*spec.representations, *spec.analyses]
    for text in filter(None, [scene.clip.select, *(table.select for table in tables)]):
        select(data.topology, text, first)
    alignment(data, spec.align)
    if spec.assembly is not None:
        choose_assembly(data.assemblies, spec.assembly, str(spec.file))
    needed = [
        text
        for measure in scene.measures
        if measure.molecule == number + 1
        for text in measure.atoms
    ]
    needed += [mark.select for mark in spec.marks]
    if scene.focus is not None and scene.focus.molecule == number + 1:
        needed += filter(None, (scene.focus.select, scene.focus.pocket))
    _check_matches(data, needed, first)


def _check_matches(data: MoleculeData, texts: Sequence[str], positions: Floats) -> None:
    for text in texts:
        if not select(data.topology, text, positions).any():
            raise InputError(f'{data.name}: the selection "{text}" matches no atom. Widen it.')


def _check_numbers(scene: SceneSpec, molecules: Sequence[MoleculeData]) -> None:
    for part in filter(None, (scene.focus, *scene.measures)):
        if part.molecule > len(molecules):
            raise InputError(f"molecule = {part.molecule}: the scene has only {len(molecules)}.")
    if scene.playback.frame is not None and molecules:
        max((data.frames for data in molecules), key=len).check(int(scene.playback.frame))
