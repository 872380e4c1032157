"""Shader files with `#include`, whose compile errors name the file and line."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import moderngl
import numpy as np

from ..runtime.errors import GraphicsError
from ..runtime.files import stamp_of
from .hints import upgrade_hint
from .uniforms import link

SHADER_FOLDER = Path(__file__).resolve().parents[2] / "shaders"
STAGES = {
    ".vert": "vertex_shader",
    ".tesc": "tess_control_shader",
    ".tese": "tess_evaluation_shader",
    ".frag": "fragment_shader",
}

_Key = tuple[str, int, tuple[str, ...]]
_INCLUDE = re.compile(r'\s*#include\s+"([^"]+)"')
# Mesa writes 0:12(3), NVIDIA 0(12), and AMD and Apple 0:12.
_PLACE = re.compile(r"\b0(?::(\d+)(?:\(\d+\))?|\((\d+)\))")


class Source(NamedTuple):
    text: str
    places: list[str]  # "file:line" for each line of the text
    files: set[Path]


def preprocess(path: Path, version: int = 410, defines: tuple[str, ...] = ()) -> Source:
    """Expand includes, each at most once. They are sought beside the file, then in shaders/."""
    lines = [f"#version {version} core", *(f"#define {name}" for name in defines)]
    places = [f"{path}:1"] * len(lines)
    seen: set[Path] = set()

    def expand(file: Path) -> None:
        seen.add(file.resolve())
        for number, line in enumerate(
            file.read_text(encoding="utf-8-sig", errors="replace").splitlines(), start=1
        ):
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
    return Source("\n".join(lines) + "\n", places, seen)


class ShaderLibrary:
    """Compiles each program once. A name is a path without suffix, absolute or in shaders/."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self.before_compiling: Callable[[], None] | None = None
        self._ctx = ctx
        self._compiled: dict[_Key, Any] = {}
        self._stamps: dict[_Key, dict[Path, int]] = {}

    def program(self, name: str, version: int = 410, *defines: str) -> moderngl.Program:
        """The files `name`.vert, .tesc, .tese and .frag. With no .vert it covers the screen."""
        key = (name, version, defines)
        program: moderngl.Program = self._compiled.get(key) or self._compile(key)
        return program

    def compute(self, name: str, *defines: str) -> moderngl.ComputeShader:
        key = (f"{name}.comp", 430, defines)
        shader: moderngl.ComputeShader = self._compiled.get(key) or self._compile(key)
        return shader

    def reload(self) -> tuple[bool, list[str]]:
        """Compile again what was edited. What fails stays as it was, and its error is returned."""
        now = {file: stamp_of(file) for file in set().union(*self._stamps.values())}
        stale = [
            key
            for key, stamps in self._stamps.items()
            if any(now[f] != s for f, s in stamps.items())
        ]
        errors = []
        for key in stale:
            self._stamps[key] = {file: now[file] for file in self._stamps[key]}
            try:
                self._compile(key)
            except GraphicsError as error:
                errors.append(str(error))
        return bool(stale), list(dict.fromkeys(errors))

    def _compile(self, key: _Key) -> Any:
        if self.before_compiling is not None:
            self.before_compiling()
        name, version, defines = key
        files = {"": SHADER_FOLDER / name} if name.endswith(".comp") else _stage_files(name)
        self._stamps.setdefault(key, {file: stamp_of(file) for file in files.values()})
        sources = {stage: preprocess(file, version, defines) for stage, file in files.items()}
        self._stamps[key] = {
            file: stamp_of(file) for source in sources.values() for file in source.files
        }
        texts: dict[str, Any] = {stage: source.text for stage, source in sources.items()}
        try:
            self._compiled[key] = (
                self._ctx.compute_shader(texts[""]) if "" in texts else link(self._ctx, texts)
            )
        except moderngl.Error as error:
            raise _located(name, str(error), sources) from error
        return self._compiled[key]


def _stage_files(name: str) -> dict[str, Path]:
    files = {stage: SHADER_FOLDER / (name + suffix) for suffix, stage in STAGES.items()}
    files = {stage: file for stage, file in files.items() if file.is_file()}
    if "fragment_shader" not in files:
        raise GraphicsError(f"{SHADER_FOLDER / name}.frag: the shader does not exist.")
    return {"vertex_shader": SHADER_FOLDER / "lib" / "screen.vert"} | files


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

    lines = [f'The shader "{name}" does not compile.', _PLACE.sub(place, log).strip()]
    if not Path(name).is_absolute():
        lines.append(f"Unless it has been edited, the driver is at fault. {upgrade_hint()}")
    return GraphicsError("\n".join(lines))
