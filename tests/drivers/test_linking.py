"""Khronos's reference compiler links every variant. Some Windows drivers are built on it."""

import shutil
import subprocess

import pytest
from variants import PROGRAMS, compile_with, stages_of, try_all

from cavitas.engine.gpu import headless
from cavitas.engine.gpu.shaders import preprocess

pytestmark = pytest.mark.skipif(
    not shutil.which("glslangValidator"), reason="needs glslangValidator"
)


def link_all(program, folder):
    def link(variant):
        files = []
        for stage in stages_of(program):
            files.append(folder / f"linked{stage.suffix}")
            files[-1].write_text(preprocess(stage, variant.version, variant.defines).text)
        result = subprocess.run(["glslangValidator", "-l", *files], text=True, capture_output=True)
        if result.returncode:
            compile_with(headless(), program, variant)  # what the driver refuses too is no variant
            raise AssertionError(f"With {variant.defines}:\n{result.stdout}")

    return try_all(program, link)


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_every_variant_links(program, tmp_path):
    assert link_all(program, tmp_path) > 0


def test_a_fault_under_a_new_switch_is_found(tmp_path):
    (tmp_path / "new.frag").write_text(
        "out vec4 color;\nvoid main() {\n#if defined(NEW) && !defined(OLD)\n"
        "color = nothing;\n#else\ncolor = vec4(1.0);\n#endif\n}\n"
    )
    with pytest.raises(AssertionError, match=r"Never compiled.*new\.frag:3"):
        link_all(tmp_path / "new.frag", tmp_path)


def test_stages_that_compile_but_do_not_link_are_found(tmp_path):
    """Mesa takes these per-patch arrays."""
    texts = {
        "vert": "void main() {}",
        "tesc": "layout(vertices = 1) out; patch out vec3 points[5];\n"
        "void main() { points[4] = vec3(1.0); gl_TessLevelOuter[0] = 1.0; }",
        "tese": "layout(quads) in; patch in vec3 points[5];\n"
        "void main() { gl_Position = vec4(points[4], 1.0); }",
        "frag": "out vec4 color; void main() { color = vec4(1.0); }",
    }
    for suffix, text in texts.items():
        (tmp_path / f"arrays.{suffix}").write_text(text)
    with pytest.raises(AssertionError, match="Link"):
        link_all(tmp_path / "arrays.frag", tmp_path)
