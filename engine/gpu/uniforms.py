"""Uniforms that reach a fragment shader as flat inputs, which llvmpipe reads far quicker.

Mesa 22's llvmpipe fetches every number of a uniform once for each pixel of a block, in about twenty
instructions, but a flat input once for all. So where a fragment shader has the line
`#define HANDED_DOWN`, the stage before hands its uniforms down, as if this had been written:

    uniform vec2 u_slab;  flat out vec2 handed_u_slab;  ...  handed_u_slab = u_slab;  // vertex
    flat in vec2 handed_u_slab;                                                       // fragment

It pays where a primitive covers many pixels. Other drivers get the shader as it is.
"""

import re
from contextlib import suppress
from typing import Any

import moderngl

_WISH = "#define HANDED_DOWN"
_DECLARATION = re.compile(r"^uniform (float|u?int|[ui]?vec[234]|mat[34]) (\w+);", re.MULTILINE)
_MAIN = re.compile(r"\bvoid main\(\)")


def link(ctx: moderngl.Context, texts: dict[str, Any]) -> moderngl.Program:
    """The program of these sources, by stage."""
    if _WISH in texts["fragment_shader"] and "llvmpipe" in ctx.info["GL_RENDERER"]:
        # There may be more uniforms than inputs. Any other error is told of the text as written.
        with suppress(moderngl.Error):
            return ctx.program(**handed_down(texts))
    return ctx.program(**texts)


def handed_down(texts: dict[str, str]) -> dict[str, Any]:
    stage = "tess_evaluation_shader" if "tess_evaluation_shader" in texts else "vertex_shader"
    fragment = texts["fragment_shader"]
    types = {name: kind for kind, name in _DECLARATION.findall(fragment)}
    # Any declaration may stand within an #ifdef, so only the preprocessor knows which there are.
    lines = [_DECLARATION.sub(r"\g<0>\n#define DECLARED_\2\n", texts[stage])]
    for name, kind in types.items():
        lines += [f"#ifndef DECLARED_{name}", f"uniform {kind} {name};", "#endif"]
        lines.append(f"flat out {kind} handed_{name};")
    lines.append("void main() {\nownMain();")
    # Given a plain copy, Mesa would move the uniform back into the fragment shader.
    lines.append("bool never = gl_Position.w == -3e38;")
    lines += [f"handed_{name} = never ? {kind}(0) : {name};" for name, kind in types.items()]
    lines.append("}\n")
    return texts | {
        stage: _MAIN.sub("void ownMain()", "\n".join(lines), count=1),
        "fragment_shader": _DECLARATION.sub(
            r"flat in \1 handed_\2;\n#define \2 handed_\2\n", fragment
        ),
    }
