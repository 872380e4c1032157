"""A kernel and the kinds of its arguments, as one line of JSON that another process can read.

["cavitas.engine.numeric.grid:_sort", [{"array": "<f4", "axes": 2, "order": "C"}, "float"]]
"""

import json
from collections.abc import Callable, Sequence
from functools import reduce
from importlib import import_module
from typing import Any, NewType

import numba
import numpy as np
from numba.core.dispatcher import OmittedArg

Job = NewType("Job", str)

_PLAIN = {"bool": False, "int": 0, "float": 0.0, "NoneType": None}


def job_of(function: Callable[..., Any], arguments: Sequence[Any]) -> Job | None:
    """None if an argument is of a kind that has no description."""
    try:
        return Job(json.dumps([_name(function), [_described(each) for each in arguments]]))
    except TypeError:
        return None


def kernel_and_types(job: Job) -> tuple[Any, tuple[Any, ...]]:
    name, descriptions = json.loads(job)
    return _named(name), types_of([_example(each) for each in descriptions])


def types_of(arguments: Sequence[Any]) -> tuple[Any, ...]:
    return tuple(
        numba.types.Omitted(each.value) if isinstance(each, OmittedArg) else numba.typeof(each)
        for each in arguments
    )


def _described(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        order = "C" if value.flags.c_contiguous else "F" if value.flags.f_contiguous else "strided"
        described = {"array": _described_dtype(value.dtype), "axes": value.ndim, "order": order}
        return described if value.flags.writeable else described | {"read-only": True}
    if isinstance(value, np.number | np.bool_):
        return {"number": value.dtype.str}
    if isinstance(value, OmittedArg):
        return {"default": value.value}
    if type(value) is tuple:
        return [_described(each) for each in value]
    if isinstance(value, tuple):
        return {"class": _name(type(value)), "fields": [_described(each) for each in value]}
    if type(value).__name__ in _PLAIN:
        return type(value).__name__
    raise TypeError(type(value))


def _example(described: Any) -> Any:
    """A value that numba takes to be of the same type as the one described."""
    match described:
        case str():
            return _PLAIN[described]
        case list():
            return tuple(map(_example, described))
        case {"number": dtype}:
            return np.dtype(dtype).type(0)
        case {"default": value}:
            return OmittedArg(value)
        case {"class": name, "fields": fields}:
            return _named(name)(*map(_example, fields))
    shape = (4,) * described["axes"]
    array = np.zeros(shape, _dtype(described["array"]), "F" if described["order"] == "F" else "C")
    if described["order"] == "strided":
        array = array[::2]
    array.flags.writeable = "read-only" not in described
    return array


def _described_dtype(dtype: np.dtype[Any]) -> Any:
    if dtype.fields is None:
        return dtype.str
    fields = [
        [name, field[0].base.str, field[0].shape, field[1]] for name, field in dtype.fields.items()
    ]
    return {"fields": fields, "size": dtype.itemsize, "aligned": dtype.isalignedstruct}


def _dtype(described: Any) -> Any:
    if isinstance(described, str):
        return described
    names, bases, shapes, offsets = zip(*described["fields"], strict=True)
    formats = [(base, tuple(shape)) for base, shape in zip(bases, shapes, strict=True)]
    layout: Any = {"names": names, "formats": formats, "offsets": offsets}
    return np.dtype(layout | {"itemsize": described["size"]}, align=described["aligned"])


def _name(thing: Any) -> str:
    return f"{thing.__module__}:{thing.__qualname__}"


def _named(name: str) -> Any:
    module, _, path = name.partition(":")
    return reduce(getattr, path.split("."), import_module(module))
