"""The scene that a command line describes."""

from argparse import Namespace
from dataclasses import replace

from ..engine.errors import InputError, suggestion
from ..engine.scene import (
    DEMO_SCENE,
    MoleculeSpec,
    SceneSpec,
    check_style,
    preset,
    read_scene,
)
from .arguments import COMMANDS


def input_scene(options: Namespace) -> SceneSpec:
    """From INPUT and TRAJ. Trajectories that follow a scene take the place of its own."""
    path, trajectories = options.input or DEMO_SCENE, tuple(options.trajectories)
    if options.command == "window" and str(path).isalpha() and not path.exists():
        raise InputError(
            f"{path} is neither a file nor a command. {suggestion(str(path), COMMANDS)}"
        )
    if path.suffix.lower() != ".toml":
        return SceneSpec((MoleculeSpec(path, trajectories),))
    scene = read_scene(path)
    if not trajectories:
        return scene
    if len(scene.molecules) > 1:
        raise InputError(f"{path} has several molecules. Name each one's trajectory in the scene.")
    return replace(scene, molecules=(replace(scene.molecules[0], trajectory=trajectories),))


def styled_scene(options: Namespace) -> SceneSpec:
    """With the options that the window, `render` and `bench` share."""
    scene = input_scene(options)
    molecules = scene.molecules
    if options.style is not None:
        styles = preset(check_style(options.style))
        molecules = tuple(replace(molecule, representations=styles) for molecule in molecules)
    if options.assembly is not None:
        molecules = tuple(replace(molecule, assembly=options.assembly) for molecule in molecules)
    if options.effects is not None:
        switches = dict.fromkeys(
            ("ambient_occlusion", "silhouettes", "antialias", "depth_cue"), options.effects == "on"
        )
        scene = replace(scene, effects=replace(scene.effects, **switches))
    for switch in ("transparent", "legend"):
        if getattr(options, switch, False):
            scene = replace(scene, **{switch: getattr(options, switch)})
    return replace(scene, molecules=molecules, plugins=(*scene.plugins, *options.plugin))
