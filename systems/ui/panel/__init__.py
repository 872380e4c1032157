"""The Dear ImGui panel. Its sections come in by `App.add_section`, as a plugin's do."""

import time

from slimgui import imgui

from ....components import (
    Background,
    Graphics,
    History,
    Panel,
    Screen,
    Session,
    Status,
    Timeline,
    Viewport,
)
from ....engine.core import App, Expose, Phase, Resize
from ....engine.gpu.imgui_renderer import ImGuiRenderer
from . import (
    findings,
    look,
    maps,
    motion,
    notes,
    representations,
    sequence,
    theme,
    timeline,
    widgets,
)
from .context import Context
from .menu import Menu
from .toolbar import Toolbar

_WIDTH = 20  # em
_LINGER = 1.2  # seconds for which the panel is redrawn after input, so that tooltips come
_GIVE_WAY = 0.25  # seconds for which input stops the timeline's reading


def setup(app: App) -> None:
    context = Context()
    toolbar = Toolbar()
    menu = Menu()
    watch = app.world.watch()
    plotted = app.world.watch()
    renderer = ImGuiRenderer(app.world.resource(Graphics).gpu)
    app.world.insert(Panel())
    touched = 0.0

    def panel_input(app: App) -> None:
        nonlocal touched
        world = app.world
        status = world.resource(Status)
        frames = context.take_input(app)
        if frames:
            touched = time.monotonic()
            world.resource(Timeline).pace.give_way(_GIVE_WAY * (frames > 1 or context.is_pressed))
        world.resource(History).touched |= frames > 1
        ticking = int(10 * time.monotonic()) if world.resource(Session).tasks else None
        reworded = watch.changed(0, status.message, status.hover, status.pointed, ticking)
        if any([frames, reworded, app.events(Expose), app.events(Resize)]):
            status.unsettled = max(status.unsettled + frames - 1, frames + 2)  # it lays out late
        lingering = time.monotonic() < touched + _LINGER
        replotted = plotted.changed(0, world.resource(Timeline).plots)
        world.resource(Screen).stale |= status.unsettled > 0 or lingering or replotted
        status.unsettled = max(status.unsettled - 1, 0)

    def layout(app: App) -> None:
        """Before the camera is placed, so that it frames the part that stays free."""
        world = app.world
        panel = world.resource(Panel)
        viewport = world.resource(Viewport)
        panel.width = round(min(_WIDTH * context.em, viewport.width / 2)) if panel.shown else 0
        covered = panel.width, timeline.fit(world, context.em)
        if covered != viewport.covered:
            viewport.covered = covered

    def panel(app: App) -> None:
        world = app.world
        screen = world.resource(Screen)
        viewport = world.resource(Viewport)
        if not screen.drawn:
            return
        size = viewport.width, viewport.height
        world.resource(Status).pointed = ()
        with context.frame(size, app.dt, theme.theme_for(world.resource(Background).color)):
            if world.resource(Panel).shown:
                _draw(app, toolbar, viewport)
            timeline.draw(app)
            notes.draw(app, None if context.is_over_panel(viewport) else context.pointer)
            menu.draw(app)
            world.resource(History).holding = imgui.is_mouse_down(imgui.MouseButton.LEFT)
        renderer.draw(imgui.get_draw_data(), screen.buffer, size)

    app.add_system(panel_input, Phase.INPUT, before=["scenes", "gestures", "keys", "orbit"])
    app.add_system(layout, Phase.UPDATE, before=["marks"])
    app.add_system(panel, Phase.PRESENT, after=["window"], before=["flip"])
    app.bind_keys({"tab": lambda app: _toggle(app, "shown")}, "Show or hide the panel")
    app.bind_keys({"h": lambda app: _toggle(app, "help")}, "This help")
    toolbar.bind_keys(app)
    for module in (timeline, representations, maps, findings, sequence, motion, look):
        module.setup(app)


def _toggle(app: App, field: str) -> None:
    panel = app.world.resource(Panel)
    setattr(panel, field, not getattr(panel, field))


def _draw(app: App, toolbar: Toolbar, viewport: Viewport) -> None:
    imgui.set_next_window_pos((-1, -1))  # only its right border shows
    imgui.set_next_window_size((viewport.covered[0] + 1, viewport.height + 2))
    imgui.begin("panel", flags=widgets.FIXED)
    toolbar.draw(app)
    imgui.push_item_width(-6.5 * imgui.get_font_size())
    for section in app.sections:
        if not maps.is_idle(app.world, section) and widgets.section(section.title, section.opened):
            imgui.push_id(section.title)
            with app.on_behalf_of(section.owner):
                section.draw(app, imgui)
            imgui.pop_id()
    imgui.end()
