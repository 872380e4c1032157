"""What is left out for speed does not show."""

import numpy as np
import pytest
from oracles.rays import FRONT, flat
from scipy.ndimage import binary_dilation, uniform_filter
from shapes import cluster
from support import DEMO_PDB

from cavitas.components import Camera, Coordinates, Drawing
from cavitas.engine.scene import EffectsSpec


def triangles(viewer):
    viewer.world.query(Drawing)[0][1].touch()
    with (query := viewer.gpu.ctx.query(primitives=True)):
        viewer.step()
    return query.primitives


def in_full(viewer):
    """Every ribbon tessellated at its highest levels."""
    viewer.app.replace_system("detail", None)
    ((_, drawing),) = viewer.world.query(Drawing)
    drawing.inputs["u_detail"], drawing.batches = 1000.0, {"ribbon": drawing.batches["ribbon"]}
    return viewer


@pytest.mark.parametrize("pixels", [0.2, 1.0, 2.0, 4.0, 12.0])  # to an Å
def test_ribbons_at_any_level_of_detail_look_as_they_do_in_full(view, pixels):
    size = round(64 * pixels)
    ours, full = (view(DEMO_PDB, "ribbon", size=(size, size), **flat(64)) for _ in range(2))
    shown, wanted = np.isfinite(ours.depth()), np.isfinite(in_full(full).depth())
    blurred = [uniform_filter(viewer.image().astype(float), (3, 3, 1)) for viewer in (ours, full)]
    # Of 255. Where a ribbon is thinner than a pixel, which pixels it hits is partly chance.
    assert np.abs(blurred[0] - blurred[1]).mean() < (3 if pixels > 1 else 9)
    if pixels >= 1:
        assert shown.sum() == pytest.approx(wanted.sum(), rel=0.15)
        assert np.mean(binary_dilation(shown)[wanted]) > 0.97
    assert triangles(ours) < 0.1 * triangles(full)


@pytest.mark.parametrize(
    "camera",
    [
        FRONT | {"position": (0, 0, 120)},
        flat(60),
        FRONT | {"position": (5, 3, 22), "fov": 110},
        FRONT | {"position": (0, 0, 1)},
    ],
)
def test_culling_hidden_spheres_changes_no_pixel(view, camera):
    atoms = cluster(0, 4000, 0.06) - (20, 20, 20, 0)
    scene = {"effects": EffectsSpec(False, False, False)}
    culled, whole = (
        view(atoms, "spacefill", size=(500, 400), scene=scene, **camera) for _ in range(2)
    )
    whole.app.replace_system("detail", None)
    assert triangles(culled) < (0.6 if culled.gpu.software else 1.01) * triangles(whole)
    np.testing.assert_array_equal(culled.depth(), whole.depth())


@pytest.mark.parametrize("opacity", [1.0, 0.5])
@pytest.mark.parametrize("style", ["spacefill", "ball_and_stick"])
@pytest.mark.parametrize(
    "camera", [flat(30), FRONT | {"position": (0, 0, 90), "fov": 20}, FRONT | {"fov": 100}]
)
def test_sprites_change_no_pixel_even_at_the_edge_of_the_picture(view, style, opacity, camera):
    shown = {"style": style, "opacity": opacity}
    sprites, quads = (view(DEMO_PDB, shown, size=(70, 50), **camera) for _ in range(2))
    quads.app.replace_system("detail", None)
    for batch in quads.world.query(Drawing)[0][1].batches.values():
        batch.sprites = False
    quads.world.query(Camera)[0][1].touch()
    batches = sprites.world.query(Drawing)[0][1].batches.values()
    assert all(batch.sprites == sprites.gpu.software for batch in batches)
    np.testing.assert_allclose(sprites.image(), quads.image(), atol=1)
    np.testing.assert_allclose(sprites.depth(), quads.depth(), atol=1e-3)


def test_a_stretched_bond_is_drawn_to_its_end(view):
    viewer = view(DEMO_PDB, "sticks", size=(1200, 200), **flat(100))
    ((_, coordinates),) = viewer.world.query(Coordinates)
    positions = coordinates.positions.copy()
    positions[0] = (280, 0, 0)
    coordinates.positions = positions
    assert np.isfinite(viewer.depth()[:, 700:1150]).any(axis=0).mean() > 0.8
