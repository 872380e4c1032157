"""What tells a kernel compiled from today's code from a stale one.

numba's own cache looks only at the date of a kernel's file. It misses a change in a function that
the kernel calls, in a constant, or in the fields of a named tuple, all of which are compiled in.
A stamp is made from the code in memory, so it is right even if the files have changed since.
"""

import hashlib
from collections.abc import Callable, Iterator
from enum import Enum
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

_HERE = Path(__file__).parent
_RECIPE = (_HERE.parent / "kernels.py").read_bytes() + (_HERE / "shortcuts.py").read_bytes()
_LIBRARIES = ("numpy", "numba")  # their versions stand for their code
_CONSTANTS = (int, float, complex, str, bytes, np.generic, np.dtype, Enum)


def stamp(function: Callable[..., Any]) -> str:
    """A digest of its code, of all that it names, and of the way in which kernels are compiled."""
    facts = "\n".join(_facts(function, (), set()))
    return hashlib.sha256(_RECIPE + facts.encode()).hexdigest()[:16]


def spelled_out(kind: Any) -> str:
    """One of numba's types. Its own name for a named tuple leaves out the fields' names."""
    if not isinstance(kind, numba.types.BaseTuple):
        return str(kind)
    named = _class_facts(kind.instance_class) if hasattr(kind, "instance_class") else ""
    return f"{named}({', '.join(map(spelled_out, kind))})"


def _facts(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[str]:
    """`names` are those in the code that uses the value; of a module, only they matter."""
    if is_jitted(value):
        yield repr(value.targetoptions)
        value = value.py_func
    if isinstance(value, FunctionType):
        yield f"{value.__module__}:{value.__qualname__}"
        if value not in seen and not _is_library(value.__module__):
            seen.add(value)
            yield from _code_facts(value.__code__, value.__globals__, seen)
            enclosed = tuple(cell.cell_contents for cell in value.__closure__ or ())
            yield from _facts((value.__defaults__, enclosed), value.__code__.co_names, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if (value, names) not in seen and not _is_library(value.__name__):
            seen.add((value, names))
            yield from _named_facts(vars(value), names, seen)
    elif isinstance(value, tuple):
        yield f"{_class_facts(type(value))} of {len(value)}"
        for part in value:
            yield from _facts(part, names, seen)
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, type):
        yield _class_facts(value)
    elif isinstance(value, (*_CONSTANTS, numba.types.Type)):
        yield f"{type(value).__name__} {value.item() if isinstance(value, np.generic) else value!r}"
    else:  # such as None, or `math.sqrt`
        yield str(getattr(value, "__name__", type(value).__name__))


def _code_facts(code: CodeType, space: dict[str, Any], seen: set[object]) -> Iterator[str]:
    yield f"{code.co_code.hex()} {code.co_exceptiontable.hex()} {code.co_names} {code.co_varnames}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_facts(constant, space, seen)
        elif isinstance(constant, slice):
            yield repr(constant)
        else:
            yield from _facts(constant, (), seen)
    yield from _named_facts(space, code.co_names, seen)


def _named_facts(space: dict[str, Any], names: tuple[str, ...], seen: set[object]) -> Iterator[str]:
    for name in names:
        if name in space:
            yield name
            yield from _facts(space[name], names, seen)


def _class_facts(kind: type) -> str:
    members = list(kind) if issubclass(kind, Enum) else getattr(kind, "_fields", "")
    return f"{kind.__module__}:{kind.__qualname__}{members}{getattr(kind, '_field_defaults', '')}"


def _is_library(module: str | None) -> bool:
    return str(module).partition(".")[0] in _LIBRARIES
