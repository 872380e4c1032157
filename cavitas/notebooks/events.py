"""From a browser's events, as jupyter_rfb passes them on, to the engine's."""

from collections.abc import Mapping
from typing import Any

from ..engine.core import Button, Hover, KeyPress, PointerButton, PointerMove, Scroll

_BUTTONS: dict[int, Button] = {1: "left", 2: "right", 3: "middle"}
_NOTCH = 100  # pixels that a browser scrolls for a notch of the wheel
_KEYS = {" ": "space", "Enter": "return"}
_MODIFIERS = ("Shift", "Control", "Alt", "Meta")


def translate(event: Mapping[str, Any], scale: float) -> list[object]:
    """`scale` is the picture's pixels to each pixel of the page."""
    modifiers = event.get("modifiers", ())
    match event["type"]:
        case "pointer_move":
            return [_move(event, scale)]
        case "pointer_down" | "pointer_up" if event["button"] in _BUTTONS:
            is_down = event["type"] == "pointer_down"
            press = PointerButton(_BUTTONS[event["button"]], is_down, "Shift" in modifiers)
            # A release may overtake the last move. Where a browser gives it no place, that is the
            # page's corner.
            has_place = is_down or min(event["x"], event["y"]) > 0
            return [_move(event, scale), press] if has_place else [press]
        case "pointer_leave":
            return [Hover(-1, -1)]
        case "wheel":
            return [Scroll(-event["dy"] / _NOTCH)]
        case "key_down" if event["key"] not in _MODIFIERS:
            return [KeyPress(_name(event["key"]), "Control" in modifiers or "Meta" in modifiers)]
    return []


def _move(event: Mapping[str, Any], scale: float) -> PointerMove:
    return PointerMove(int(event["x"] * scale), int(event["y"] * scale))


def _name(key: str) -> str:
    return _KEYS.get(key) or (key if len(key) == 1 else key.removeprefix("Arrow").lower())
