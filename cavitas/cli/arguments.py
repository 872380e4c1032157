"""The commands and their options."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable
from pathlib import Path

from .. import __version__
from ..engine.scene import STYLES


def parse(arguments: list[str]) -> Namespace:
    command = arguments.pop(0) if arguments and arguments[0] in COMMANDS else "window"
    summary, declare = COMMANDS.get(command, ("Show a moving protein from the inside.", _window))
    others = "".join(f"\n  cavitas {name:10}{text}" for name, (text, _) in COMMANDS.items())
    parser = ArgumentParser(
        "cavitas" if command == "window" else f"cavitas {command}",
        description=summary,
        epilog=f"other commands, each with its own --help:{others}"
        if command == "window"
        else None,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,  # an abbreviation would break when a new option is added
    )
    declare(parser)
    return parser.parse_intermixed_args(arguments, Namespace(command=command))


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


def _volume(text: str) -> float:
    if not re.fullmatch(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
        raise ArgumentTypeError(f'"{text}" is not a volume. Give one in Å³, such as 30.')
    return float(text)


def _frames(text: str) -> slice:
    """As in Python, the end is left out and negative numbers count from the end."""
    if re.fullmatch(r"-?\d+", text):
        return slice(int(text), int(text) + 1 or None)
    if not (found := re.fullmatch(r"(-?\d+)?:(-?\d+)?(?::(0*[1-9]\d*)?)?", text)):
        raise ArgumentTypeError(f'"{text}" is not a range of frames. Write it as 0:100:5.')
    return slice(*(None if part is None else int(part) for part in found.groups()))


def _cavity(text: str) -> int:
    return 0 if text == "outer" else _whole(1)(text)


def _inputs(parser: ArgumentParser, optional: bool = False) -> None:
    what = "a scene (.toml), a structure or topology, or a PDB id" + (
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
        help="played in turn; or imd://HOST:PORT",
    )
    parser.add_argument("--as-is", action="store_true", help="leave what a periodic box has split")


def _backend(parser: ArgumentParser) -> None:
    choices = "auto", "cpu", "gpu"
    parser.add_argument("--backend", choices=choices, default="auto", help="what builds surfaces")


def _cluster(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--jobs", metavar="N", type=_whole(1), default=1, help="processes on this machine (1)")
    add("--scheduler", metavar="ADDRESS", help="a Dask cluster to use instead")


def _picture(parser: ArgumentParser) -> None:
    _inputs(parser, optional=True)
    add = parser.add_argument
    add("--size", metavar="WxH", type=_size, default=(1280, 720), help="in pixels (1280x720)")
    add("--style", help=f"in place of the scene's representations: {', '.join(STYLES)}")
    add("--effects", choices=("on", "off"), help="ambient occlusion, silhouettes, anti-aliasing")
    add("--assembly", metavar="ID", help="the biological assembly to show")
    add(
        "--plugin",
        metavar="FILE.py",
        type=Path,
        action="append",
        default=[],
        help="a script to run",
    )
    _backend(parser)
    add("--box", action="store_true", help="draw the periodic box")
    add("--allow-plugins", action="store_true", help="run the plugins that the scene names")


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
    add("-o", "--output", metavar="FILE", type=Path, help=".png, .mp4 or .gif (a .png, here)")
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


def _bench(parser: ArgumentParser) -> None:
    _picture(parser)
    _json(parser)
    parser.add_argument("--count", metavar="N", type=_whole(1), default=20, help="frames (20)")


def _cavities(parser: ArgumentParser) -> None:
    _inputs(parser)
    _json(parser)
    add = parser.add_argument
    add("--probe", metavar="R", type=float, help="its radius in Å (1.4)")
    add("--select", metavar="TEXT", help="the atoms to wrap (the polymers, or else all)")
    add("--frames", metavar="A:B:S", type=_frames, default=slice(None), help="B is left out (all)")
    add("--min-volume", metavar="V", type=_volume, default=0.0, help="report none below V Å³")
    add("--gap", metavar="N", type=_whole(0), help="frames away that keep an id (20)")
    add("-o", "--output", metavar="FILE", type=Path, help=".csv or .json; such a run can resume")
    add("--plot", metavar="FILE", type=Path, help=".png, .pdf or .svg")
    add("--export", metavar="FILE", type=Path, help="a mesh: .py for PyMOL, .obj for ChimeraX")
    add("--cavity", metavar="ID", type=_cavity, help='what to export: an id, or "outer" (all ids)')
    add("--checkpoint", metavar="FILE", type=Path, help="finished frames (the output + .partial)")
    _cluster(parser)
    _backend(parser)


COMMANDS: dict[str, tuple[str, Callable[[ArgumentParser], None]]] = {
    "render": ("Draw a picture or a film, with no display needed.", _render),
    "cavities": ("Measure the cavities, and follow them through the frames.", _cavities),
    "info": ("Say what was read.", _info),
    "bench": ("Time whole frames.", _bench),
    "doctor": ("Check the OpenGL driver.", lambda parser: None),
}
