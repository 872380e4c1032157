"""Running compute shaders, and reading their results, in the ways that all drivers bear."""

import math

import moderngl

from .calls import calls_of
from .shaders import set_inputs

_GROUP = 64  # local_size_x of the shaders that `dispatch` runs


def dispatch(shader: moderngl.ComputeShader, count: int, at_once: int) -> None:
    """Run it on `count` items, in parts. It must add `u_first` to its invocation's number.

    Windows resets a GPU that spends two seconds on one job, so each part is sent off by itself.
    """
    step = max(at_once // _GROUP, 1) * _GROUP
    for first in range(0, count, step):
        if first:
            calls_of(shader.ctx).flush()
        set_inputs(shader, {"u_first": first})
        shader.run(math.ceil(min(step, count - first) / _GROUP))


def read_copy(buffer: moderngl.Buffer, size: int, offset: int = 0) -> bytes:
    """Read a buffer without mapping it.

    NVIDIA's driver may move a buffer that is mapped for reading to the host's memory, where
    atomic operations on it are slow.
    """
    if not size:
        return b""
    copy = buffer.ctx.buffer(reserve=size, dynamic=True)
    buffer.ctx.copy_buffer(copy, buffer, size, offset)
    return copy.read()
