"""Give backbones their draw calls. For ribbons only the control points are sent in each frame."""

import numpy as np

from ...components import (
    Coordinates,
    Drawing,
    Graphics,
    Molecule,
    Representation,
    Selection,
    Spline,
)
from ...engine.core import App, Phase, World
from ...engine.features.primitives import Backbone
from ...engine.gpu import Batch, upload_table
from ...engine.gpu.ribbons import RibbonBatch
from ...engine.molecule import STRAND, pieces
from ...engine.molecule.spline import ARROW, NUCLEIC
from ...engine.numeric.arrays import Bools, Floats

_NUCLEIC_TUBE = 0.8  # Å


def setup(app: App) -> None:
    moved = app.world.watch()
    chosen = app.world.watch()

    def ribbons(app: App) -> None:
        world = app.world
        for entity, spline, backbone, drawing in world.query(Spline, Backbone, Drawing):
            selection = world.get(entity, Selection)
            fresh = chosen.changed(entity, selection, backbone) or not drawing.batches
            if fresh:
                _create(world, entity, selection.atoms, drawing)
            if not moved.changed(entity, spline) and not fresh:
                continue
            texels = spline.points.reshape(-1, 4)
            old = drawing.inputs.get("u_spline")
            drawing.inputs["u_spline"] = upload_table(world.resource(Graphics).gpu.ctx, texels, old)
            if fresh or backbone.flat == "strands" or backbone.helix_bands:
                rows = pieces.ribbon_pieces(spline.layout, selection.atoms)
                _share_out(backbone, spline, rows, drawing)

    app.add_system(ribbons, Phase.PREPARE, after=["uploads"])


def _create(world: World, entity: int, atoms: Bools, drawing: Drawing) -> None:
    gpu = world.resource(Graphics).gpu
    shown = world.get(entity, Representation)
    topology = world.get(shown.molecule, Molecule).topology
    slabs, links = pieces.base_slabs(topology, atoms)
    dashes = pieces.gap_dashes(topology, atoms, world.get(shown.molecule, Coordinates).positions)
    among_tubes = world.get(entity, Backbone).flat == "strands"
    drawing.inputs |= {"u_cartoon": among_tubes, "u_detail": 1.0}
    drawing.batches = drawing.batches | {
        "ribbon": RibbonBatch(gpu),
        "strip": Batch(gpu, "ribbon/far", ["a_piece"], corners=6),
        "fine": Batch(gpu, "ribbon/far", ["a_piece"], corners=10),
        "line": Batch(gpu, "ribbon/far", ["a_piece"]),
        "merged": Batch(gpu, "ribbon/far", ["a_piece"]),
        "tubes": Batch(gpu, "impostor/tube", ["a_piece", "a_ends"]),
        "helices": Batch(gpu, "impostor/helix", ["a_start", "a_axis", "a_radial", "a_range"]),
        "slabs": Batch(gpu, "impostor/slab", ["a_base"]).write(slabs),
        "links": Batch(gpu, "impostor/cylinder", ["a_bond", "a_part"]).write(
            np.vstack([links, dashes])
        ),
    }


def _share_out(backbone: Backbone, spline: Spline, rows: Floats, drawing: Drawing) -> None:
    """Each residue goes to the ribbons or to the tubes. Helix bands replace their tubes."""
    shapes = spline.points[rows[:, 0].astype(int), 3]
    strands = np.isin(shapes, (STRAND, ARROW)) & (backbone.flat == "strands")
    flat = strands | (backbone.flat == "all")
    for name in ("ribbon", "fine", "strip", "line"):
        drawing.batches[name].write(rows[flat])
    drawing.batches["merged"].write(rows[flat & (rows[:, 0] % 2 == 0)])
    if backbone.flat != "all":
        radii = np.where(shapes[~flat] == NUCLEIC, _NUCLEIC_TUBE, backbone.tube_radius)
        tubes = pieces.tube_pieces(rows[~flat], radii.astype(np.float32), spline.banded)
        drawing.batches["tubes"].write(tubes)
        drawing.batches["helices"].write(spline.helices)
