"""The analytic solvent-excluded surface and its cavities."""

from .build import LARGEST_PROBE, SMALLEST_PROBE, SurfaceGeometry, build_surface, check_probe
from .measures import Measures, measure
from .patches import Patches, pack
from .regions import OUTER

__all__ = [
    "LARGEST_PROBE",
    "OUTER",
    "SMALLEST_PROBE",
    "Measures",
    "Patches",
    "SurfaceGeometry",
    "build_surface",
    "check_probe",
    "measure",
    "pack",
]
