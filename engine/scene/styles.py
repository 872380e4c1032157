"""The names of the drawing styles."""

from ..errors import InputError, suggestion

STYLES = ("ribbon", "spacefill", "ball_and_stick", "sticks", "surface", "glass")
_RESERVED = ("cartoon", "tube")


def check_style(name: str) -> str:
    """Return the name of a style that can be drawn, and refuse any other."""
    if name in _RESERVED:
        raise InputError(f'The style "{name}" is not drawn yet. Use "ribbon" instead.')
    if name not in STYLES:
        raise InputError(f'"{name}" is not a style. {suggestion(name, STYLES)}')
    return name
