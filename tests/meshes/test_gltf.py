"""Exported meshes against the picture, closed forms, MSMS and Khronos's validator."""

import json
import shutil
import subprocess

import numpy as np
import pytest
from scipy.ndimage import minimum_filter
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from shapes import cage
from solids import has_no_border, is_closed, read_glb, welded
from support import DEMO_PDB, DEMO_XTC, ROOT, pdb_line, shared

from cavitas import (
    CavitasError,
    Cavity,
    Chain,
    Coordinates,
    Finding,
    Hidden,
    Representation,
    Viewer,
)
from cavitas.components import Clip, Focus, Graphics


@pytest.fixture
def export(tmp_path):
    def write(viewer):
        viewer.export(tmp_path / "scene.glb")
        return read_glb(tmp_path / "scene.glb")[0]

    return write


def ball(radius):
    return 4 / 3 * np.pi * radius**3


def to_srgb(linear):
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def samples(meshes):
    """Places and colours all over the triangles."""
    found = []
    for mesh in meshes:
        corners = np.hstack([mesh.vertices, mesh.colors])[mesh.triangles]
        sizes = np.ptp(corners[:, :, :3], axis=1).max(axis=1)
        steps = np.ceil(sizes / 0.2).clip(1)
        for n in np.unique(steps).astype(int):
            weights = [(a, b, n - a - b) for a in range(n + 1) for b in range(n + 1 - a)]
            found.append((np.divide(weights, n) @ corners[steps == n]).reshape(-1, 6))
    return np.hsplit(np.vstack(found), 2)


def assert_is_the_picture(viewer, path, tolerance=0.2):
    """Through the file's own camera, it has all that the picture has, and no more."""
    viewer.export(path)
    meshes, tree = read_glb(path)
    depth = viewer.depth()
    height, width = depth.shape
    pose = np.reshape(tree["nodes"][-1]["matrix"], (4, 4)).T
    pixel = 2 * np.tan(tree["cameras"][0]["perspective"]["yfov"] / 2) / height
    rows, columns = np.nonzero(np.isfinite(depth))
    assert len(rows) > 500
    rays = [(columns + 0.5 - width / 2) * pixel, (height / 2 - rows - 0.5) * pixel, -1 + 0 * rows]
    seen = (rays * depth[rows, columns]).T @ pose[:3, :3].T + pose[:3, 3]
    places, colors = samples(meshes)
    misses, nearest = KDTree(places, balanced_tree=False).query(seen)
    assert np.quantile(misses, 0.99) < tolerance

    albedo = viewer.world.resource(Graphics).targets.albedo.read()
    drawn = np.frombuffer(albedo, np.uint8).reshape(height, width, 4)[::-1][rows, columns, :3]
    errors = np.abs(255 * to_srgb(colors[nearest]) - drawn).max(axis=1)
    assert np.median(errors) < 1.5
    assert np.mean(errors < 25) > 0.85

    x, y, z = ((np.vstack([m.vertices for m in meshes]) - pose[:3, 3]) @ pose[:3, :3]).T
    rows = (height / 2 + y / z / pixel).astype(int).clip(0, height - 1)
    columns = (width / 2 - x / z / pixel).astype(int).clip(0, width - 1)
    assert np.mean(-z > minimum_filter(depth, 3)[rows, columns] - 2 * tolerance) > 0.995

    for mesh in meshes:
        assert has_no_border(welded(mesh.vertices, mesh.triangles)), mesh.name
        a, b, c = mesh.vertices[mesh.triangles.T]
        facing = (np.cross(b - a, c - a) * mesh.normals[mesh.triangles].sum(axis=1)).sum(axis=1)
        assert mesh.volume > 0
        assert np.mean(facing > 0) > 0.99, mesh.name


@pytest.mark.parametrize(
    ("style", "tolerance"),
    [
        ({"style": "ribbon"}, 0.2),
        ({"style": "cartoon"}, 0.35),
        ({"style": "tube", "color": "rainbow"}, 0.2),
        ({"style": "ribbon", "select": "resid 10:30 or resid 45:48 or resid 85:95"}, 0.2),
        ({"style": "ball_and_stick", "select": "ligand"}, 0.15),
        ({"style": "spacefill", "select": "resid 20:40"}, 0.2),
        ({"style": "surface", "select": "resid 20:32", "color": "element"}, 0.15),
        ({"style": "surface", "select": "resid 20:32", "color": "coulombic"}, 0.15),
        ({"style": "pockets", "count": 1, "opacity": 1.0, "color": "coulombic"}, 0.15),
    ],
)
def test_meshes_are_what_is_drawn(view, tmp_path, style, tolerance):
    assert_is_the_picture(view(DEMO_PDB, style, size=(400, 300)), tmp_path / "a.glb", tolerance)


@pytest.mark.parametrize("style", ["ribbon", "cartoon"])
def test_nucleic_acids_have_their_bases(view, tmp_path, style):
    viewer = view(shared("entries/1bna.pdb.gz"), style, size=(400, 300))
    assert_is_the_picture(viewer, tmp_path / "a.glb")


@pytest.mark.parametrize("style", ["ribbon", "cartoon", "tube"])
def test_a_backbone_is_watertight_once_its_vertices_are_merged(view, export, style):
    (mesh,) = export(view(DEMO_PDB, style))
    assert is_closed(welded(mesh.vertices, mesh.triangles))


def test_contacts_are_written(view, tmp_path):
    assert_is_the_picture(view(DEMO_PDB, "contacts", size=(600, 450)), tmp_path / "a.glb")


@pytest.mark.parametrize("style", ["surface", "spacefill"])
@pytest.mark.parametrize("centre", [(3, -4, 5), (9000, 0, -20000)])
def test_one_atom_is_its_sphere_in_its_colour(view, export, style, centre):
    look = {"style": style, "color": "#0380ff", "opacity": 0.25}
    (mesh,) = export(view([(*centre, 1.2)], look))
    assert mesh.volume == pytest.approx(ball(1.2), rel=1e-3)
    assert np.linalg.norm(mesh.vertices - centre, axis=1) == pytest.approx(1.2, abs=0.02)
    assert np.abs(mesh.colors - (0.000911, 0.215861, 1)).max() < 1e-5
    assert (mesh.opacity, mesh.material["alphaMode"]) == (0.25, "BLEND")


@pytest.mark.parametrize("apart", [2.0, 4.0, 5.2])
def test_two_atoms_enclose_their_solid_of_revolution(view, export, apart):
    radius = 1.7
    probe = 1.4
    z = (np.arange(100_000) + 0.5) / 100_000 * (apart / 2 + radius)
    on_torus = np.sqrt((radius + probe) ** 2 - apart**2 / 4) - np.sqrt((probe**2 - z**2).clip(0))
    on_atom = np.sqrt((radius**2 - (z - apart / 2) ** 2).clip(0))
    outline = np.where(z < apart / 2 * probe / (radius + probe), on_torus.clip(0), on_atom)
    exact = 2 * np.pi * (outline**2).mean() * (apart / 2 + radius)
    (mesh,) = export(view([(0, 0, 0, radius), (*[apart / 3**0.5] * 3, radius)], "surface"))
    assert is_closed(mesh.triangles)
    assert mesh.volume == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize("name", ["1crn", "1mbn"])
def test_a_protein_encloses_what_msms_finds(view, export, name):
    reference = json.loads(shared("surface/reference.json").read_bytes())[name]
    outer, *cavities = export(view(shared(f"surface/{name}.xyzr"), "glass"))[
        : reference["cavities"] + 1
    ]
    assert all(is_closed(welded(each.vertices, each.triangles)) for each in (outer, *cavities))
    assert outer.volume == pytest.approx(reference["msms_outer"]["volume"], rel=3e-3)
    assert [each.root for each in cavities] == [f"{name} surface"] * reference["cavities"]
    largest = max(each["volume"] for each in reference["msms_cavities"])
    # MSMS's own mesh falls short in so small a shape.
    assert max(each.volume for each in cavities) == pytest.approx(largest, rel=0.05)


def test_cavities_are_parts_of_their_surface_unless_hidden(view, export):
    viewer = view(cage(), {"style": "surface", "opacity": 0.3})
    ((entity, cavity),) = viewer.world.query(Cavity)
    outer, wall = export(viewer)
    assert (outer.name, wall.name) == ("atoms0 surface", f"atoms0 surface cavity {cavity.id}")
    assert ball(4.3) < wall.volume < ball(4.7)
    assert wall.volume == pytest.approx(cavity.volume, rel=1e-3)
    viewer.world.add(entity, Hidden())
    assert [mesh.name for mesh in export(viewer)] == [outer.name]


def test_a_pocket_is_a_closed_part_in_its_place(view, export, caplog):
    viewer = view(DEMO_PDB, {"style": "pockets", "count": 1}, "ribbon")
    pocket, ribbon = export(viewer)
    found = next(each for _, each in viewer.world.query(Finding) if each.values["rank"] == 1)
    assert (pocket.root, ribbon.root) == ("1hpv pockets", "1hpv ribbon")
    assert pocket.name == f"1hpv pockets id {found.id}"
    assert is_closed(pocket.triangles)
    assert np.linalg.norm(pocket.vertices.mean(axis=0) - found.centre) < 3
    assert pocket.volume == pytest.approx(found.values["volume"], rel=0.1)  # it is smoothed
    assert "labels and measurements are left out" in caplog.text


def test_copies_share_a_mesh_and_lie_where_the_assembly_puts_them(view, export, tmp_path):
    turn = Rotation.from_rotvec((0.3, 1.1, -0.4)).as_matrix()
    motions = [np.eye(4)[:3], np.column_stack([turn, (5, 0, 0)])]
    lines = ["REMARK 350 BIOMOLECULE: 1\n"]
    for chain, count in (("A", 2), ("B", 1)):
        lines.append(f"REMARK 350 APPLY THE FOLLOWING TO CHAINS: {chain}\n")
        for number, motion in enumerate(motions[:count], start=1):
            for row, (a, b, c, d) in enumerate(motion, start=1):
                lines.append(
                    f"REMARK 350   BIOMT{row} {number:3d}{a:10.6f}{b:10.6f}{c:10.6f}{d:15.5f}\n"
                )
    lines += [pdb_line("C", "UNL", 1, (100, 20, 0), "A", "C")]
    lines += [pdb_line("C", "UNL", 2, (0, 0, 30), "B", "C")]
    (tmp_path / "a.pdb").write_text("".join(lines))
    meshes = export(view(tmp_path / "a.pdb", "spacefill", assembly="1"))
    centres = sorted(mesh.vertices.mean(axis=0).tolist() for mesh in meshes)
    expected = sorted([[0, 0, 30], [100, 20, 0], (motions[1] @ (100, 20, 0, 1)).tolist()])
    assert np.abs(np.subtract(centres, expected)).max() < 1e-3
    assert {mesh.root for mesh in meshes} == {"a spacefill"}
    assert len({mesh.mesh for mesh in meshes}) == 2
    assert validator_is_absent() or validate(tmp_path / "scene.glb") == []


def test_what_is_hidden_is_left_out(view, export):
    viewer = view(DEMO_PDB, "tube", {"style": "sticks", "select": "ligand"}, "tube")
    before = export(viewer)
    assert [mesh.root for mesh in before] == ["1hpv tube", "1hpv sticks (ligand)", "1hpv tube 2"]
    viewer.world.add(viewer.world.query(Chain)[0][0], Hidden())
    first, *others = sorted(entity for entity, _ in viewer.world.query(Representation))
    for entity in others:
        viewer.world.add(entity, Hidden())
    (after,) = export(viewer)
    assert after.volume == pytest.approx(before[0].volume / 2, rel=0.02)
    viewer.world.add(first, Hidden())
    with pytest.raises(CavitasError, match="nothing is shown"):
        export(viewer)


def test_a_cut_and_a_focus_are_warned_of(view, export, caplog):
    viewer = view(DEMO_PDB, "ribbon")
    export(viewer)
    assert not caplog.text
    viewer.world.resource(Clip).front = 2.0
    viewer.world.resource(Focus).molecule = viewer.world.query(Coordinates)[0][0]
    viewer.world.resource(Focus).select = "ligand"
    assert any("in focus" in mesh.root for mesh in export(viewer))
    assert "clipping planes" in caplog.text
    assert "around the focus" in caplog.text


def blobs(path, *signs):
    """A Gaussian of each sign, 8 Å apart along x from (20, 30, 40), as an OpenDX file."""
    points = np.moveaxis(np.indices((55, 28, 28)), 0, -1) * 0.3 + (16, 26, 36)
    values = sum(
        sign * np.exp(-((points - (20 + 8 * n, 30, 40)) ** 2).sum(axis=-1) / 4)
        for n, sign in enumerate(signs)
    )
    lines = [
        "object 1 class gridpositions counts 55 28 28",
        "origin 16 26 36",
        *("delta 0.3 0 0", "delta 0 0.3 0", "delta 0 0 0.3"),
        "object 2 class gridconnections counts 55 28 28",
        f"object 3 class array type double rank 0 items {values.size} data follows",
        *(f"{value:.6f}" for value in values.ravel()),
    ]
    path.write_text("\n".join(lines) + "\n")


@pytest.mark.parametrize("style", ["surface", "mesh"])
def test_a_difference_map_alone_gives_a_sphere_of_each_sign(export, tmp_path, caplog, style):
    blobs(tmp_path / "blobs.dx", 1, -1)
    keys = f'value = 0.2\nstyle = "{style}"\nboth_signs = true\nopacity = 0.5\n'
    keys += 'color = "#00ff00"\nnegative_color = "#ff0000"\n'
    (tmp_path / "a.toml").write_text(f'format = 1\n[[map]]\nfile = "blobs.dx"\n{keys}')
    with Viewer(tmp_path / "a.toml", size=(64, 48)) as viewer:
        meshes = export(viewer)
    radius = np.sqrt(-4 * np.log(0.2))
    for mesh, x, color in zip(meshes, (20, 28), [(0, 1, 0), (1, 0, 0)], strict=True):
        assert (mesh.root, mesh.opacity) == ("blobs map", 0.5)
        assert np.abs(mesh.colors - color).max() < 1e-6
        distances = np.linalg.norm(mesh.vertices - (x, 30, 40), axis=1)
        assert distances == pytest.approx(radius, abs=0.04)
        assert is_closed(mesh.triangles)
        share = mesh.volume / ball(radius)
        assert 0.99 < share < 1.01 if style == "surface" else 0 < share < 0.01
    assert not caplog.text


def test_a_field_is_read_within_a_cavity(export, tmp_path):
    np.savetxt(tmp_path / "cage.xyzr", cage(4.0, 50, (20, 30, 40), 1.0))
    blobs(tmp_path / "blobs.dx", 1)
    (tmp_path / "a.toml").write_bytes(
        b'format = 1\n[[molecule]]\nfile = "cage.xyzr"\n[[molecule.representation]]\n'
        b'style = "surface"\ncavities = true\ncolor = "map"\ncolor_range = [-0.3, 0.3]\n'
        b'color_offset = 1.4\n[[map]]\nfile = "blobs.dx"\nhidden = true\n'
    )
    with Viewer(tmp_path / "a.toml", size=(64, 48)) as viewer:
        _, wall = export(viewer)
    # The map is 0.1 on the wall, 0.5 within the cavity and 0.01 within the atoms.
    red, _, blue = to_srgb(wall.colors).T
    assert (blue - red).min() > 0.5


def test_the_periodic_box_is_a_node(export, tmp_path):
    cell = "CRYST1   30.000   40.000   50.000  90.00  90.00  90.00 P 1           1\n"
    (tmp_path / "a.pdb").write_bytes((cell + pdb_line("C", "UNL", 1, (1, 2, 3), "A", "C")).encode())
    (tmp_path / "a.toml").write_bytes(b'format = 1\n[[molecule]]\nfile = "a.pdb"\nbox = true\n')
    with Viewer(tmp_path / "a.toml", size=(64, 48)) as viewer:
        box = export(viewer)[-1]
    assert box.name == "a box"
    assert np.ptp(box.vertices, axis=0) == pytest.approx((30, 40, 50), abs=0.3)


def test_a_plugins_mesh_is_written_and_its_shader_is_warned_of(export, tmp_path, caplog):
    (tmp_path / "sail.py").write_text(
        "from cavitas import Mesh, style\n"
        "@style\n"
        "def sail(atoms):\n"
        "    corners = [(1, 2, 3), (5, 2, 3), (1, 6, 3), (9, 9, 9)]\n"
        "    return Mesh(corners, [(0, 1, 2)], lines=[(0, 3)], colors='#0000ff')\n"
    )
    plugins = [tmp_path / "sail.py", ROOT / "scenes" / "plugins" / "trail.py"]
    with Viewer(DEMO_PDB, DEMO_XTC, style="sail", size=(64, 48), plugins=plugins) as viewer:
        for frame in range(3):
            viewer.seek(frame)
            viewer.step()
        (mesh,) = export(viewer)
    corners = mesh.vertices[mesh.triangles[0]]
    assert np.abs(corners - [(1, 2, 3), (5, 2, 3), (1, 6, 3)]).max() < 1e-5
    assert mesh.vertices.max(axis=0) == pytest.approx((9, 9, 9), abs=0.05)
    assert mesh.material["doubleSided"]
    assert '"1hpv sail" may be open' in caplog.text
    assert "bead draws is left out" in caplog.text


def test_a_window_waits_for_its_surface(desk, export, tmp_path):
    np.savetxt(tmp_path / "a.xyzr", [(0, 0, 0, 2.0)])
    viewer = desk(tmp_path / "a.xyzr", style="surface")
    viewer.push([(7, 8, 9)])
    (mesh,) = export(viewer)
    assert mesh.vertices.mean(axis=0) == pytest.approx((7, 8, 9), abs=0.05)


def test_the_command_writes_the_chosen_frame(cavitas, tmp_path):
    import MDAnalysis

    path = tmp_path / "a.GLB"
    options = "--style", "spacefill", "--frame", 70, "--size", "64x48", "-o", path
    assert cavitas("render", DEMO_PDB, DEMO_XTC, *options) == (0, f"{path}\n", "")
    universe = MDAnalysis.Universe(DEMO_PDB, DEMO_XTC)
    vertices = np.vstack([mesh.vertices for mesh in read_glb(path)[0]])
    centres = vertices.reshape(len(universe.atoms), -1, 3).mean(axis=1)
    assert KDTree(centres).query(universe.trajectory[70].positions)[0].max() < 1e-3


@pytest.mark.parametrize("flag", [("--fps", 10), ("--frames", "0:5"), ("--depth", "a.npy")])
def test_the_flags_of_pictures_and_films_are_refused(cavitas, tmp_path, flag):
    status, _, errors = cavitas("render", DEMO_PDB, "-o", tmp_path / "a.glb", *flag)
    assert status == 2
    assert f"{flag[0]} is for" in errors


def test_other_suffixes_and_too_many_vertices_are_refused(view, tmp_path, monkeypatch):
    viewer = view(DEMO_PDB, "sticks")
    with pytest.raises(CavitasError, match=r"must end in \.glb"):
        viewer.export(tmp_path / "a.stl")
    monkeypatch.setattr("cavitas.engine.meshes.solids.MOST_VERTICES", 1000)
    with pytest.raises(CavitasError, match="more than 1,000 vertices"):
        viewer.export(tmp_path / "a.glb")
    assert not list(tmp_path.iterdir())


def node(script, *arguments):
    command = ["node", "-e", script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)


def validator_is_absent():
    return not shutil.which("node") or node("require('gltf-validator')").returncode != 0


def validate(path):
    """Errors, warnings and even hints."""
    script = """require('gltf-validator')
        .validateBytes(new Uint8Array(require('fs').readFileSync(process.argv[1])))
        .then(report => console.log(JSON.stringify(report.issues.messages)))"""
    return json.loads(node(script, path).stdout)


@pytest.mark.parametrize("style", ["glass", "contacts"])
def test_khronos_validator_has_no_remark(tmp_path, style):
    if validator_is_absent():
        pytest.skip("needs Node.js and `npm install --no-save gltf-validator`")
    with Viewer(DEMO_PDB, style=style, size=(64, 48)) as viewer:
        viewer.export(tmp_path / "a.glb")
    assert validate(tmp_path / "a.glb") == []
