"""Drawing with shaders of one's own. A shader's name is its path without the suffix."""

from dataclasses import dataclass, field
from os import PathLike
from typing import Any

from numpy.typing import ArrayLike

from ..engine.core import Tracked


@dataclass(eq=False)
class Shapes(Tracked):
    """A quad for each row, whose columns reach the vertex shader in fours as `a0`, `a1` and so on.

    The first three are a place in the scene, and nothing is drawn beyond `reach` from it.
    """

    shader: str | PathLike[str]
    rows: ArrayLike
    uniforms: dict[str, Any] = field(default_factory=dict)
    opacity: float = 1.0
    reach: float = 5.0


@dataclass(eq=False)
class ScreenEffect(Tracked):
    """A fragment shader that is run on every pixel, and blended over the lit picture."""

    shader: str | PathLike[str]
    uniforms: dict[str, Any] = field(default_factory=dict)
