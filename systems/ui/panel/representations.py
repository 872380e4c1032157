"""The panel's list of representations, which it calls layers."""

from slimgui import imgui

from ....components import Molecule, Representation
from ....engine.core import App, World
from ....engine.display.words import plain
from ....engine.features.styles import STYLES, ordered_styles
from ....engine.scene import RepresentationSpec
from ...shared.representations import add_representations, own_representations
from . import coloring, widgets


def setup(app: App) -> None:
    app.add_section("Layers", _draw)


def _draw(app: App, _: object) -> None:
    world = app.world
    for molecule, found in world.query(Molecule):
        if len(world.query(Molecule)) > 1:
            imgui.separator_text(found.name)
        for entity, shown in own_representations(world):
            if shown.molecule == molecule:
                imgui.push_id(entity)
                _one(world, entity, shown)
                imgui.pop_id()
        names = {style.name: style.help for style in ordered_styles()}
        imgui.set_next_item_width(-1)
        help = "Draw the molecule in one more style. The number keys change the style altogether"
        if style := widgets.choice(f"##add{molecule}", "Add a layer…", names, help):
            add_representations(world, molecule, [RepresentationSpec(style)])


def _one(world: World, entity: int, shown: Representation) -> None:
    widgets.visibility(world, entity)
    imgui.same_line()
    unfolded = imgui.tree_node(f"{plain(shown.style)}###node")
    widgets.tooltip("Its atoms, colours and settings")
    if shown.select:
        imgui.same_line()
        imgui.text_disabled("chosen residues" if shown.select.startswith("index") else shown.select)
    if not unfolded:
        return
    single = {style.name: style.help for style in ordered_styles() if not style.layers}
    if name := widgets.choice("Style", shown.style, single, "How the atoms are drawn"):
        world.add(entity, Representation(shown.molecule, name, shown.select, None, shown.opacity))
    widgets.selection_box(world, entity, shown)
    coloring.controls(world, entity, shown)
    widgets.slider("Opacity", shown, "opacity", 0, 1)
    widgets.tooltip("Below 1, what lies inside shows through")
    if (style := STYLES.find(shown.style)) is not None:
        widgets.parameters(shown, style.parameters)
    if imgui.button("Remove"):
        world.despawn(entity)
    imgui.tree_pop()
