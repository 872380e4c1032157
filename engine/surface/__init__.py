"""The analytic solvent-excluded surface and its cavities."""

from .build import LARGEST_PROBE, SMALLEST_PROBE, SurfaceGeometry, build_surface, check_probe
from .locating import MOLECULE, in_cavities, locate
from .measures import Measures, measure
from .patches import Patches, pack
from .regions import OUTER
from .snapshots import Links, Snapshot, grouped, link, take_snapshot
from .tracking import DEFAULT_GAP, Event, Tracker

__all__ = [
    "DEFAULT_GAP", "LARGEST_PROBE", "MOLECULE", "OUTER", "SMALLEST_PROBE", "Event", "Links",
    "Measures", "Patches", "Snapshot", "SurfaceGeometry", "Tracker", "build_surface", "check_probe",
    "grouped", "in_cavities", "link", "locate", "measure", "pack", "take_snapshot",
]  # fmt: skip
