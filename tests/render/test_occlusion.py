import numba
import numpy as np
import pytest
from oracles.rays import FRONT, flat, pixel_rays
from shapes import cluster, lattice, moved
from support import DEMO_PDB

from cavitas.components import Coordinates, Effects, Graphics, Molecule, Occlusion, Representation
from cavitas.engine.gpu import OcclusionVolume, headless
from cavitas.engine.numeric.voxels import Occluders, fit_lattice, occluders, voxelize
from cavitas.engine.scene import EffectsSpec

GREY = {"color": "#b0b0b0"}


@numba.njit
def ray_traced(points, normals, centres, radii, directions):
    """The cosine-weighted share of the sky that each point sees past the spheres."""
    seen = np.zeros(len(points))
    for n in range(len(points)):
        offsets = centres - (points[n] + 0.02 * normals[n])
        room = (offsets**2).sum(axis=1) - radii**2
        for direction in directions:
            ray = normals[n] + direction  # the normal plus a uniform direction is cosine-weighted
            ray /= np.sqrt((ray**2).sum())
            for k in range(len(radii)):
                ahead = offsets[k, 0] * ray[0] + offsets[k, 1] * ray[1] + offsets[k, 2] * ray[2]
                if ahead > 0 and ahead * ahead > room[k]:
                    break
            else:
                seen[n] += 1 / len(directions)
    return seen


def shading(viewer):
    """Each pixel's brightness with ambient occlusion over that without, in linear light."""
    effects, pictures = viewer.world.resource(Effects), []
    for effects.ambient_occlusion in (False, True):
        viewer.step()
        pictures.append((viewer.image()[..., 1] / 255) ** 2)
    return pictures[1] / pictures[0]


@pytest.mark.parametrize("style", ["spacefill", "surface"])
@pytest.mark.parametrize("position", [(0, 0, 80), (50, 50, 20)])
def test_occlusion_correlates_with_ray_tracing(shaded, style, position):
    camera = flat(50, position=position)
    viewer = shaded(
        DEMO_PDB, GREY | {"style": style, "select": "protein"}, size=(200, 160), **camera
    )
    ours, depth = shading(viewer).ravel(), viewer.depth().ravel()
    random = np.random.default_rng(0)
    rows = random.choice(np.flatnonzero(np.isfinite(depth)), 1500)
    origins, directions, _ = pixel_rays((200, 160), **camera)
    points = origins[rows] + depth[rows, None] * directions[rows]
    ((_, molecule, coordinates),) = viewer.world.query(Molecule, Coordinates)
    geometry = np.frombuffer(viewer.world.resource(Graphics).targets.geometry.read(), np.float32)
    right = np.cross(directions[0], (0, 1, 0)) / np.linalg.norm(np.cross(directions[0], (0, 1, 0)))
    axes = np.array([right, np.cross(right, directions[0]), -directions[0]])
    normals = geometry.reshape(160, 200, 4)[::-1].reshape(-1, 4)[rows, :3] @ axes
    sky = random.normal(size=(200, 3))
    sky /= np.linalg.norm(sky, axis=1, keepdims=True)
    spheres = coordinates.positions[:-35].astype(float), molecule.topology.radii[:-35]
    correlation = np.corrcoef(ours[rows], ray_traced(points, normals, *spheres, sky))[0, 1]
    assert correlation >= 0.85


def test_shade_stays_on_the_molecule_as_the_camera_moves(shaded):
    """Ten pixels to the side, and much farther back: an orthographic picture only shifts."""
    here = shaded(DEMO_PDB, "spacefill", size=(200, 100), **flat(50)).image()
    there = shaded(
        DEMO_PDB, "spacefill", size=(200, 100), **flat(50, position=(5, 0, 300), target=(5, 0, 0))
    )
    assert np.mean(np.abs(here[:, 10:].astype(int) - there.image()[:, :-10]) > 1) < 1e-3


def test_strength_deepens_the_shade(shaded):
    viewer, darkest = shaded(DEMO_PDB, GREY | {"style": "surface"}), []
    for viewer.world.resource(Effects).occlusion_strength in (0, 1, 2):
        darkest.append(shading(viewer).min())
    assert darkest[0] == pytest.approx(1, abs=0.03) and darkest[2] < darkest[1] < 0.6


def random_boxes():
    atoms, random = cluster(0, 300), np.random.default_rng(0)
    axes = np.linalg.qr(random.normal(size=(300, 3, 3)))[0][:, :2].reshape(-1, 6)
    rows = occluders(atoms[:, :3], atoms[:, 3] - 0.9, random.uniform(0, 1, (300, 3)) ** 3, axes)
    motion = np.eye(4)
    motion[:3] = moved(np.eye(4), 1)[:, :3].T
    motion[:3, :3] -= motion[:3, 3:]
    return [Occluders(rows, np.array([np.eye(4), motion]))]


@pytest.mark.parametrize("voxel", [0.8, 3.0])
def test_voxels_hold_the_cross_section_of_what_is_in_them(voxel):
    groups = random_boxes()
    grid = fit_lattice(groups, voxel, 1e7)
    total = voxelize(groups, grid).sum() * grid.voxel**3
    assert total == pytest.approx(2 * groups[0].rows[:, 13].sum(), rel=0.02)


def test_the_compute_shader_equals_its_twin():
    groups = random_boxes()
    grid = fit_lattice(groups, 0.8, 1e6)
    volume = OcclusionVolume(headless(), grid, on_gpu=True)
    volume.fill(groups)
    found = np.frombuffer(volume.occupancy.read(), np.float32)
    np.testing.assert_allclose(found, voxelize(groups, grid).ravel(), atol=2e-4)


def test_exposed_glass_turns_clear_and_grooves_stay(shaded):
    style = {
        "style": "surface",
        "opacity": 0.4,
        "exponent": 1,
        "cavities": False,
        "color": "#000000",
    }
    wall = lattice(7, 2.0) - (6, 6, 6, 0)
    shaft = np.vstack([[0, 0, 0, 1.2], wall[np.hypot(wall[:, 0], wall[:, 1]) > 4.5]])
    exposed, buried = (
        shaded(atoms, style, **flat(6)).image()[60, 80, 0] / 255 for atoms in (shaft[:1], shaft)
    )
    assert exposed == pytest.approx((1 - 0.4**1.9) ** 2, abs=0.04)
    assert buried < 0.7 * exposed


@pytest.mark.parametrize(
    "style", ["surface", "ribbon", "cartoon", "tube", "spacefill", "ball_and_stick"]
)
def test_the_picture_converges_to_the_opaque_one(view, style):
    viewer = view(
        DEMO_PDB, style, size=(300, 200), scene={"effects": EffectsSpec()}, **FRONT | {"fov": 50}
    )
    opaque, errors = viewer.image().astype(int), []
    for viewer.world.query(Representation)[0][1].opacity in (0.5, 0.9, 0.999):
        viewer.step()
        errors.append(np.abs(viewer.image() - opaque).mean())
    assert errors[0] > errors[1] > errors[2] and errors[2] < 0.3
    assert viewer.world.resource(Occlusion).light is not None
