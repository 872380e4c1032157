"""Give ribbons their draw call. From frame to frame only the control points are sent."""

from ..components import Drawing, Graphics, Selection, Spline
from ..engine.core import App, Phase
from ..engine.gpu import Batch, upload_table
from ..engine.molecule import ribbon_pieces


def setup(app: App) -> None:
    points, pieces = app.world.watch(), app.world.watch()

    def ribbons(app: App) -> None:
        gpu = app.world.resource(Graphics).gpu
        for entity, spline, selection, drawing in app.world.query(Spline, Selection, Drawing):
            if pieces.changed(entity, selection):
                batch = Batch(gpu, "ribbon/ribbon", ["a_piece"], patches=True)
                batch.write(ribbon_pieces(spline.layout, selection.atoms))
                drawing.batches = {"ribbon": batch}
            if points.changed(entity, spline):
                texels, old = spline.points.reshape(-1, 4), drawing.inputs.get("u_spline")
                drawing.inputs["u_spline"] = upload_table(gpu.ctx, texels, old)

    app.add_system(ribbons, Phase.PREPARE)
