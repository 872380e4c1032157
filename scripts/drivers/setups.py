"""The drivers that run without a GPU: how each is fetched, and the variables that choose it."""

import os
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import NamedTuple

Variables = dict[str, str]

_MESA = (
    "libgl1-mesa-dri", "libegl-mesa0", "libglx-mesa0", "libgbm1", "mesa-vulkan-drivers",
    "mesa-drm-shim", "libvulkan1",
)  # fmt: skip
_COMPUTE = {"CAVITAS_COMPUTE": "on"}  # the paths that a real GPU takes


class Driver(NamedTuple):
    start: Callable[[Path], AbstractContextManager[Variables]]  # is given the cache folder
    shows: str  # a part of the renderer's name or version, which proves that it was chosen
    trials: tuple[str, ...]  # functions of trials.py


def _unpacked(folder: Path, *packages: str) -> Path:
    """Returns the folder of their libraries."""
    script = Path(__file__).with_name("unpack.sh")
    subprocess.run(["sh", script, folder, *packages], check=True, timeout=900)
    return folder / "root" / "usr" / "lib" / str(sysconfig.get_config_var("MULTIARCH"))


def _system(variables: Variables) -> Callable[[Path], AbstractContextManager[Variables]]:
    @contextmanager
    def start(_: Path) -> Iterator[Variables]:
        yield {"LIBGL_ALWAYS_SOFTWARE": "1"} | variables

    return start


def _new_mesa(variables: Variables) -> Callable[[Path], AbstractContextManager[Variables]]:
    """In the variables, {root} stands for where it is unpacked."""

    @contextmanager
    def start(cache: Path) -> Iterator[Variables]:
        libraries = _unpacked(cache / "mesa", *_MESA)
        yield {
            "LD_LIBRARY_PATH": str(libraries),
            "LIBGL_DRIVERS_PATH": str(libraries / "dri"),
            "GBM_BACKENDS_PATH": str(libraries / "gbm"),
        } | {name: text.format(root=cache / "mesa" / "root") for name, text in variables.items()}

    return start


@contextmanager
def _wayland(cache: Path) -> Iterator[Variables]:
    """A desktop with two pixels to a point. Only pygame-ce's wheel can use Wayland."""
    libraries = _unpacked(cache / "weston", "weston")
    if not (cache / "pygame-ce").is_dir():
        install = ["install", "--quiet", "--no-deps", "--target", str(cache / "pygame-ce")]
        subprocess.run([sys.executable, "-m", "pip", *install, "pygame-ce<3"], check=True)
    modules = [*libraries.glob("libweston-*/*.so"), *libraries.glob("weston/*.so")]
    with tempfile.TemporaryDirectory() as sockets:
        shared = {"XDG_RUNTIME_DIR": sockets}
        own = {
            "LD_LIBRARY_PATH": f"{libraries}:{libraries / 'weston'}",
            "WESTON_MODULE_MAP": ";".join(f"{file.name}={file}" for file in modules),
        }
        command = [
            str(cache / "weston/root/usr/bin/weston"), "--backend=headless-backend.so",
            "--shell=kiosk-shell.so", "--use-pixman", "--no-config", "--socket=desktop",
            "--width=480", "--height=360", "--scale=2", f"--log={sockets}/log",
        ]  # fmt: skip
        with subprocess.Popen(command, env=os.environ | shared | own) as weston:
            try:
                while weston.poll() is None and not (Path(sockets) / "desktop").exists():
                    time.sleep(0.1)
                yield shared | {
                    "WAYLAND_DISPLAY": "desktop",
                    "SDL_VIDEODRIVER": "wayland",
                    "LIBGL_ALWAYS_SOFTWARE": "1",
                    "PYTHONPATH": str(cache / "pygame-ce"),
                }
            finally:
                weston.terminate()


_ZINK = {
    "GALLIUM_DRIVER": "zink",
    "LIBGL_ALWAYS_SOFTWARE": "1",
    "VK_ICD_FILENAMES": "{root}/usr/share/vulkan/icd.d/lvp_icd.json",
}
# A shim stands in for the kernel, so that the real compiler runs, and nothing is drawn.
_RADEONSI = {"LD_PRELOAD": "libamdgpu_noop_drm_shim.so", "AMDGPU_GPU_ID": "navi21"}
_NOUVEAU = {"LD_PRELOAD": "libnouveau_noop_drm_shim.so", "NOUVEAU_CHIPSET": "160"}
_AS_ON_MACOS = {"MESA_GL_VERSION_OVERRIDE": "4.1FC", "MESA_GLSL_VERSION_OVERRIDE": "410"}
_DRAWS = ("doctor", "pictures", "commands", "window")

# The first one draws the pictures that the others must match.
DRIVERS = {
    "llvmpipe": Driver(_system({}), "llvmpipe", _DRAWS),
    "opengl-4.1": Driver(_system(_AS_ON_MACOS), "4.1", _DRAWS),
    "opengl-1.1": Driver(_system({"MESA_GL_VERSION_OVERRIDE": "1.1"}), "1.1", ("refusal",)),
    "llvmpipe-compute": Driver(
        _new_mesa({"LIBGL_ALWAYS_SOFTWARE": "1"} | _COMPUTE), "llvmpipe", _DRAWS
    ),
    "disguised": Driver(_system({"force_gl_renderer": "Disguised"}), "Disguised", ("window",)),
    "zink": Driver(_new_mesa(_ZINK), "zink", _DRAWS[:3]),
    "zink-compute": Driver(_new_mesa(_ZINK | _COMPUTE), "zink", _DRAWS[:3]),
    "radeonsi": Driver(_new_mesa(_RADEONSI), "radeonsi", ("shaders", "stand_in")),
    "nouveau": Driver(_new_mesa(_NOUVEAU), "NV160", ("shaders", "stand_in")),
    "wayland": Driver(_wayland, "llvmpipe", ("fine_window",)),
}
