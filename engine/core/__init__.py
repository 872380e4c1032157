"""The entity-component-system core. It knows neither OpenGL nor chemistry."""

from .app import App
from .input import Button, Click, Drag, Expose, KeyPress, Quit, Resize, Scroll
from .schedule import Phase
from .tracked import Tracked, Watch
from .world import World

__all__ = [
    "App", "Button", "Click", "Drag", "Expose", "KeyPress", "Phase", "Quit", "Resize", "Scroll",
    "Tracked", "Watch", "World",
]  # fmt: skip
