"""Run the action that is bound to each key pressed."""

from ..components import Status
from ..engine.core import App, KeyPress, Phase, Quit


def setup(app: App) -> None:
    app.add_system(keys, Phase.INPUT)
    app.bind_keys({"q": lambda app: app.send(Quit())}, "Quit")


def keys(app: App) -> None:
    status = app.world.resource(Status)
    for press in app.events(KeyPress):
        binding = next((b for b in reversed(app.bindings) if press.key in b.keys), None)
        if binding is not None:
            with app.on_behalf_of(binding.owner):
                status.message = str(binding.keys[press.key](app) or "")
    status.quit |= bool(app.events(Quit))
