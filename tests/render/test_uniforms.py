"""Uniforms that are handed down, against what the shader should work out."""

from unittest.mock import Mock

import numpy as np
import pytest

from cavitas.engine.gpu import ScreenPass, headless, uniforms
from cavitas.engine.gpu.targets import pixel_texture

SHADER = """#define HANDED_DOWN
uniform mat4 u_matrix;
uniform uint u_large;
#ifdef ABSENT
uniform vec3 u_absent;
#endif
{more}
out vec4 o_value;
void main() {{ o_value = u_matrix * vec4(1.0, 2.0, 3.0, float(u_large & 255u)){terms}; }}
"""


@pytest.mark.parametrize(("count", "handed"), [(2, 4), (60, 21)])
def test_values_arrive_whole_even_if_there_are_too_many_to_hand_down(
    tmp_path, monkeypatch, count, handed
):
    if "llvmpipe" not in headless().renderer:
        pytest.skip("only llvmpipe hands uniforms down")
    monkeypatch.setattr(uniforms, "handed_down", rewrite := Mock(wraps=uniforms.handed_down))
    names = [f"u_term{number}" for number in range(count)]
    more = "".join(f"uniform vec4 {name};\n" for name in names)
    text = SHADER.format(more=more, terms="".join(f" + {name}" for name in names))
    (tmp_path / "sum.frag").write_text(text)
    gpu = headless()
    buffer = gpu.ctx.framebuffer([pixel_texture(gpu.ctx, (1, 1), 4, "f4")])
    buffer.use()
    gpu.ctx.enable_only(0)
    matrix = np.arange(16.0).reshape(4, 4)
    inputs = {"u_matrix": matrix, "u_large": 2**31 + 7} | dict.fromkeys(names, (1, 2, 3, 4))
    ScreenPass(gpu, str(tmp_path / "sum")).draw(inputs)
    found = np.frombuffer(buffer.read(components=4, dtype="f4"), np.float32)
    np.testing.assert_array_equal(found, matrix @ (1, 2, 3, 7) + count * np.arange(1, 5))
    assert len(rewrite.call_args.args[1]) == handed
