"""What to tell a user whose OpenGL is missing or does not serve, on the system that they have."""

import platform
import sys
from contextlib import suppress

_INSTALL = {
    "debian": "sudo apt-get install libgl1 libegl1 libgl1-mesa-dri",
    "fedora": "sudo dnf install mesa-libGL mesa-libEGL mesa-dri-drivers",
    "suse": "sudo zypper install Mesa-libGL1 Mesa-libEGL1 Mesa-dri",
    "arch": "sudo pacman -S mesa",
}
_WINDOWS = (
    "Install the graphics driver from the maker of the GPU. In a virtual machine or a remote "
    "desktop, switch 3D acceleration on, or put Mesa's opengl32.dll and the files that come with "
    "it beside python.exe."
)
_MACOS = "Update macOS, which holds the graphics driver, and run Cavitas in a desktop session."


def install_hint() -> str:
    """For when no context can be made."""
    if sys.platform in ("win32", "darwin"):
        return upgrade_hint()
    command = next(filter(None, map(_INSTALL.get, _linux_families())), None)
    return f"Install Mesa's OpenGL: {command}" if command else "Install Mesa's OpenGL and EGL."


def upgrade_hint() -> str:
    """For when the driver is too old, or at fault."""
    others = "Update the graphics driver, or draw in software: LIBGL_ALWAYS_SOFTWARE=1."
    return {"win32": _WINDOWS, "darwin": _MACOS}.get(sys.platform, others)


def _linux_families() -> list[str]:
    """Such as ["rocky", "rhel", "centos", "fedora"]."""
    with suppress(OSError):
        release = platform.freedesktop_os_release()
        return f"{release.get('ID', '')} {release.get('ID_LIKE', '')}".split()
    return []
