"""Holds llvmpipe to the rules of OpenGL that it forgives, and that other drivers do not.

New memory holds rubbish, not zeros. Each draw call is searched for what the specification makes an
error or leaves undefined; the sections are those of OpenGL 4.3.
"""

from ctypes import byref, c_int, c_uint, c_void_p

import moderngl
import numpy as np

from cavitas.engine.gpu.calls import calls_of

_PROGRAM_OUTPUT = 0x92E4
_ACTIVE_RESOURCES = 0x92F5
_LOCATION = 0x930E
_TYPE = 0x92FA
_UNSIGNED_OUTPUTS = (0x1405, 0x8DC6, 0x8DC7, 0x8DC8)  # uint to uvec4
# The class of texture that each type of sampler reads, and the first letter of its dtype.
_SAMPLERS = {
    0x8B5E: (moderngl.Texture, "f"),
    0x8B5F: (moderngl.Texture3D, "f"),
    0x8DCA: (moderngl.Texture, "i"),
    0x8DD2: (moderngl.Texture, "u"),
}


def be_strict(patch):
    """`patch` is monkeypatch.setattr. Returns a set, to which each breach is added."""
    breaches = set()
    bound = {}  # by unit

    def after(owner, name, then):
        real = getattr(owner, name)

        def wrapped(self, *arguments, **options):
            result = real(self, *arguments, **options)
            then(self, result, *arguments, **options)
            return result

        patch(owner, name, wrapped)

    def made_texture(_, texture, size, components, data=None, **__):
        if data is None:
            texture.write(_rubbish(np.prod(size) * components * int(texture.dtype[1])))

    def made_buffer(_, buffer, data=None, **__):
        if data is None:
            orphaned(buffer)

    def orphaned(buffer, *_):
        buffer.write(_rubbish(buffer.size))

    def used(texture, _, location=0):
        bound[location] = texture

    def drawn(array, *_, **__):
        buffer = array.ctx.fbo
        found = [*_in_samplers(array.program, bound, buffer), *_in_outputs(array.program, buffer)]
        breaches.update(found)

    after(moderngl.Context, "texture", made_texture)
    after(moderngl.Context, "texture3d", made_texture)
    after(moderngl.Context, "buffer", made_buffer)
    after(moderngl.Buffer, "orphan", orphaned)
    after(moderngl.Texture, "use", used)
    after(moderngl.Texture3D, "use", used)
    after(moderngl.VertexArray, "render", drawn)
    after(moderngl.ComputeShader, "run", lambda s, *_: breaches.update(_in_samplers(s, bound)))
    return breaches


def _rubbish(size):
    """Large as an integer and 48.6 as a float, so that it passes for a depth."""
    return np.full(size, 0x42, np.uint8)


def _in_samplers(program, bound, buffer=None):
    for name in program:
        if (wanted := _SAMPLERS.get(getattr(program[name], "gl_type", 0))) is None:
            continue
        texture = bound.get(program[name].value)
        if texture is None or (type(texture), texture.dtype[0]) != wanted:
            yield f"{name} has no texture of its own type (7.10)"
        elif wanted[1] != "f" and texture.filter != (moderngl.NEAREST, moderngl.NEAREST):
            yield f"{name} filters integers (8.17)"
        elif buffer and any(texture is each for each in buffer.color_attachments or ()):
            yield f"{name} is read while it is drawn to (9.3)"


def _in_outputs(program, buffer):
    """A shader with no outputs is taken to discard every fragment."""
    outputs = _outputs(program)
    for place, target in enumerate(buffer.color_attachments or () if outputs else ()):
        if outputs.get(place) != target.dtype.startswith("u"):
            yield f"target {place} has no output of its type (15.2.3), beside {[*program]}"


def _outputs(program):
    """Whether each is unsigned, by its location."""
    function = calls_of(program.ctx)._function
    count_of = function("glGetProgramInterfaceiv", None, c_uint, c_uint, c_uint, c_void_p)
    types = c_uint, c_uint, c_uint, c_int, c_void_p, c_int, c_void_p, c_void_p
    describe = function("glGetProgramResourceiv", None, *types)
    count = c_int()
    count_of(program.glo, _PROGRAM_OUTPUT, _ACTIVE_RESOURCES, byref(count))
    outputs = {}
    for number in range(count.value):
        found = (c_int * 2)()
        asked = (c_uint * 2)(_LOCATION, _TYPE)
        describe(program.glo, _PROGRAM_OUTPUT, number, 2, asked, 2, None, found)
        if found[0] >= 0:
            outputs[found[0]] = found[1] in _UNSIGNED_OUTPUTS
    return outputs
