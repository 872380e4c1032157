"""Checking a scene's styles, colours and analyses, once the plugins that may add them are known."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..features.analyses import ANALYSES
from ..features.parameters import Parameter, check_required
from ..features.schemes import MAP_SCHEME, check_coloring
from ..features.styles import STYLES
from ..runtime.errors import InputError, suggestion
from .reading import Place, unknown_key
from .schema import PARAMETERS, entries
from .specs import FORMAT_1_PARAMETERS, AnalysisSpec, RepresentationSpec, SceneSpec


def check_scene(scene: SceneSpec, file: Path | None, drawn: bool = True) -> None:
    """A scene that is only measured, not `drawn`, may have styles of plugins that have not run."""
    cure = ""
    if scene.plugins:
        names = ", ".join(path.name for path in scene.plugins)
        cure = f" If a plugin of the scene adds it ({names}), read that and add --allow-plugins."
    for number, molecule in enumerate(scene.molecules, start=1):
        within = Place(file or Path("The scene")).inside("molecule", f"[[molecule]] {number}")
        for count, shown in enumerate(molecule.representations, start=1):
            place = within.inside("representation", f"[[molecule.representation]] {count}")
            excused = scene.plugins and not drawn
            if excused and STYLES.find(shown.style) is None:
                continue
            with _located(place, "style: ", cure):
                parameters = STYLES.get(shown.style).parameters
            _check_parameters(shown, parameters, FORMAT_1_PARAMETERS, place)
            if shown.color is not None and not excused:
                with _located(place, "color: ", cure):
                    check_coloring(shown.color)
                    _check_map_name(shown.color, scene)
        for count, asked in enumerate(molecule.analyses, start=1):
            place = within.inside("analysis", f"[[molecule.analysis]] {count}")
            if drawn or not scene.plugins or ANALYSES.find(asked.name):
                with _located(place, "name: ", cure):
                    parameters = ANALYSES.get(asked.name).scene_parameters
                _check_parameters(asked, parameters, (), place)


def _check_map_name(color: str, scene: SceneSpec) -> None:
    scheme, _, name = color.partition(":")
    names = [spec.label for spec in scene.maps]
    if scheme != MAP_SCHEME:
        return
    if not names:
        raise InputError("There is no map to colour by. Give its file, or add a [[map]].")
    if name and name not in names:
        raise InputError(f'No map is named "{name}". {suggestion(name, names)}')
    if names.count(name) > 1:
        raise InputError(f'Several maps are named "{name}". Give each a `name` in the scene.')


def _check_parameters(
    spec: RepresentationSpec | AnalysisSpec,
    parameters: Sequence[Parameter],
    tolerated: Collection[str],
    place: Place,
) -> None:
    known = {parameter.name: parameter for parameter in parameters}
    for name, value in spec.parameters.items():
        if name in known:
            with _located(place):
                known[name].check(value)
        elif name not in tolerated:
            keys = [entry.name for entry in entries(type(spec)) if entry.kind is not PARAMETERS]
            raise place.error(unknown_key(name, [*keys, *known], place))
    with _located(place):
        check_required(parameters, spec.parameters)


@contextmanager
def _located(place: Place, key: str = "", cure: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise place.error(f"{key}{error}{cure}") from error
