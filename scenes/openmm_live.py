"""Watch an OpenMM simulation as it runs: python openmm_live.py protein.pdb [STEPS]"""

import sys
import tempfile
from pathlib import Path

import openmm
from openmm import app, unit

import cavitas


def watch(pdb: str, steps: int = 10**9, window: bool = True) -> cavitas.Viewer:
    structure = app.PDBFile(pdb)
    model = app.Modeller(structure.topology, structure.positions)
    model.addHydrogens()
    system = app.ForceField("amber14-all.xml").createSystem(model.topology, constraints=app.HBonds)
    integrator = openmm.LangevinMiddleIntegrator(300, 1, 0.002)
    simulation = app.Simulation(model.topology, system, integrator)
    simulation.context.setPositions(model.positions)
    simulation.minimizeEnergy(maxIterations=100)
    with tempfile.TemporaryDirectory() as folder:
        app.PDBFile.writeFile(
            model.topology, model.positions, top := str(Path(folder) / "live.pdb")
        )
        viewer = cavitas.Viewer(top, style="glass", window=window)
        while simulation.currentStep < steps and viewer.update():
            simulation.step(20)
            state = simulation.context.getState(getPositions=True)
            viewer.push(state.getPositions(asNumpy=True).value_in_unit(unit.angstrom))
    return viewer


if __name__ == "__main__":
    watch(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 10**9).close()
