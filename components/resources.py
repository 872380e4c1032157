"""Resources: the things of which a world has one."""

from dataclasses import dataclass

from ..engine.core import Tracked


@dataclass
class Playback:
    frame: int = 0
    length: int = 1  # the frames of the longest trajectory
    playing: bool = False
    rate: float = 30.0  # frames a second at most; none is skipped
    waited: float = 0.0  # seconds on the present frame


@dataclass
class Viewport(Tracked):
    width: int
    height: int


@dataclass
class Background(Tracked):
    color: tuple[float, float, float]


@dataclass
class Status:
    """What the window says beside the picture."""

    title: str = ""
    message: str = ""
    help: tuple[tuple[str, str], ...] = ()  # keys and what they do, while the help is open
    quit: bool = False
