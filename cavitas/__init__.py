"""Cavitas shows a moving protein from the inside."""

from pathlib import Path as _Path

__version__ = "0.1.0"
__all__ = ["__version__"]

# In a checkout the five source folders are symlinked into this one. Where git could not
# make symlinks (Windows), they are found in the repository root instead.
if not (_Path(__file__).parent / "engine").is_dir():
    __path__.append(str(_Path(__file__).parent.parent))
