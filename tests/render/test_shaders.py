import shutil

import pytest

from cavitas.engine.gpu import headless
from cavitas.engine.gpu.shaders import SHADER_FOLDER, STAGES, preprocess
from cavitas.engine.runtime.errors import GraphicsError


def test_a_compile_error_names_the_included_file_and_its_line(tmp_path):
    (tmp_path / "part.glsl").write_text("// fine\n\nfloat broken() { return nothing; }\n")
    (tmp_path / "bad.frag").write_text(
        '#include "lib/camera.glsl"\n#include "part.glsl"\nvoid main() {}\n'
    )
    with pytest.raises(GraphicsError, match=r"part\.glsl:3\b.*nothing"):
        headless().shaders.program(str(tmp_path / "bad"))


@pytest.mark.parametrize("suffix", STAGES)
def test_a_compile_error_names_the_stage_that_failed(tmp_path, suffix):
    for file in (SHADER_FOLDER / "ribbon").iterdir():
        shutil.copy(file, tmp_path)
    broken = tmp_path / f"ribbon{suffix}"
    broken.write_text(text := broken.read_text() + "float broken() { return nothing; }\n")
    with pytest.raises(GraphicsError, match=rf"ribbon\{suffix}:{len(text.splitlines())}\b"):
        headless().shaders.program(str(tmp_path / "ribbon"))


def test_a_missing_include_is_named(tmp_path):
    (tmp_path / "bad.frag").write_text('\n#include "absent.glsl"\n')
    with pytest.raises(GraphicsError, match=r'bad\.frag:2: the include "absent\.glsl"'):
        preprocess(tmp_path / "bad.frag")
