"""Write the list of kernels that are compiled ahead of their first call.

    python scripts/list_kernels.py            # after adding a kernel, or changing its arguments
    python scripts/list_kernels.py --check    # only say whether the list is current

It does what a new user would, and notes the kernels that each stage is the first to call.
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cavitas
from cavitas.engine.numeric import kernels
from cavitas.engine.numeric.compiling import listing
from cavitas.engine.runtime.files import replacing

SCENES = Path(__file__).resolve().parents[1] / "scenes"
FILES = SCENES / "data" / "1hpv.pdb.gz", SCENES / "data" / "1hpv.xtc"
SIZE = (320, 180)


def draw(*source: Path, style: str | None = None, frames: int = 1) -> None:
    with cavitas.Viewer(*source, size=SIZE, style=style) as viewer:
        for frame in range(frames):
            viewer.seek(frame)
            viewer.image()


def draw_in_styles(*styles: str) -> None:
    for style in styles:
        draw(*FILES, style=style, frames=2)


def analyse() -> None:
    frames = slice(0, 2)
    cavitas.find_pockets(*FILES, frames=frames)
    cavitas.find_pockets(*FILES, at="ligand", frames=frames)
    cavitas.find_cavities(*FILES, frames=frames)
    cavitas.find_occupancy(*FILES, select="ligand", spheres=True, frames=frames)


STAGES: dict[str, Callable[[], None]] = {
    "ribbons": partial(draw_in_styles, "ribbon"),
    "surface": partial(draw_in_styles, "surface"),
    "glass": partial(draw_in_styles, "glass"),
    "pockets": partial(draw, SCENES / "demo.toml"),
    "playing": partial(draw, SCENES / "demo.toml", frames=2),
    "focus": partial(draw, SCENES / "focus.toml"),
    "styles": partial(draw_in_styles, "spacefill", "cartoon", "contacts"),
    "analyses": analyse,
    "tunnels": partial(draw_in_styles, "tunnels"),
    "pores": partial(draw_in_styles, "pores"),
    "maps": partial(draw, SCENES / "map.toml"),
    "electrostatics": partial(draw, SCENES / "electrostatics.toml"),
}


def listed_now() -> list[str]:
    stage_of: dict[str, str] = {}
    for stage, use in STAGES.items():
        use()
        for job in kernels.called:
            stage_of.setdefault(job, stage)
    return [f"{stage} {job}" for job, stage in stage_of.items()]


def main() -> None:
    lines = listed_now()
    if "--check" not in sys.argv:
        with replacing(listing.FILE) as scratch:
            scratch.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
    elif changed := set(lines) ^ set(listing.FILE.read_text(encoding="utf-8").splitlines()):
        names = sorted({line.split('"')[1] for line in changed})
        sys.exit(f"Run scripts/list_kernels.py, since these have changed: {', '.join(names)}")


if __name__ == "__main__":
    main()
