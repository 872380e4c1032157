"""Shader files with `#include`, whose compile errors name the file and line."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import moderngl
import numpy as np

from ..errors import GraphicsError

SHADER_FOLDER = Path(__file__).resolve().parents[2] / "shaders"
STAGES = {
    ".vert": "vertex_shader",
    ".tesc": "tess_control_shader",
    ".tese": "tess_evaluation_shader",
    ".frag": "fragment_shader",
}

_INCLUDE = re.compile(r'\s*#include\s+"([^"]+)"')
# Mesa writes 0:12(3), NVIDIA 0(12), and AMD and Apple 0:12.
_PLACE = re.compile(r"\b0(?::(\d+)(?:\(\d+\))?|\((\d+)\))")


class Source(NamedTuple):
    text: str
    places: list[str]  # "file:line" for each line of the text


def preprocess(path: Path, version: int = 410, defines: tuple[str, ...] = ()) -> Source:
    """Expand includes, each at most once. They are sought beside the file, then in shaders/."""
    lines = [f"#version {version} core", *(f"#define {name}" for name in defines)]
    places = [f"{path}:1"] * len(lines)
    seen = set()

    def expand(file: Path) -> None:
        seen.add(file.resolve())
        for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), start=1):
            if not (found := _INCLUDE.match(line)):
                lines.append(line.partition("//")[0])  # some drivers refuse non-ASCII comments
                places.append(f"{file}:{number}")
                continue
            options = [folder / found[1] for folder in (file.parent, SHADER_FOLDER)]
            included = next(filter(Path.is_file, options), None)
            if included is None:
                raise GraphicsError(f'{file}:{number}: the include "{found[1]}" does not exist.')
            if included.resolve() not in seen:
                expand(included)

    expand(path)
    return Source("\n".join(lines) + "\n", places)


class ShaderLibrary:
    """Compiles each program once. A name is a path without suffix, absolute or in shaders/."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._compiled: dict[tuple[object, ...], Any] = {}

    def program(self, name: str, version: int = 410, *defines: str) -> moderngl.Program:
        """The files `name`.vert, .tesc, .tese and .frag. With no .vert it covers the screen."""
        key = (name, version, defines)
        if key not in self._compiled:
            files = {stage: SHADER_FOLDER / (name + suffix) for suffix, stage in STAGES.items()}
            files = {stage: file for stage, file in files.items() if file.is_file()}
            if "fragment_shader" not in files:
                raise GraphicsError(f"{SHADER_FOLDER / name}.frag: the shader does not exist.")
            files.setdefault("vertex_shader", SHADER_FOLDER / "lib" / "screen.vert")
            sources = {stage: preprocess(file, version, defines) for stage, file in files.items()}
            try:
                texts: dict[str, Any] = {stage: source.text for stage, source in sources.items()}
                self._compiled[key] = self._ctx.program(**texts)
            except moderngl.Error as error:
                raise _located(name, str(error), sources) from error
        program: moderngl.Program = self._compiled[key]
        return program

    def compute(self, name: str) -> moderngl.ComputeShader:
        if (name,) not in self._compiled:
            source = preprocess(SHADER_FOLDER / f"{name}.comp", 430)
            try:
                self._compiled[name,] = self._ctx.compute_shader(source.text)
            except moderngl.Error as error:
                raise _located(name, str(error), {"": source}) from error
        shader: moderngl.ComputeShader = self._compiled[name,]
        return shader


def set_inputs(program: Any, inputs: Mapping[str, Any]) -> None:
    """Set the uniforms and textures that the program uses, and pass over the rest."""
    unit = 0
    for name, value in inputs.items():
        if (uniform := program.get(name, None)) is None:
            continue
        if isinstance(value, moderngl.Texture | moderngl.Texture3D):
            value.use(unit)
            uniform.value = unit
            unit += 1
        elif isinstance(value, bytes):
            uniform.write(value)
        elif isinstance(value, np.ndarray):  # a matrix, which OpenGL takes column by column
            uniform.write(value.T.astype(np.float32).tobytes())
        else:
            uniform.value = value


def _located(name: str, log: str, sources: dict[str, Source]) -> GraphicsError:
    """moderngl's message starts with the stage that failed."""
    spelled = log.replace("tess_eval_shader", "tess_evaluation_shader")
    places = next((source.places for stage, source in sources.items() if stage in spelled), [])

    def place(found: re.Match[str]) -> str:
        line = int(found[1] or found[2])
        return places[line - 1] if 0 < line <= len(places) else found[0]

    return GraphicsError(f'The shader "{name}" does not compile.\n{_PLACE.sub(place, log).strip()}')
