"""The scene that a command line describes."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..engine.features.plugins import check_plugin
from ..engine.features.schemes import MAP_SCHEME
from ..engine.maps.reading import has_columns
from ..engine.runtime.errors import InputError, suggestion
from ..engine.scene import DEMO_SCENE, SceneSpec, preset
from ..engine.scene.sources import check_one_molecule, is_scene, scene_of, with_options
from .arguments import command_names

if TYPE_CHECKING:
    from ..viewer import Viewer

_FIELDS = ("coulombic", MAP_SCHEME)
_MAP_KEYS = {  # by option
    "sigma": "sigma",
    "value": "value",
    "map_style": "style",
    "map_opacity": "opacity",
    "around": "around",
    "reach": "reach",
}


def scene_file(options: Namespace) -> Path | None:
    path: Path = options.input or DEMO_SCENE
    return path if is_scene(path) else None


def input_scene(options: Namespace) -> SceneSpec:
    """From INPUT and TRAJ, with the options that say how they are read."""
    path = options.input or DEMO_SCENE
    if options.command == "window" and str(path).isalpha() and not path.exists():
        hint = suggestion(str(path), command_names())
        raise InputError(f"{path} is neither a file nor a command. {hint}")
    scene = scene_of(path, options.trajectories, options.allow_imd, options.subset)
    if options.command == "analyse":
        check_one_molecule(scene, options.trajectories, bool(options.analysis.pose_parameter))
    return with_options(
        _with_map_options(scene, options),
        whole=False if options.as_is else None,
        assembly=getattr(options, "assembly", None),
        radii=getattr(options, "radii", None),
    )


def _with_map_options(scene: SceneSpec, options: Namespace) -> SceneSpec:
    if options.command == "analyse":  # its flags are the analysis's own
        return scene
    given = {
        name: value for name in _MAP_KEYS if (value := getattr(options, name, None)) is not None
    }
    flags = [*given, *["columns"] * bool(options.columns)]
    if flags and not scene.maps:
        raise InputError(f"--{flags[0].replace('_', '-')} is for maps. Give a map's file too.")
    keys = {_MAP_KEYS[name]: value for name, value in given.items()}
    if keys.keys() & {"sigma", "value"}:
        keys = {"sigma": None, "value": None} | keys
    if options.columns and not any(has_columns(spec.file) for spec in scene.maps):
        raise InputError("--columns is for MTZ and cube files. Leave it out.")
    maps = []
    for spec in (replace(spec, **keys) for spec in scene.maps):
        if options.columns and has_columns(spec.file):
            maps += [replace(spec, columns=columns) for columns in options.columns]
        else:
            maps.append(spec)
    return replace(scene, maps=tuple(maps))


def coloring_of(options: Namespace) -> dict[str, Any]:
    keys = "color", "color_range", "color_offset"
    return {key: getattr(options, key) for key in keys if getattr(options, key) is not None}


def _for_field(scene: SceneSpec, options: Namespace) -> SceneSpec:
    """A field colours a surface, unless layers are named. A map given for that is not drawn."""
    scheme, _, name = (options.color or "").partition(":")
    if scheme not in _FIELDS:
        return scene
    if not scene.molecules:
        raise InputError(f"--color {options.color} is for a molecule. Give a structure too.")
    molecules = tuple(
        replace(spec, representations=spec.representations or preset("surface"))
        for spec in scene.molecules
    )
    maps = list(scene.maps)
    given = {path.absolute() for path in (options.input or DEMO_SCENE, *options.trajectories)}
    named = [row for row, spec in enumerate(maps) if name in ("", spec.label)]
    if scheme == MAP_SCHEME and named and maps[named[0]].file in given:
        maps[named[0]] = replace(maps[named[0]], hidden=True)
    return replace(scene, molecules=molecules, maps=tuple(maps))


def styled_scene(options: Namespace) -> SceneSpec:
    """With the options that the window, `render` and `bench` share, all but style and colours."""
    scene = _for_field(input_scene(options), options)
    if options.effects is not None:
        switches = dict.fromkeys(
            ("ambient_occlusion", "silhouettes", "antialias", "depth_cue"), options.effects == "on"
        )
        scene = replace(scene, effects=replace(scene.effects, **switches))
    for switch in ("transparent", "legend"):
        if getattr(options, switch, False):
            scene = replace(scene, **{switch: getattr(options, switch)})
    for path in options.plugin:
        check_plugin(path)
    following = getattr(options, "follow", False)
    return with_options(scene, box=options.box or None, follow=following or None)


def open_viewer(options: Namespace, window: bool = False) -> "Viewer":
    from ..components import Opening
    from ..viewer import Viewer

    opening = Opening(
        styled_scene(options),
        scene_file(options),
        style=options.style,
        coloring=coloring_of(options),
    )
    return Viewer(
        opening,
        size=options.size,
        window=window,
        plugins=options.plugin,
        allow_plugins=options.allow_plugins,
        backend=options.backend,
    )
