from functools import partialmethod

import numpy as np
import pytest
from driving import only
from oracles.rays import flat
from pyglm import glm
from shapes import cage
from support import DEMO_PDB

from cavitas.components import Background, Camera, Cavity, Graphics, Representation, Status
from cavitas.engine.core import Hover
from cavitas.engine.display import palettes
from cavitas.engine.gpu import FragmentLists, Gpu, headless


@pytest.fixture(autouse=True, params=["gpu", "cpu"])
def lists(request, monkeypatch):
    """Every test here runs with the GPU's lists, and with the CPU's."""
    if request.param == "gpu" and headless().ctx.version_code < 430:
        pytest.skip("needs storage buffers")
    monkeypatch.setattr(Gpu, "keeps_lists", request.param == "gpu")


def glass(opacity, exponent=1, **more):
    return {"style": "surface", "opacity": opacity, "exponent": exponent} | more


def transmitted(viewer):
    """The share of the background that comes through, whatever the lighting."""
    pictures = []
    for level in (1.0, 0.0):
        viewer.world.resource(Background).color = (level,) * 3
        viewer.step()
        pictures.append(viewer.image().mean(axis=2))
    return (pictures[0] - pictures[1]) / 255


@pytest.mark.parametrize(("opacity", "exponent"), [(0.3, 1), (0.6, 4), (0.8, 2.5), (0, 3)])
def test_opacity_follows_the_formula(view, opacity, exponent):
    atoms = [[0, 0, 8, 2], [0, 0, -8, 4]]  # on the axis: 4 Å and 8 Å of molecule within 22 Å
    viewer = view(atoms, glass(opacity, exponent), size=(101, 101), **flat(10))
    thin, thick = (opacity ** (exponent - (exponent - 1) * x) for x in (4 / 22, 8 / 22))
    through = transmitted(viewer)
    assert through[50, 50] == pytest.approx((1 - thin) ** 2 * (1 - thick) ** 2, abs=0.005)
    assert through[50, 80] == pytest.approx((1 - opacity) ** 2, abs=0.005)
    assert np.isinf(viewer.depth()).all()


def test_every_ray_crosses_the_surface_an_even_number_of_times(view):
    through = transmitted(view(DEMO_PDB, glass(0.1, cavities=False), size=(800, 600)))
    crossings = np.round(np.log(through[through < 1]) / np.log(0.9))
    assert crossings.max() >= 8
    assert np.mean(crossings % 2) < 3e-4


def test_hundreds_of_layers_are_all_blended(view):
    atoms = np.random.default_rng(0).permutation([[0, 0, -9.0 * n, 2] for n in range(300)])
    through = transmitted(view(atoms, glass(0.002), size=(31, 31), **flat(6)))
    assert through[15, 15] == pytest.approx(0.998**600, abs=0.005)


def test_spheres_that_cross_leave_no_pale_seam(view):
    atoms = [[-0.5, 0, 0, 2], [0.5, 0, 0, 2]]
    style = {"style": "spacefill", "opacity": 0.5}
    through = transmitted(view(atoms, style, size=(100, 100), **flat(5)))
    np.testing.assert_allclose(through[40:60, 30:70], 0.5**2, atol=0.005)


def test_layers_are_blended_in_order_of_depth_and_stop_at_what_is_opaque(view):
    atoms = [[0, 0, 10, 2], [0, 0, 0, 2], [0, 0, -10, 2], [0, 0, -20, 2]]
    red, green = (
        glass(0.5, select="index 0", color="#ff0000"),
        glass(0.5, select="index 1", color="#00ff00"),
    )
    wall = {"style": "spacefill", "select": "index 2", "color": "#000000"}
    behind = glass(0.9, select="index 3", color="#0000ff")
    one = view(atoms, red, green, wall, behind, size=(31, 31), **flat(6)).image()
    np.testing.assert_array_equal(
        one, view(atoms, green, wall, red, size=(31, 31), **flat(6)).image()
    )
    r, g, b = one[15, 15].astype(float)
    assert r > 200 * 0.75 and (g - b) == pytest.approx((r - b) / 4, abs=3)


@pytest.mark.parametrize("limits", [{"nodes": 16}, {"nodes": 16, "most": 4000}])
def test_a_small_store_grows_or_is_used_in_bands(view, monkeypatch, limits):
    styles = glass(0.4), {"style": "ribbon", "opacity": 0.5}
    expected = view(DEMO_PDB, *styles).image().astype(int)
    monkeypatch.setattr(FragmentLists, "__init__", partialmethod(FragmentLists.__init__, **limits))
    assert np.abs(view(DEMO_PDB, *styles).image() - expected).max() <= 2


def test_cavities_are_coloured_by_area_and_can_be_hidden(view):
    atoms = np.vstack([cage(3.4, 30, (-9, 0, 0)), cage(7, 125, (7, 0, 0))])
    viewer = view(atoms, glass(0), size=(200, 100), scene={"background": (0, 0, 0)}, **flat(20))
    for _, cavity in viewer.world.query(Cavity):
        seen = viewer.image()[50, round(100 + 5 * cavity.centre[0])]
        expected = palettes.cavity_colors(cavity.area)
        assert seen / seen.max() == pytest.approx(expected / expected.max(), abs=0.08)
    assert len(viewer.world.query(Cavity)) == 2
    viewer.world.query(Representation)[0][1].parameters["cavities"] = False
    viewer.step()
    assert not viewer.image().any()


@pytest.fixture
def pipelined(view, monkeypatch):
    """A viewer that draws as a window on a GPU does, from afar, with a store that just suffices."""
    monkeypatch.setattr(FragmentLists, "__init__", partialmethod(FragmentLists.__init__, nodes=16))
    viewer = view(DEMO_PDB, "glass", **flat(300))
    viewer.world.resource(Graphics).pipelined = True
    for _ in range(3):
        only(viewer, Camera).touch()
        viewer.step()
    return viewer


def test_a_pipelined_frame_is_checked_late_and_drawn_again_if_it_overflowed(view, pipelined):
    expected = view(DEMO_PDB, "glass", **flat(50)).image().astype(int)
    graphics = pipelined.world.resource(Graphics)
    if not graphics.gpu.keeps_lists:
        pytest.skip("the CPU's lists never overflow")
    only(pipelined, Camera).height = 50
    errors = []
    for _ in range(2):
        pipelined.step()
        errors.append(np.abs(graphics.targets.read_color()[..., :3] - expected).max())
    assert errors[0] > 20 and errors[1] <= 2
    pipelined.step()
    assert not graphics.redrawing


def test_an_image_is_whole_even_when_frames_are_pipelined(view, pipelined):
    expected = view(DEMO_PDB, "glass", **flat(50)).image().astype(int)
    only(pipelined, Camera).height = 50
    assert np.abs(pipelined.image() - expected).max() <= 2


def test_the_name_under_a_resting_pointer_catches_up_with_pipelined_frames(pipelined):
    pipelined.step(inputs=[Hover(80, 60)])
    assert pipelined.world.resource(Status).hover
    camera = only(pipelined, Camera)
    aside = glm.dvec3(99, 0, 0)
    camera.position, camera.target = camera.position + aside, camera.target + aside
    pipelined.step()
    pipelined.step()
    assert not pipelined.world.resource(Status).hover
