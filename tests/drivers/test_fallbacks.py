"""Drivers at fault, made by spoiling a shader on its way to a sound one."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import moderngl
import numpy as np
import pytest
from driving import only
from shapes import cage, cluster
from strictness import be_strict
from support import DEMO_PDB, DEMO_XTC, ROOT

from cavitas.components import Drawing, Graphics, SurfaceShape
from cavitas.engine.core import Phase
from cavitas.engine.gpu import (
    Targets,
    batches,
    calls,
    clear,
    context,
    headless,
    hints,
    occlusion,
    paths,
    shaders,
    surface,
)
from cavitas.engine.gpu.calls import Calls, Driver
from cavitas.engine.gpu.paths import WAYS
from cavitas.engine.gpu.shaders import ShaderLibrary
from cavitas.engine.numeric.voxels import Occluders, fit_lattice, occluders, voxelize
from cavitas.engine.runtime.errors import GraphicsError
from cavitas.engine.scene import ClipSpec, EffectsSpec, MoleculeSpec, RepresentationSpec, SceneSpec
from cavitas.films import Film, FilmRenderer

GLASS = {"style": "surface", "opacity": 0.4}
CLEAR_ATOMS = {"style": "ball_and_stick", "opacity": 0.4}
SHADED = {"effects": EffectsSpec(True, False, False)}
REFUSED = "void main(", "refused; void main("
IDLE = "void main(", "void main() {} void unused("


@pytest.fixture
def start(monkeypatch):
    """Begin anew, as a process on a GPU would, perhaps with one shader's text changed."""
    sound = headless()
    if sound.ctx.version_code < 430:
        pytest.skip("needs compute shaders")
    preprocess = shaders.preprocess

    def begin(file="", old="", new="", under="", computes="on"):
        def spoiled(path, version=410, defines=()):
            source = preprocess(path, version, defines)
            if not file or not path.as_posix().endswith(file) or (under and under not in defines):
                return source
            assert old in source.text
            return source._replace(text=source.text.replace(old, new))

        monkeypatch.setenv("CAVITAS_COMPUTE", computes)
        monkeypatch.setattr(shaders, "preprocess", spoiled)
        gpu = replace(sound, shaders=ShaderLibrary(sound.ctx) if file else sound.shaders)
        monkeypatch.setattr(context, "_current", gpu)
        return gpu

    return begin


def warnings_in(caplog):
    return [record.getMessage() for record in caplog.records if "doctor" in record.getMessage()]


def picture_of(view):
    return view(cage(), GLASS, CLEAR_ATOMS, scene=SHADED, size=(80, 60)).image().astype(int)


def test_a_sound_driver_takes_every_path_without_a_word(start, view, caplog):
    gpu = start()
    assert [name for name in WAYS if not gpu.paths.takes(name)] == []
    assert only(view(cage(), GLASS, scene=SHADED), SurfaceShape).on_gpu is not None
    assert not warnings_in(caplog)


# GLSL promises no precision for these. The errors are about the most that Vulkan allows.
COARSE = """
#define sin(x) (sin(x) + 4e-4 * cos(37.0 * (x)))
#define cos(x) (cos(x) - 4e-4)
#define atan(y, x) (atan(y, x) * 1.0004)
#define acos(x) (acos(x) * 1.0004)
#define asin(x) (asin(x) * 0.9996)
#define sqrt(x) (sqrt(x) * 1.0000004)
#define normalize(x) (normalize(x) * 0.9999996)
"""


def test_a_driver_with_coarse_functions_keeps_its_paths(start):
    gpu = start(".comp", " core\n", " core" + COARSE)
    assert [gpu.paths.fault(name) for name in ("lists", "voxels", "surface")] == [""] * 3


def test_a_refused_shader_that_has_no_fallback_is_an_error_with_a_cure(start, view):
    start("lighting.frag", *REFUSED)
    with pytest.raises(GraphicsError, match=r"(?s)lighting\.frag:\d+.*driver is at fault"):
        picture_of(view)


@pytest.mark.parametrize("computes", ["on", "off"])
def test_no_picture_rests_on_what_only_llvmpipe_forgives(start, view, monkeypatch, computes):
    start(computes="off")
    expected = picture_of(view)
    gpu = start(computes=computes)
    breaches = be_strict(monkeypatch.setattr)
    assert not any(gpu.paths.check_afresh(name) for name in ("drawing", *gpu.paths.wanted))
    assert np.mean(np.abs(picture_of(view) - expected) > 6) < 0.01 and not breaches
    # And so that this can fail: a pass that reads its own target, and fills only one of three.
    targets = Targets(gpu.ctx, (4, 4), (4, 4))
    targets.gbuffer.use()
    batches.ScreenPass(gpu, "screen/overlay").draw({"u_image": targets.albedo})
    assert len(breaches) == 3


@pytest.mark.parametrize(
    ("path", "spoiling"),
    [
        ("surface", ("ses/grid.comp", *REFUSED)),
        ("voxels", ("voxelize.comp", *REFUSED)),
        ("lists", ("resolve.comp", *REFUSED)),
        ("lists", ("convex.frag", *REFUSED, "LISTS")),  # which its check does not compile
    ],
    ids=["surface", "voxels", "lists", "lists, later"],
)
def test_a_refused_shader_costs_a_warning_and_not_the_picture(start, view, caplog, path, spoiling):
    start(computes="off")
    expected = picture_of(view)
    start(*spoiling)
    assert expected.std() > 5 and np.mean(np.abs(picture_of(view) - expected) > 6) < 0.01
    assert WAYS[path].instead in warnings_in(caplog)[0]


def test_solids_are_peeled_where_the_storage_buffer_is_refused(start, view, caplog):
    start(computes="off")
    expected = picture_of(view)
    start(".frag", *REFUSED, "UNLINKED", computes="off")
    assert np.mean(np.abs(picture_of(view) - expected) > 6) < 0.01
    assert not headless().captures and len(warnings_in(caplog)) == 1


@pytest.mark.parametrize(
    ("path", "spoiling"),
    [
        ("surface", ("pack.comp", "atom.w - u_probe);", "atom.w);")),
        ("surface", ("regions.comp", "outwards = 1", "outwards = 0")),
        ("surface", ("areas.comp", "4096.0 * rolled", "4000.0 * rolled")),
        *(("surface", (f"{stage}.comp", *IDLE)) for stage in ("grid", "graph", "probes", "cuts")),
        ("tessellation", ("ribbon.tesc", *IDLE)),
        ("tessellation", ("ribbon.tese", *IDLE)),
        ("tessellation", ("ribbon.tese", "equal_spacing, cw", "equal_spacing, ccw")),
        ("voxels", ("voxelize.comp", "atomicAdd", "atomicExchange")),
        ("lists", ("resolve.comp", "depth <= nodes", "depth >= nodes")),
        ("capture", ("sheet.frag", "pixel.y << 16", "pixel.y << 15", "UNLINKED")),
        ("drawing", ("numbered.frag", "o_floats / 255.0", "vec4(0.0)")),
    ],
)
def test_a_shader_that_runs_but_is_wrong_is_caught(start, path, spoiling):
    assert start(*spoiling).paths.fault(path)


def test_ribbons_are_strips_where_tessellation_is_refused(start, view, caplog):
    def covered():
        ribbon = {"style": "ribbon", "select": "chainID A and resid 84:95"}
        return np.isfinite(view(DEMO_PDB, ribbon).depth())

    start("ribbon.tese", *REFUSED)
    strips = covered()
    assert "flat strips" in warnings_in(caplog)[0]
    start().paths.check_afresh("tessellation")
    ribbons = covered()
    assert 0.7 < (strips & ribbons).sum() / (strips | ribbons).sum() < 1


@pytest.mark.parametrize(("variant", "opacity"), [("CLIPPED", 1.0), ("TRANSPARENT", 0.5)])
def test_so_they_are_where_only_a_later_variant_is(start, view, caplog, variant, opacity):
    def picture():
        ribbon = {"style": "ribbon", "select": "chainID A and resid 84:95", "opacity": opacity}
        viewer = view(DEMO_PDB, ribbon, scene={"clip": ClipSpec(front=1.0)})
        return viewer.image().astype(int)

    gpu = start("ribbon.tese", *REFUSED, variant)
    found = picture()
    (warning,) = warnings_in(caplog)
    assert "flat strips" in warning and gpu.keeps_lists
    assert found.std() > 5 and np.mean(np.abs(found - picture()) > 6) < 0.001


def test_a_failed_check_is_tried_again_after_an_hour(start, monkeypatch):
    assert start("voxelize.comp", *REFUSED).paths.fault("voxels")
    assert start().paths.fault("voxels")
    later = time.time() + 3601
    monkeypatch.setattr(time, "time", lambda: later)
    assert not start().paths.fault("voxels")


def test_an_answer_is_kept_for_its_driver_and_its_shaders(start, monkeypatch, tmp_path):
    first = start("voxelize.comp", *REFUSED).paths
    assert first.fault("voxels") and not first.fault("tessellation")
    checked = []
    monkeypatch.setattr(context, "_check", lambda _, path: checked.append(path))
    again = start().paths
    assert again.fault("voxels") and not again.fault("tessellation") and not checked
    updated = replace(start(), driver=headless().driver._replace(version="4.6 newer"))
    assert not updated.paths.fault("voxels") and checked == ["voxels"]
    for damage in ("{", "[]"):
        again.file.write_text(damage)
        assert not start().paths.fault("voxels")
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / "edited.frag").write_text("void main() {}")
    monkeypatch.setattr(paths, "SHADER_FOLDER", tmp_path)
    assert not start().paths.fault("voxels") and len(checked) == 4


def test_a_question_from_another_thread_runs_no_check_and_settles_nothing(start):
    gpu = start("resolve.comp", *REFUSED)
    assert gpu.paths.wanted
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(gpu.paths.takes, "lists").result() and not gpu.paths.file.exists()
        assert "does not compile" in gpu.paths.fault("lists")
        assert not pool.submit(gpu.paths.takes, "lists").result()


def test_the_windows_threads_leave_a_sound_driver_its_paths(start, desk, caplog):
    gpu = start()
    assert gpu.paths.wanted
    desk(DEMO_PDB, style="glass", size=(320, 240))
    assert gpu.keeps_lists and not warnings_in(caplog)


def test_backend_cpu_runs_no_compute_shader_for_surfaces_or_voxels(start, view, caplog):
    start(".comp", *REFUSED)
    assert view(cage(), "surface", scene=SHADED, backend="cpu").image().std() > 5
    assert not warnings_in(caplog)


def test_doctor_tells_of_a_picture_that_only_a_real_scene_gets_wrong(start, cavitas, monkeypatch):
    gpu = start("convex.frag", "nodes[node] = ", "if (node % 2u == 0u) nodes[node] = ", "LISTS")
    monkeypatch.setattr(gpu.paths, "possible", ["lists"])
    status, out, _ = cavitas("doctor")
    assert status == 1 and "FAILED, so the CPU sorts it" in out and gpu.driver.vendor in out
    later = time.time() + 1e6
    monkeypatch.setattr(time, "time", lambda: later)
    assert not start().keeps_lists


def test_doctors_picture_of_capture_takes_that_path(start, cavitas, monkeypatch):
    gpu = start("far.frag", "nodes[node] = Node(next,", "nodes[node] = Node(0u,", "UNLINKED")
    monkeypatch.setattr(gpu.paths, "possible", ["capture"])
    status, out, _ = cavitas("doctor")
    assert status == 1 and "FAILED, so depth peeling draws them" in out


@pytest.mark.parametrize(("computes", "words"), [("", "FAILED, but not"), ("off", "switched off")])
def test_a_path_that_is_not_in_use_does_not_fail_doctor(start, cavitas, computes, words):
    gpu = start("voxelize.comp", *REFUSED, computes=computes)
    if "voxels" in gpu.paths.wanted:
        pytest.skip("needs a software renderer")
    gpu.paths.possible = ["voxels"]
    status, out, _ = cavitas("doctor")
    assert status == 0 and words in out and ("does not compile" in out) == (computes != "off")


@pytest.mark.skipif(sys.platform != "linux", reason="needs Mesa")
@pytest.mark.parametrize("command", ["doctor", "render"])
def test_a_driver_that_draws_nothing_is_an_error_and_leaves_no_picture(tmp_path, command):
    arguments = [sys.executable, ROOT / "main.py", command]
    arguments += [DEMO_PDB, "-o", "a.png"] * (command == "render")
    idle = os.environ | {"GALLIUM_NOOP": "1"}  # Mesa then drops every command
    result = subprocess.run(arguments, env=idle, cwd=tmp_path, text=True, capture_output=True)
    assert result.returncode == 2 and "does not draw" in result.stderr
    assert not (tmp_path / "a.png").exists()


def test_a_driver_that_stops_drawing_gives_no_black_picture(view):
    targets = view(cage(), "spacefill").world.resource(Graphics).targets
    targets.shown.write(bytes(4 * 160 * 120))
    with pytest.raises(GraphicsError, match="drawn nothing"):
        targets.read_color()


def test_opengls_errors_are_read(view, caplog, monkeypatch):
    viewer = view(cage(), "spacefill")
    graphics = viewer.world.resource(Graphics)
    viewer.app.add_system(lambda _: graphics.gpu.ctx.enable_direct(0x1234), Phase.RENDER)
    for _ in range(2):
        graphics.retries += 1
        viewer.step()
    (warning,) = warnings_in(caplog)
    assert "GL_INVALID_ENUM" in warning
    monkeypatch.setitem(calls._ERRORS, 0x500, "GL_OUT_OF_MEMORY")
    graphics.retries += 1
    with pytest.raises(GraphicsError, match="out of memory"):
        viewer.step()


def test_integers_floats_and_depths_are_cleared_within_the_scissor():
    ctx = headless().ctx
    full = b"\x3f" * (16 * 4 * 4)
    textures = [ctx.texture((4, 4), 4, full, dtype=kind) for kind in ("f4", "u4")]
    depth = ctx.depth_texture((4, 4), np.full(16, 0.5, np.float32))
    buffer = ctx.framebuffer(textures, depth)
    buffer.scissor = 0, 0, 4, 2
    clear(buffer)
    ctx.finish()
    assert [texture.read() for texture in textures] == [bytes(128) + full[:128]] * 2
    assert np.frombuffer(depth.read(), np.float32).round(3).tolist() == [1] * 8 + [0.5] * 8


def test_no_frame_clears_integers_as_floats_or_maps_a_buffer_of_atomics(start, view, monkeypatch):
    bound = set()
    real = moderngl.Framebuffer.clear, moderngl.Buffer.read, moderngl.Buffer.bind_to_storage_buffer

    def clear_floats(buffer, *colour, **options):
        assert not any(each.dtype.startswith("u") for each in buffer.color_attachments or ())
        real[0](buffer, *colour, **options)

    def read(buffer, *part):
        assert buffer not in bound
        return real[1](buffer, *part)

    def bind(buffer, binding):
        bound.add(buffer)
        real[2](buffer, binding)

    monkeypatch.setattr(moderngl.Framebuffer, "clear", clear_floats)
    monkeypatch.setattr(moderngl.Buffer, "read", read)
    monkeypatch.setattr(moderngl.Buffer, "bind_to_storage_buffer", bind)
    start()
    picture_of(view)
    assert len(bound) > 10


def test_a_build_in_many_dispatches_is_the_same(start, monkeypatch):
    gpu = start()
    atoms = cluster(1, 300)
    whole = surface.build_on_gpu(gpu, atoms[:, :3], atoms[:, 3], 1.4)
    monkeypatch.setattr(surface, "_AT_ONCE", 100)
    groups = []
    run = moderngl.ComputeShader.run
    monkeypatch.setattr(moderngl.ComputeShader, "run", lambda s, n: groups.append(n) or run(s, n))
    parts = surface.build_on_gpu(gpu, atoms[:, :3], atoms[:, 3], 1.4)
    assert max(groups) == 1 and parts.build.counts == whole.build.counts
    assert len(whole.areas) and sorted(parts.areas) == pytest.approx(sorted(whole.areas))


def test_voxels_in_many_dispatches_or_with_a_huge_sphere_are_the_same(start, monkeypatch):
    monkeypatch.setattr(occlusion, "_VOXELS_AT_ONCE", 1)
    for rows in (occluders(cluster(0, 200)[:, :3], 1.5), occluders([[0, 0, 0]], 30.0)):
        groups = [Occluders(rows, np.eye(4)[None])]
        lattice = fit_lattice(groups, 0.8, 1e6)
        volume = occlusion.OcclusionVolume(start(), lattice, on_gpu=True)
        volume.fill(groups)
        found = np.frombuffer(volume.occupancy.read(), np.float32)
        np.testing.assert_allclose(found, voxelize(groups, lattice).ravel(), atol=2e-4)


def test_a_gpu_gets_an_assemblys_copies_as_several_jobs(view, monkeypatch):
    viewer = view(cage(), "spacefill")
    drawing = only(viewer, Drawing)
    batch = drawing.batches["atoms"]
    flushes = []
    monkeypatch.setattr(Driver, "software", False)
    monkeypatch.setattr(Calls, "flush", lambda _: flushes.append(1))
    monkeypatch.setattr(batches, "_JOB", 2 * batch.count)
    viewer.world.resource(Graphics).targets.gbuffer.use()
    batch.draw(drawing.inputs, drawing.copies * 7)
    assert len(flushes) == 3


def test_film_frames_that_are_skipped_leave_nothing_on_the_gpu(start):
    ctx = start().ctx
    shown = RepresentationSpec("surface", "resid 1:5")
    scene = SceneSpec((MoleculeSpec(DEMO_PDB, (DEMO_XTC,), representations=(shown,)),))
    renderer = FilmRenderer(Film(scene, (32, 24), slice(0, 12)))
    unreleased = []
    renderer.viewer.app.add_system(lambda _: unreleased.append(len(ctx.objects)), Phase.UPDATE)
    with renderer.viewer:
        renderer.picture(11)
        assert only(renderer.viewer, SurfaceShape).on_gpu is not None
    assert 0 < unreleased[-2] <= unreleased[2]


def test_opengl_1_1_is_named_before_moderngl_can_crash_on_it(monkeypatch):
    monkeypatch.setattr(context, "_start", lambda size, fine: Calls(lambda name: 0))
    monkeypatch.setattr(context.window, "close", lambda: None)
    monkeypatch.setattr(Calls, "driver", lambda _: Driver("Microsoft", "GDI Generic", "1.1.0"))
    monkeypatch.setattr(moderngl, "init_context", None)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(GraphicsError, match=r"1\.1\.0 \(GDI Generic\) is too old.*virtual machine"):
        context._open([{}], None)


@pytest.mark.parametrize(
    ("system", "release", "word"),
    [
        ("linux", {"ID": "ubuntu", "ID_LIKE": "debian"}, "apt-get"),
        ("linux", {"ID": "rocky", "ID_LIKE": "rhel centos fedora"}, "dnf"),
        ("linux", {"ID": "opensuse-leap", "ID_LIKE": "suse opensuse"}, "zypper"),
        ("linux", {"ID": "nixos"}, "Mesa"),
        ("win32", {}, "opengl32.dll"),
        ("darwin", {}, "macOS"),
    ],
)
def test_hints_suit_the_system(monkeypatch, system, release, word):
    monkeypatch.setattr(sys, "platform", system)
    monkeypatch.setattr(hints.platform, "freedesktop_os_release", lambda: release)
    hint = hints.install_hint()
    assert word in hint and ("apt-get" in hint) == (word == "apt-get")
    assert ("LIBGL" in hints.upgrade_hint()) == (system == "linux")


def test_macos_is_not_asked_for_a_window_off_the_main_thread(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(context, "_current", None)
    with ThreadPoolExecutor(1) as pool, pytest.raises(GraphicsError, match="main thread"):
        pool.submit(headless).result()


def test_drawing_on_a_second_thread_is_an_error_that_names_the_cure(view):
    viewer = view(cage(), "spacefill")
    with ThreadPoolExecutor(1) as pool:
        for call in (viewer.image, lambda: view(cage(), "spacefill")):
            with pytest.raises(GraphicsError, match="Only the thread that first drew"):
                pool.submit(call).result()
    assert viewer.image().std() > 5


def test_a_viewer_whose_context_has_gone_draws_in_no_other(view, monkeypatch):
    viewer = view(cage(), "spacefill")
    monkeypatch.setattr(context, "_current", replace(viewer.gpu, ctx=None))
    with pytest.raises(GraphicsError, match="Make a new Viewer"):
        viewer.image()
