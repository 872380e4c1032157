"""The commands and their options."""

import re
from argparse import (
    ArgumentParser,
    ArgumentTypeError,
    BooleanOptionalAction,
    Namespace,
    RawDescriptionHelpFormatter,
)
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from .. import __version__
from ..engine.display.words import brief
from ..engine.features.analyses import ANALYSES, Analysis
from ..engine.features.parameters import Parameter
from ..engine.features.plugins import run_plugin
from ..engine.features.styles import ordered_styles
from ..engine.runtime.errors import InputError
from ..engine.scene import read_scene
from ..engine.scene.sources import is_scene

_ANALYSE = "Run any analysis, a plugin's too: cavitas analyse NAME INPUT --plugin FILE.py"


def command_names() -> list[str]:
    return [*ANALYSES.file_names(), "analyse", *COMMANDS]


def parse(arguments: list[str], plugins: ExitStack) -> Namespace:
    """The plugins that an analysis's command names are read here, and closed with `plugins`."""
    command = arguments.pop(0) if arguments and arguments[0] in command_names() else "window"
    arguments = _with_negatives_joined(arguments)
    wants_help = bool({"-h", "--help"} & set(arguments))
    options = Namespace(command=command)
    name = "cavitas" if command == "window" else f"cavitas {command}"
    summary, declare = COMMANDS.get(command, ("Show a moving protein from the inside.", _window))
    if command != "window" and command not in COMMANDS:
        arguments = _read_plugins(arguments, plugins)
        if command == "analyse":
            command = _take_name(arguments, wants_help)
            name = f"{name} {command}"
        options = Namespace(command="analyse", analysis=ANALYSES.get(command))
        summary = f"{options.analysis.help}."
        declare = partial(_analysis, options.analysis)
    parser = ArgumentParser(
        name,
        description=summary,
        epilog=_epilog(options.command) if wants_help else None,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,  # an abbreviation would break when a new option is added
    )
    declare(parser)
    return parser.parse_intermixed_args(arguments, options)


def _with_negatives_joined(arguments: list[str]) -> list[str]:
    """argparse would take the value in `--at -1.5,2,3` for a flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-\.?\d", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _read_plugins(arguments: list[str], plugins: ExitStack) -> list[str]:
    """They come first, since they declare the other flags. Returns the remaining arguments."""
    early = ArgumentParser("cavitas analyse", add_help=False, allow_abbrev=False)
    _plugins(early)
    found, rest = early.parse_known_args(arguments)
    named: tuple[Path, ...] = ()
    if found.allow_plugins:
        scenes = [Path(argument) for argument in rest if is_scene(Path(argument))]
        named = read_scene(scenes[0]).plugins if scenes else ()
    for path in dict.fromkeys(path.resolve() for path in (*named, *found.plugin)):
        plugins.callback(run_plugin(path).close)
    return rest


def _take_name(arguments: list[str], wants_help: bool) -> str:
    if arguments and not arguments[0].startswith("-"):
        if ANALYSES.find(arguments[0]) is None:
            known = ", ".join(sorted(ANALYSES.all()))
            raise InputError(
                f'"{arguments[0]}" is not an analysis. Use one of: {known}. '
                "If a plugin declares it, add --plugin FILE.py."
            )
        return arguments.pop(0)
    listed = _listed({name: each.help for name, each in sorted(ANALYSES.all().items())})
    text = f"{_ANALYSE}\n\nanalyses, each with its own --help:{listed}"
    if not wants_help:
        raise InputError(f"The analysis's name comes first. {text}")
    print(text)
    raise SystemExit(0)


def _epilog(command: str) -> str | None:
    """Only for --help, since it imports every style and analysis."""
    if command not in ("window", "render", "bench"):
        return None
    styles = _listed({style.name: style.help for style in ordered_styles()})
    text = f"styles, to which plugins can add:{styles}"
    if command != "window":
        return text
    commands = {name: f"{each.help}." for name, each in sorted(ANALYSES.all().items())}
    commands |= {"analyse": "Run any analysis, a plugin's too."}
    commands |= {name: summary for name, (summary, _) in COMMANDS.items()}
    listed = _listed({f"cavitas {name}": summary for name, summary in commands.items()})
    return f"{text}\n\nother commands, each with its own --help:{listed}"


def _listed(entries: dict[str, str]) -> str:
    width = max(map(len, entries))
    return "".join(f"\n  {name:{width}}  {text}" for name, text in entries.items()).replace(
        "%", "%%"
    )


def _size(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"([1-9]\d{0,5})[xX×]([1-9]\d{0,5})", text)):
        raise ArgumentTypeError(f'"{text}" is not a size. Write it as 1280x720.')
    return int(found[1]), int(found[2])


def _whole(least: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ArgumentTypeError(f'"{text}" is not a whole number from {least} up.')
        return int(text)

    return read


def _frames(text: str) -> slice:
    """As in Python, the end is left out and negative numbers count from the end."""
    if re.fullmatch(r"-?\d+", text):
        return slice(int(text), int(text) + 1 or None)
    if not (found := re.fullmatch(r"(-?\d+)?:(-?\d+)?(?::(0*[1-9]\d*)?)?", text)):
        raise ArgumentTypeError(f'"{text}" is not a range of frames. Write it as 0:100:5.')
    return slice(*(None if part is None else int(part) for part in found.groups()))


def _inputs(parser: ArgumentParser, optional: bool = False) -> None:
    what = "a scene (.toml), a structure or topology, a map, or a PDB id" + (
        "; without it, the demo" if optional else ""
    )
    parser.add_argument(
        "input", metavar="INPUT", type=Path, nargs="?" if optional else None, help=what
    )
    parser.add_argument(
        "trajectories",
        metavar="TRAJ",
        type=Path,
        nargs="*",
        default=[],
        help="played in turn; or imd://HOST:PORT; or maps",
    )
    parser.add_argument("--as-is", action="store_true", help="leave what a periodic box has split")
    parser.add_argument("--subset", metavar="TEXT", help="the only atoms that the trajectory holds")
    parser.add_argument("--allow-imd", action="store_true", help="let a scene connect to imd://")


def _backend(parser: ArgumentParser) -> None:
    choices = "auto", "cpu", "gpu"
    parser.add_argument("--backend", choices=choices, default="auto", help="what builds surfaces")


def _cluster(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--jobs", metavar="N", type=_whole(1), default=1, help="processes on this machine (1)")
    add("--scheduler", metavar="ADDRESS", help="a Dask cluster to use instead")


def _shape(parser: ArgumentParser) -> None:
    parser.add_argument("--assembly", metavar="ID", help="a biological assembly of the file")
    parser.add_argument("--radii", metavar="SET", help='"bondi", "hole" or a file (the usual)')


def _plugins(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--plugin",
        metavar="FILE.py",
        type=Path,
        action="append",
        default=[],
        help="a script to run",
    )
    add("--allow-plugins", action="store_true", help="run the plugins that the scene names")


def _picture(parser: ArgumentParser) -> None:
    _inputs(parser, optional=True)
    add = parser.add_argument
    add("--size", metavar="WxH", type=_size, default=(1280, 720), help="in pixels (1280x720)")
    add("--style", help="in place of the scene's representations; they are listed below")
    add(
        "--color",
        metavar="SCHEME",
        help='of the first layer: such as chain, coulombic, map or "#rrggbb"',
    )
    add("--color-range", metavar="LOW,HIGH", help="the numbers at the two ends of the colours")
    add("--color-offset", metavar="A", type=float, help="how far out a field is read, in Å")
    add("--effects", choices=("on", "off"), help="ambient occlusion, silhouettes, anti-aliasing")
    _shape(parser)
    _plugins(parser)
    _backend(parser)
    add("--box", action="store_true", help="draw the periodic box")
    _maps(parser)


def _maps(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("for every map")
    level = group.add_mutually_exclusive_group().add_argument
    level("--sigma", metavar="N", type=float, help="the level, in standard deviations")
    level("--value", metavar="V", type=float, help="the level, in the map's own units")
    add = group.add_argument
    add("--map-style", choices=("mesh", "surface"), help="(mesh for a crystal)")
    add("--map-opacity", metavar="O", type=float, help="from 0 to 1")
    add("--around", metavar="TEXT", help='only near these atoms, or the "focus"')
    add("--reach", metavar="R", type=float, help="how near that is, in Å (2)")
    _columns(add)


def _columns(add: Callable[..., object]) -> None:
    help = "an MTZ file's F,PHI or \"difference\", or a cube file's orbital; repeat it for several"
    add("--columns", metavar="NAMES", action="append", help=help)


def _frame(parser: ArgumentParser) -> None:
    parser.add_argument("--frame", metavar="N", type=int, help="counted from 0 (0)")


def _json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def _window(parser: ArgumentParser) -> None:
    _picture(parser)
    parser.add_argument("--follow", action="store_true", help="keep up with a growing trajectory")
    parser.add_argument("--version", action="version", version=f"cavitas {__version__}")


def _render(parser: ArgumentParser) -> None:
    _picture(parser)
    _frame(parser)
    add = parser.add_argument
    add("-o", "--output", metavar="FILE", type=Path, help=".png, .mp4, .gif or .glb (a .png, here)")
    add("--frames", metavar="A:B:S", type=_frames, help="of a film; B is left out (all)")
    add("--length", metavar="N", type=_whole(1), help="a film's pictures (one to a frame)")
    add("--fps", metavar="R", type=float, help="a film's pictures a second (30)")
    add("--turntable", metavar="DEGREES", type=float, help="circle the molecule during a film")
    _cluster(parser)
    add("--transparent", action="store_true", help="leave the background out")
    add("--legend", action="store_true", help="explain the colours")
    add("--depth", metavar="FILE.npy", type=Path, help="also save each pixel's depth in Å")


def _info(parser: ArgumentParser) -> None:
    _inputs(parser)
    _frame(parser)
    _json(parser)
    parser.add_argument("--select", metavar="TEXT", default="all", help="count these atoms")
    _columns(parser.add_argument)


def _bench(parser: ArgumentParser) -> None:
    _picture(parser)
    _json(parser)
    parser.add_argument("--count", metavar="N", type=_whole(1), default=20, help="frames (20)")


def _analysis(analysis: Analysis, parser: ArgumentParser) -> None:
    _inputs(parser)
    _json(parser)
    add = parser.add_argument
    for parameter in analysis.all_parameters:
        _parameter(parser, parameter)
    usual = analysis.atoms if isinstance(analysis.atoms, str) else analysis.atoms.words
    add("--select", metavar="TEXT", help=f"the atoms to measure ({usual})")
    add("--frames", metavar="A:B:S", type=_frames, default=slice(None), help="B is left out (all)")
    _shape(parser)
    suffixes = " or ".join(analysis.output_suffixes)
    add("-o", "--output", metavar="FILE", type=Path, help=f"{suffixes}; such a run can resume")
    add("--plot", metavar="FILE", type=Path, help=".png, .pdf or .svg")
    for export in analysis.exports:
        flag = f"--{export.name.replace('_', '-')}"
        add(flag, metavar="FILE", type=Path, help=_lower(export.help))
    for parameter in analysis.export_parameters:
        _parameter(parser, parameter)
    add("--checkpoint", metavar="FILE", type=Path, help="finished frames (the output + .partial)")
    add("--finished", action="store_true", help="write out those frames, and measure no more")
    _cluster(parser)
    _plugins(parser)


def _parameter(parser: ArgumentParser, parameter: Parameter) -> None:
    """Its value is None unless it is given, so that a scene's can stand in."""
    usual = parameter.absent or ("" if parameter.default is None else brief(parameter.default))
    words = _lower(parameter.help) + f" ({usual})" * bool(usual)
    if isinstance(parameter.default, bool):
        parser.add_argument(
            parameter.option, dest=parameter.name, action=BooleanOptionalAction, help=words
        )
        return

    def read(text: str) -> object:
        try:
            return parameter.parse(text)
        except InputError as error:
            raise ArgumentTypeError(str(error)) from error

    choices = f"{{{','.join(parameter.choices)}}}" if parameter.choices else None
    metavar = parameter.metavar or choices
    parser.add_argument(
        parameter.option, dest=parameter.name, metavar=metavar, type=read, help=words
    )


def _lower(text: str) -> str:
    return (text[:1].lower() + text[1:]).replace("%", "%%")


COMMANDS: dict[str, tuple[str, Callable[[ArgumentParser], None]]] = {
    "render": ("Draw a picture or a film, with no display needed.", _render),
    "info": ("Say what was read.", _info),
    "bench": ("Time whole frames.", _bench),
    "doctor": ("Check the OpenGL driver.", lambda parser: None),
}
