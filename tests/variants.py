"""Every shader program, and its variants, found by reading the `#if` lines of its source.

A *switch* is a macro that a program tests and does not define. A *branch* is the text under one
`#if`, `#elif` or `#else`. The variants are chosen so that any two branches that can be in force
together are so in one of them.
"""

import re
from contextlib import suppress
from functools import cache
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

from cavitas.engine.gpu.shaders import SHADER_FOLDER, STAGES, preprocess
from cavitas.engine.runtime.errors import GraphicsError
from cavitas.engine.scene import DEMO_SCENE

PROGRAMS = sorted(
    path
    for folder in (SHADER_FOLDER, DEMO_SCENE.parent)
    for path in folder.rglob("*")
    if path.suffix in (".frag", ".comp")
)
_DIRECTIVE = re.compile(r"\s*#\s*(ifdef|ifndef|if|elif|else|endif|define|error)\b\s*(.*)")
_NAME = re.compile(r"\b[A-Z][A-Z0-9_]*\b")


class Variant(NamedTuple):
    defines: tuple[str, ...]
    version: int
    branches: frozenset


def stages_of(program):
    if program.suffix == ".comp":
        return [program]
    files = [file for suffix in STAGES if (file := program.with_suffix(suffix)).is_file()]
    return files if files[0].suffix == ".vert" else [SHADER_FOLDER / "lib" / "screen.vert", *files]


def compile_with(gpu, program, variant):
    name = str(program.with_suffix(""))
    if program.suffix == ".comp":
        return gpu.shaders.compute(name, *variant.defines)
    return gpu.shaders.program(name, variant.version, *variant.defines)


def try_all(program, attempt):
    """Call `attempt(variant)`, which raises a GraphicsError for one that makes no sense.

    Some do not, such as a patch of no kind. But each branch must be in one that does.
    Returns the number of variants that passed.
    """
    candidates = _candidates(program)
    needed = _always_needed(candidates, attempt)
    candidates = [each for each in candidates if needed <= set(each.defines)]
    pairs = {
        each: set(combinations_with_replacement(sorted(each.branches), 2)) for each in candidates
    }
    unpaired = set().union(*pairs.values())
    unproven = set().union(*(each.branches for each in candidates))
    if needed:  # it is a pass of its own, and borrows only a part of the shared files
        unproven = {place for place in unproven if str(program.parent) in place}
    errors = []
    passed = 0
    while unpaired or unproven:
        best = max(pairs, key=lambda v: (len(pairs[v] & unpaired), len(v.branches & unproven)))
        if not (pairs[best] & unpaired or best.branches & unproven):
            break
        unpaired -= pairs.pop(best)
        try:
            attempt(best)
        except GraphicsError as error:
            errors.append(f"With {best.defines}: {error}")
        else:
            unproven -= best.branches
            passed += 1
        if not pairs or len(errors) > 20:
            break
    assert not unproven, f"Never compiled: {sorted(unproven)}\n{errors[-1]}"
    return passed


def _always_needed(candidates, attempt):
    """The switches without which it never compiles, such as TRANSPARENT for a pass of glass."""
    for count in range(3):
        passing = []
        for each in (each for each in candidates if len(each.defines) == count):
            with suppress(GraphicsError):
                attempt(each)
                passing.append(set(each.defines))
        if passing:
            return set.intersection(*passing)
    return set()


def _candidates(program):
    """Those with up to four switches on, or up to three off, as far as their text differs."""
    outlines = [_outline(file) for file in stages_of(program)]
    lines = [line for outline in outlines for line in outline]
    tested = {name for _, word, rest in lines if "if" in word for name in _NAME.findall(rest)}
    defined = {re.match(r"\w+", rest)[0] for _, word, rest in lines if word == "define"}
    switches = sorted(tested - defined)
    few = [set(some) for count in range(5) for some in combinations(switches, count)]
    found = {}
    for chosen in [*few, *(set(switches) - some for some in few if len(some) < 4)]:
        words = [entry for outline in outlines for entry in _in_force(outline, chosen)]
        branches = frozenset(place for place, word in words if word not in ("error", "storage"))
        if all(word != "error" for _, word in words):
            version = 430 if any(word == "storage" for _, word in words) else 410
            found.setdefault(branches, Variant(tuple(sorted(chosen)), version, branches))
    return list(found.values())


def _outline(file):
    """The place, the word and the rest of each directive, and where OpenGL 4.3 is needed."""
    source = preprocess(file)
    lines = [(f"{file.suffix} as a whole", "start", "")]
    for line, place in zip(source.text.splitlines(), source.places, strict=True):
        if found := _DIRECTIVE.match(line):
            lines.append((f"{file.suffix} {place}", found[1], found[2].strip()))
        elif re.search(r"\bstd430\b|\blocal_size_x\b", line):
            lines.append((place, "storage", ""))
    return lines


def _in_force(outline, switches):
    """The place and the word of each line of the outline that the preprocessor would keep."""
    defined = set(switches)
    levels = []  # of each open #if: whether its present branch holds, and whether any has
    for place, word, rest in outline:
        if word == "endif":
            levels.pop()
            continue
        if word in ("if", "ifdef", "ifndef"):
            levels.append((False, False))
        if word in ("if", "ifdef", "ifndef", "elif", "else"):
            taken = levels[-1][1]
            holds = not taken and eval(_condition(word, rest), {"defined": defined})
            levels[-1] = holds, taken or holds
        if all(holds for holds, _ in levels):
            if word == "define":
                defined.add(re.match(r"\w+", rest)[0])
            else:
                yield place, word


@cache
def _condition(word, rest):
    text = {"ifndef": f"!{rest}", "else": "1"}.get(word, rest).replace("defined", "")
    text = text.replace("&&", " and ").replace("||", " or ").replace("!", " not ")
    return compile(_NAME.sub(r'("\g<0>" in defined)', text).strip(), "<#if>", "eval")
