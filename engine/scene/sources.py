"""The scene that some files stand for, on a command line or in a call."""

import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..maps.reading import has_molecule, is_map
from ..molecule import MoleculeData, from_universe, is_another_molecule
from ..molecule.formats.imd import address_of
from ..runtime.errors import InputError
from .poses import AS_LIGAND, has_one_file_of_poses, is_compound, is_docked
from .reading import read_scene
from .specs import MapSpec, MoleculeSpec, SceneSpec

_POSES_A_SECOND = 2.0
_NOT_FOR_POSES = ("assembly", "subset", "follow", "box")


def is_scene(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def scene_of(
    source: Path | SceneSpec,
    trajectories: Sequence[str | os.PathLike[str]] = (),
    allow_imd: bool = False,
    subset: str | None = None,
) -> SceneSpec:
    """A scene or a structure, and the files that follow it. See `with_files` for those.

    `subset` is for all of its molecules but docked ones.
    """
    given = tuple(map(Path, trajectories))
    if isinstance(source, SceneSpec):
        scene = source
    elif is_map(source):
        return _from_map(source, given, allow_imd, subset)
    else:
        scene = read_scene(source) if is_scene(source) else SceneSpec((MoleculeSpec(source),))
    if len(scene.molecules) > 1 and not all(is_map(path) or is_compound(path) for path in given):
        name = "The scene" if isinstance(source, SceneSpec) else source
        raise InputError(f"{name} has several molecules. Name each one's trajectory in the scene.")
    scene = with_files(with_options(scene, subset=subset), given)
    if isinstance(source, Path) and is_scene(source) and not allow_imd:
        check_connections(scene, source, _addresses(given))
    return scene


def _from_map(first: Path, given: Sequence[Path], allow_imd: bool, subset: str | None) -> SceneSpec:
    """The maps may come before their structure, bring their own, or have none."""
    files = [first, *given]
    if structure := next((path for path in files if not is_map(path)), None):
        files.remove(structure)
        return scene_of(structure, files, allow_imd, subset)
    own = (MoleculeSpec(first),) if has_molecule(first) else ()
    return with_files(SceneSpec(own), files)


def with_files(scene: SceneSpec, files: Sequence[Path]) -> SceneSpec:
    """Each file is a further molecule, or a map or frames of the last before it that is not docked.

    Frames take the place of the scene's own trajectories. Poses start paused, at the first.
    """
    molecules = list(scene.molecules)
    maps = list(scene.maps)
    host = 0
    frames: list[Path] = []
    for path in files:
        if is_map(path):
            maps.append(MapSpec(path.absolute(), molecule=host + 1))
            continue
        if not molecules:
            molecules.append(MoleculeSpec(path))
            continue
        compound = is_compound(path)
        may_be_subset = molecules[host].subset is not None and not compound
        if may_be_subset or not is_another_molecule(molecules[host].file, path):
            frames.append(path)
            molecules[host] = replace(molecules[host], trajectory=tuple(frames))
        elif compound:
            molecules.append(MoleculeSpec(path, representations=AS_LIGAND))
        else:
            molecules.append(MoleculeSpec(path))
            host = len(molecules) - 1
            frames = []
    added = molecules[len(scene.molecules) :]
    if any(is_compound(spec.file) for spec in added) and not any(m.trajectory for m in molecules):
        scene = replace(scene, playback=replace(scene.playback, frame=0, speed=_POSES_A_SECOND))
    return replace(scene, molecules=tuple(molecules), maps=tuple(maps))


def check_one_molecule(
    scene: SceneSpec, files: Sequence[str | os.PathLike[str]], takes_poses: bool
) -> None:
    """For an analysis: refuse a file that followed the first, and turned out not to be frames."""
    for spec in scene.maps:
        if not scene.molecules or spec.file in (Path(file).absolute() for file in files):
            raise InputError(
                f"{spec.file} is a map, and an analysis measures atoms. Give only those."
            )
    if takes_poses and has_one_file_of_poses(scene):
        return
    first, *others = (molecule.file for molecule in scene.molecules)
    for other in (file for file in others if file in map(Path, files)):
        raise InputError(
            f"{other} has other atoms than {first}, so it is a molecule of its own, and an "
            f"analysis measures one. Give {first} alone, or both in one file as a complex."
            + " One file of docked poses may follow a receptor."
            * takes_poses
        )


def opened(
    source: Any, trajectories: Sequence[str | os.PathLike[str]] = (), allow_imd: bool = False
) -> tuple[SceneSpec, list[MoleculeData]]:
    """Like `scene_of`. A Universe or an AtomGroup is taken too, and comes back as a molecule."""
    if not hasattr(source, "universe"):
        given = source if isinstance(source, SceneSpec) else Path(source)
        return scene_of(given, trajectories, allow_imd), []
    if not all(map(is_map, trajectories)):
        raise InputError("Trajectories follow a file. Load them into the Universe instead.")
    data, _ = from_universe(source, only_group=True)
    scene = SceneSpec((MoleculeSpec(Path(str(source.universe.filename))),))
    return with_files(scene, list(map(Path, trajectories))), [data]


def connections(scene: SceneSpec) -> set[str]:
    """The running simulations that opening it would connect to, as HOST:PORT."""
    return _addresses(path for molecule in scene.molecules for path in molecule.trajectory)


def _addresses(paths: Iterable[Path]) -> set[str]:
    return {path.name for path in paths if address_of(path) is not None}


def check_connections(scene: SceneSpec, file: Path, allowed: Collection[str] = ()) -> None:
    """A scene may come from someone else, so it opens no connection by itself."""
    for address in sorted(connections(scene) - set(allowed)):
        raise InputError(
            f"{file}: this scene would connect to imd://{address}. If you want that, open it "
            "with --allow-imd, or in Python with allow_imd=True."
        )


def with_options(scene: SceneSpec, **keys: Any) -> SceneSpec:
    """With those of these keys that are not None set for each of its molecules that they suit."""
    given = {key: value for key, value in keys.items() if value is not None}
    for_poses = {key: value for key, value in given.items() if key not in _NOT_FOR_POSES}
    molecules = tuple(
        replace(spec, **(for_poses if is_docked(scene, number) else given))
        for number, spec in enumerate(scene.molecules)
    )
    return replace(scene, molecules=molecules)


def with_absolute_paths(spec: MoleculeSpec) -> MoleculeSpec:
    """For a process that runs in another folder."""
    return replace(
        spec,
        file=spec.file.absolute(),
        trajectory=tuple(path.absolute() for path in spec.trajectory),
        radii=spec.radii.absolute() if isinstance(spec.radii, Path) else spec.radii,
    )
