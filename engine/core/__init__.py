"""The entity-component-system core. It knows neither OpenGL nor chemistry."""

from .app import App, Binding, Section
from .input import (
    Button,
    Click,
    Drag,
    Drop,
    Expose,
    Hover,
    KeyPress,
    PointerButton,
    PointerMove,
    Quit,
    Resize,
    Scroll,
    TextInput,
)
from .schedule import Phase
from .tracked import Tracked, Watch
from .world import World

__all__ = [
    "App", "Binding", "Button", "Click", "Drag", "Drop", "Expose", "Hover", "KeyPress", "Phase",
    "PointerButton", "PointerMove", "Quit", "Resize", "Scroll", "Section", "TextInput", "Tracked",
    "Watch", "World",
]  # fmt: skip
