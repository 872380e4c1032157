"""Small pictures of a real molecule, each drawn by one of the GPU's paths and again without it."""

import tempfile
from pathlib import Path

import moderngl
import numpy as np

from ...engine.gpu import Gpu
from ...engine.gpu.hints import upgrade_hint
from ...engine.numeric.arrays import Bools, Ints
from ...engine.runtime.errors import GraphicsError
from ...engine.scene import (
    DEMO_SCENE,
    CameraSpec,
    EffectsSpec,
    MoleculeSpec,
    RepresentationSpec,
    SceneSpec,
)
from ...viewer import Viewer

_SAMPLE = DEMO_SCENE.parent / "data" / "1hpv.pdb.gz"
_SIZE = (160, 120)
_PART = "chainID A and resid 60:95"  # strands and a helix
# What shows each path.
_SHOWN = {
    "tessellation": RepresentationSpec("ribbon", "chainID A and resid 84:95"),  # near enough
    "capture": RepresentationSpec("ribbon", _PART, opacity=0.4),  # the CPU would cast atoms
    "lists": RepresentationSpec("surface", _PART, opacity=0.4),
    "voxels": RepresentationSpec("spacefill", _PART),
    "surface": RepresentationSpec("surface", _PART),
}


def check_plain_picture() -> None:
    """A sphere, seen without perspective, must cover a disc of its own radius."""
    radius = 4.0
    height = 12.0  # Å that the picture spans
    camera = CameraSpec((0, 0, 30), (0, 0, 0), (0, 1, 0), projection="orthographic", height=height)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "sphere.xyzr"
        file.write_text(f"0 0 0 {radius}\n", encoding="utf-8")
        molecule = MoleculeSpec(file, representations=(RepresentationSpec("spacefill"),))
        picture = _drawn(SceneSpec((molecule,), camera=camera, effects=_effects(False)))
    disc = np.pi * (radius * _SIZE[1] / height) ** 2
    if abs(_covered(picture).sum() / disc - 1) > 0.05:
        raise GraphicsError(f"The driver does not draw a sphere as a disc. {upgrade_hint()}")


def fault_in_picture(gpu: Gpu, path: str) -> str:
    """What is wrong with the path's picture, or an empty text. A wrong picture is remembered."""
    molecule = MoleculeSpec(_SAMPLE, representations=(_SHOWN[path],))
    scene = SceneSpec((molecule,), effects=_effects(path == "voxels"))
    wanted = gpu.paths.wanted
    try:
        gpu.paths.wanted = set()
        expected = _drawn(scene)
        gpu.paths.wanted = {path}
        with gpu.paths.trying(path):
            found = _drawn(scene)
        if not gpu.paths.fault(path) and (fault := _difference(path, found, expected)):
            gpu.paths.settle(path, fault, lasting=True)
    except moderngl.Error as error:
        raise GraphicsError(f"The driver fails: {error} {upgrade_hint()}") from error
    finally:
        gpu.paths.wanted = wanted
    return gpu.paths.fault(path)


def _difference(path: str, found: Ints, expected: Ints) -> str:
    if not _covered(found).any():
        return "Its picture is empty."
    if path == "tessellation":  # flat strips only lie in the same places
        wrong = _covered(found) != _covered(expected)
        allowed = 0.5
    else:
        wrong = np.abs(found - expected).max(axis=2) > 6
        allowed = 0.02
    share = wrong.sum() / (_covered(found) | _covered(expected)).sum()
    if share > allowed:
        return f"{share:.0%} of its picture differs from that drawn without it."
    return ""


def _effects(occlusion: bool) -> EffectsSpec:
    return EffectsSpec(ambient_occlusion=occlusion, silhouettes=False, antialias=False)


def _drawn(scene: SceneSpec) -> Ints:
    with Viewer(scene, size=_SIZE) as viewer:
        return viewer.image().astype(np.int32)


def _covered(picture: Ints) -> Bools:
    """Where it is not the background, which its corner has."""
    return np.asarray((picture != picture[0, 0]).any(axis=2))
