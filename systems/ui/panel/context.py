"""ImGui's context: its font and scale, and the input that it takes from the picture."""

import os
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

import pygame
from slimgui import imgui, implot

from ....components import Viewport
from ....engine.core import App, Hover, KeyPress, PointerButton, PointerMove, Scroll, TextInput
from ....engine.display.overlay import font_file
from ....engine.display.window import pixel_density
from . import theme

_BUTTONS = ("left", "right", "middle")
_KEYS = {
    "return": "ENTER",
    "enter": "ENTER",
    "left": "LEFT_ARROW",
    "right": "RIGHT_ARROW",
    "up": "UP_ARROW",
    "down": "DOWN_ARROW",
}
_Input = KeyPress | TextInput | PointerMove | PointerButton | Scroll


def screen_scale() -> float:
    """Pixels to a point: by CAVITAS_SCALE, GDK_SCALE, the window, or the desktop's height."""
    for name in ("CAVITAS_SCALE", "GDK_SCALE"):
        if os.environ.get(name, "").replace(".", "", 1).isdecimal():
            return min(max(float(os.environ[name]), 0.5), 4.0)
    if (density := pixel_density()) > 1:
        return density
    height = max((height for _, height in pygame.display.get_desktop_sizes()), default=0)
    return 2.0 if height >= 2000 else 1.5 if height >= 1600 else 1.0


class Context:
    def __init__(self) -> None:
        scale = screen_scale()
        self.em = theme.FONT_SIZE * scale
        self.pointer = (-1, -1)
        self._held = False  # a button that went down on the panel
        self._dragged = False  # or on the picture
        self._has_menu = False  # an open menu takes all input
        self._theme: theme.Theme | None = None
        self._context = imgui.create_context()
        imgui.set_current_context(self._context)
        self._plots = implot.create_context()
        weakref.finalize(self, _destroy, self._context, self._plots).atexit = False
        self._enter()
        io = imgui.get_io()
        io.ini_filename = None
        io.backend_flags |= imgui.BackendFlags.RENDERER_HAS_TEXTURES
        # A plugin that raises leaves ImGui's stacks uneven, which it then mends.
        io.config_error_recovery_enable_assert = io.config_error_recovery_enable_debug_log = False
        io.fonts.add_font_from_memory_ttf(font_file().read_bytes(), theme.FONT_SIZE)
        theme.set_spacing(scale)

    @contextmanager
    def frame(self, size: tuple[int, int], dt: float, colors: theme.Theme) -> Iterator[None]:
        self._enter()
        if colors is not self._theme:
            self._theme = colors
            theme.set_colors(colors)
        io = imgui.get_io()
        io.display_size = size
        io.delta_time = max(dt, 1e-4)
        imgui.new_frame()  # type: ignore[no-untyped-call]
        try:
            yield
            self._has_menu = imgui.is_popup_open("", imgui.PopupFlags.ANY_POPUP)
        finally:
            imgui.render()

    @property
    def is_pressed(self) -> bool:
        return self._held or self._dragged

    def is_over_panel(self, viewport: Viewport) -> bool:
        left, bottom = viewport.covered
        x, y = self.pointer
        return self._has_menu or x < left or y >= viewport.height - bottom

    def take_input(self, app: App) -> int:
        """Pass input on to ImGui, and keep from the picture what is meant for the panel.

        Returns the frames that ImGui may need for it, since it takes one change in each.
        """
        self._enter()
        io = imgui.get_io()
        frames = 0
        kinds: tuple[type[_Input], ...] = (KeyPress, TextInput, PointerMove, PointerButton, Scroll)
        for event in app.events(kinds):
            frames = max(frames, 1) + 3 * (not isinstance(event, PointerMove))
            if isinstance(event, KeyPress | TextInput):
                if io.want_text_input or self._has_menu:
                    _type(event)
                    app.consume(event)
                continue
            if isinstance(event, PointerMove):
                self.pointer = event.x, event.y
                io.add_mouse_pos_event(*self.pointer)
            covered = self.is_over_panel(app.world.resource(Viewport))
            over = self._held or (covered and not self._dragged)
            if isinstance(event, PointerButton):
                self._held = over and event.down
                self._dragged = not over and event.down
                # A right click on the picture would close the very menu that it opens.
                if over or event.button == "left":
                    io.add_mouse_button_event(_BUTTONS.index(event.button), event.down)
                    io.add_key_event(imgui.Key.MOD_SHIFT, event.shift and event.down)
            elif isinstance(event, Scroll):
                io.add_mouse_wheel_event(0, event.notches)
            if over:
                app.consume(event)
                app.send(Hover(-1, -1))
        return frames

    def _enter(self) -> None:
        imgui.set_current_context(self._context)
        implot.set_current_context(self._plots)


def _destroy(context: imgui.WrappedContext, plots: implot.WrappedContext) -> None:
    implot.destroy_context(plots)
    imgui.destroy_context(context)


def _type(event: KeyPress | TextInput) -> None:
    io = imgui.get_io()
    if isinstance(event, TextInput):
        io.add_input_characters_utf8(event.text)
        return
    key = getattr(imgui.Key, f"KEY_{_KEYS.get(event.key, event.key.upper())}", None)
    if key is not None and (event.ctrl or len(event.key) > 1):
        io.add_key_event(imgui.Key.MOD_CTRL, event.ctrl)
        io.add_key_event(key, True)
        io.add_key_event(key, False)
        io.add_key_event(imgui.Key.MOD_CTRL, False)
