"""Resources: the things of which a world has one."""

from dataclasses import dataclass, field

from ..engine.core import Tracked
from ..engine.overlay import Overlay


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
    scale: float = 1.0  # pixels drawn to each pixel shown, along a side
    tile: tuple[int, int, int, int] | None = None  # draw only this x, y (from below), width, height


@dataclass
class Background(Tracked):
    color: tuple[float, float, float]
    transparent: bool = False


@dataclass
class Effects(Tracked):
    ambient_occlusion: bool = True
    silhouettes: bool = True
    antialias: bool = True
    depth_cue: bool = True
    occlusion_strength: float = 1.0


@dataclass
class Clip(Tracked):
    """Planes this many Å before and behind the centre of some atoms, or of what is shown."""

    front: float | None = None
    back: float | None = None
    select: str | None = None


@dataclass
class Annotations:
    """What is written over the picture. Changing it redraws no molecule."""

    legend: bool = False
    overlay: Overlay = field(default_factory=Overlay)


@dataclass
class Status:
    """What the window says beside the picture."""

    title: str = ""
    message: str = ""
    help: tuple[tuple[str, str], ...] = ()  # keys and what they do, while the help is open
    quit: bool = False
