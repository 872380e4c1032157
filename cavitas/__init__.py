"""Cavitas shows a moving protein from the inside.

The names in `__all__` are the public API, and stay compatible. All submodules are internal.
"""

import os as _os
from pathlib import Path as _Path

__version__ = "0.1.0"
__all__ = ["__version__"]

# pygame would greet on standard output, where results go.
_os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

# In a checkout the five source folders are symlinked into this one. Where git could not
# make symlinks (Windows), they are found in the repository root instead.
if not (_Path(__file__).parent / "engine").is_dir():
    __path__.append(str(_Path(__file__).parent.parent))
