"""Uniforms that reach a fragment shader as flat inputs, which llvmpipe reads far quicker.

Mesa 22's llvmpipe fetches every number of a uniform once for each pixel of a block, in about twenty
instructions, but a flat input once for all. So where a fragment shader has the line
`#define HANDED_DOWN`, the stage before hands its uniforms down, as if this had been written:

    uniform vec2 u_slab;  flat out vec2 handed_u_slab;  ...  handed_u_slab = u_slab;  // vertex
    flat in vec2 handed_u_slab;                                                       // fragment

It pays where a primitive covers many pixels. Other drivers get the shader as it is.
"""

import re
from typing import Any

import moderngl

_WISH = "#define HANDED_DOWN"
_DECLARATION = re.compile(r"^uniform (float|u?int|[ui]?vec[234]|mat4) (\w+);", re.MULTILINE)
_MAIN = re.compile(r"\bvoid main\(\)")
_NUMBERS = {"2": 2, "3": 4, "4": 4}  # that a vector takes the room of, by its type's last letter
_MOST_NUMBERS = 96  # of the 128 that inputs may have. Given too many, Mesa's linker crashes


def link(ctx: moderngl.Context, texts: dict[str, Any]) -> moderngl.Program:
    """The program of these sources, by stage."""
    program = ctx.program(**texts)
    if _WISH not in texts["fragment_shader"] or "llvmpipe" not in ctx.info["GL_RENDERER"]:
        return program
    types = {}
    numbers = 0
    for kind, name in _DECLARATION.findall(texts["fragment_shader"]):
        size = 16 if kind == "mat4" else _NUMBERS.get(kind[-1], 1)
        if program.get(name, None) is not None and numbers + size <= _MOST_NUMBERS:
            types[name] = kind
            numbers += size
    return ctx.program(**handed_down(texts, types))


def handed_down(texts: dict[str, str], types: dict[str, str]) -> dict[str, Any]:
    """`types` holds the uniforms that are to be, by name."""
    stage = "tess_evaluation_shader" if "tess_evaluation_shader" in texts else "vertex_shader"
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

    def as_input(found: re.Match[str]) -> str:
        kind, name = found.groups()
        taken = f"flat in {kind} handed_{name};\n#define {name} handed_{name}\n"
        return taken if name in types else found[0]

    return texts | {
        stage: _MAIN.sub("void ownMain()", "\n".join(lines), count=1),
        "fragment_shader": _DECLARATION.sub(as_input, texts["fragment_shader"]),
    }
