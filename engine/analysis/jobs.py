"""What is to be analysed. A job is small, and can be sent to another machine."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..features.analyses import Analysis
from ..features.parameters import check_required, settle
from ..features.styles import STYLES
from ..molecule.complexes import POSE_CHAIN
from ..runtime.errors import InputError
from ..scene import AnalysisSpec, MoleculeSpec, RepresentationSpec, SceneSpec, check_scene
from ..scene.poses import has_one_file_of_poses


@dataclass(frozen=True)
class Job:
    analysis: Analysis
    molecule: MoleculeSpec  # its files, assembly, superposition and radii
    values: Mapping[str, Any]  # one to each of the analysis's parameters
    select: str | None = None
    group: Any = None  # an MDAnalysis Universe or AtomGroup, in place of the files
    poses: Path | None = None  # docked to the molecule

    @property
    def files(self) -> tuple[Path, ...]:
        own = (self.molecule.file, *self.molecule.trajectory, *filter(None, [self.poses]))
        return (*own, self.molecule.radii) if isinstance(self.molecule.radii, Path) else own


def job_for(
    analysis: Analysis,
    scene: SceneSpec,
    file: Path | None,
    given: Mapping[str, Any],
    select: str | None = None,
    group: Any = None,
) -> Job:
    """What is not `given` is taken from the scene, so that the window measures the same."""
    molecule, *others = scene.molecules
    poses = None
    if analysis.pose_parameter and has_one_file_of_poses(scene):
        if molecule.assembly is not None:
            raise InputError("Poses go with the receptor's own file. Leave the assembly out.")
        poses = others.pop().file
        given = {analysis.pose_parameter: f"chainID {POSE_CHAIN}", **given}
    if others:
        raise InputError(f"{file or 'The scene'} has several molecules. Give one's files instead.")
    check_scene(scene, file, drawn=False)
    settings = _settings_in(molecule, analysis)
    names = {parameter.name for parameter in analysis.scene_parameters}
    inherited = {name: value for name, value in settings.parameters.items() if name in names}
    if analysis.superposes and molecule.align is not None:
        inherited.setdefault("align", molecule.align)
        molecule = replace(molecule, align=None)
    values = settle(analysis.all_parameters, {**inherited, **given})
    check_required(analysis.all_parameters, values)
    plain = replace(molecule, representations=(), analyses=(), follow=False)
    select = settings.select if select is None else select
    return Job(analysis, plain, values, select, group, poses=poses)


def _settings_in(molecule: MoleculeSpec, analysis: Analysis) -> AnalysisSpec | RepresentationSpec:
    """The analysis's own table, or else the first representation that shows it."""
    for asked in molecule.analyses:
        if asked.name == analysis.name:
            return asked
    for shown in molecule.representations:
        style = STYLES.find(shown.style)
        if style is not None and style.main.analysis == analysis.name:
            return shown
    return AnalysisSpec(analysis.name)
