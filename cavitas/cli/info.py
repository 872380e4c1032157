"""`cavitas info`"""

import json
from argparse import Namespace
from contextlib import ExitStack
from typing import Any

import numpy as np

from ..engine.maps import Map
from ..engine.molecule import MoleculeData, load, secondary_letters, secondary_structure, select
from ..engine.scene import MapSpec
from ..engine.scene.maps import height_at, levels, read_maps, settled
from .scenes import input_scene


def run(options: Namespace) -> None:
    scene = input_scene(options)
    with ExitStack() as stack:
        molecules = []
        for spec in scene.molecules:
            molecules.append(load(spec.file, spec.trajectory, spec.whole, subset=spec.subset))
            stack.callback(molecules[-1].frames.close)
        if molecules:
            max((molecule.frames for molecule in molecules), key=len).check(options.frame or 0)
        parts = [_describe(molecule, options) for molecule in molecules]
        grids = zip(scene.maps, read_maps(scene, molecules), strict=True)
        maps = [_describe_map(spec, grid, molecules) for spec, grid in grids]
    # A scene of several molecules is reported as one.
    report = {
        key: (max if key in ("frames", "longest_bond") else sum)(part[key] for part in parts)
        for key in (parts[0] if parts else ())
        if key != "traces"
    }
    traces = [trace for part in parts for trace in part["traces"]]
    if options.json:
        print(json.dumps({**report, "traces": traces} | ({"maps": maps} if maps else {})))
        return
    for key, value in report.items():
        print(f"{key.replace('_', ' '):14}{value}{' Å' if key == 'longest_bond' else ''}")
    _print_traces(traces)
    for found in maps:
        print(f"map {found.pop('name')}")
        for key, value in found.items():
            if value not in ("", None):
                print(f"  {key.replace('_', ' '):13}{_plain(value)}")


def _plain(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_plain, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.5g}" if isinstance(value, float) else str(value)


def _print_traces(traces: list[dict[str, Any]]) -> None:
    for trace in traces:
        shape = ", cyclic" if trace["closed"] else ""
        print(f"chain {trace['chain']}: {trace['kind']}, {trace['residues']} residues{shape}")
        for start in range(0, trace["residues"] if trace["kind"] == "protein" else 0, 70):
            print(f"  {trace['secondary'][start : start + 70]}")


def _describe_map(spec: MapSpec, grid: Map, molecules: list[MoleculeData]) -> dict[str, Any]:
    """`at_atoms` is the map's mean at its molecule's atoms, in σ: high if they lie in it."""
    spec = settled(spec, grid, bool(molecules))
    at_atoms = height_at(grid, molecules[spec.molecule - 1].frames.first) if molecules else None
    return {
        "name": spec.label,
        "source": grid.source,
        "points": list(grid.extent.shape),
        "spacing": grid.spacing.tolist(),
        "origin": grid.positions(grid.extent.start).tolist(),
        "space_group": grid.space_group,
        "periodic": grid.periodic,
        "share_known": 1 - float(np.isnan(grid.values).mean()),
        "units": grid.units,
        **grid.statistics._asdict(),
        "levels": [level.value for level in levels(spec, grid)],
        "at_atoms": at_atoms,
    }


def _describe(molecule: MoleculeData, options: Namespace) -> dict[str, Any]:
    frame = min(options.frame or 0, len(molecule.frames) - 1)  # a shorter one waits at its end
    positions = molecule.frames.read(frame)
    topology = molecule.topology.of_frame(frame)
    codes = secondary_structure(topology, positions)
    lengths = np.linalg.norm(np.subtract(*positions[topology.bonds.T]), axis=1)
    return {
        "atoms": topology.atom_count,
        "residues": topology.residue_count,
        "chains": topology.chain_count,
        "frames": len(molecule.frames),
        "bonds": len(topology.bonds),
        "longest_bond": round(float(lengths.max(initial=0)), 3),
        "selected": int(select(topology, options.select, positions, codes).sum()),
        "traces": [
            {
                "chain": str(topology.chain_names[trace.chain]),
                "kind": trace.kind,
                "residues": len(trace.residues),
                "closed": trace.closed,
                "secondary": secondary_letters(codes[trace.residues]),
            }
            for trace in topology.traces
        ],
    }
