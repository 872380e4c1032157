"""Turning pictures into a film, with ffmpeg."""

import subprocess
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from ..numeric.arrays import Bytes
from ..runtime.console import is_broken_pipe
from ..runtime.files import replacing

# A palette to each picture, since one for all would hold the whole film in memory.
_PALETTE = "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1"
_EVEN_SIDES = "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white"
_GIF = f"-vcodec gif -pix_fmt pal8 -vf {_PALETTE}"
_MP4 = f"-vcodec libx264 -pix_fmt yuv420p -vf {_EVEN_SIDES} -crf 17 -movflags +faststart"


def encode(path: Path, images: Iterable[Bytes], size: tuple[int, int], fps: float) -> None:
    """H.264 for .mp4, or a looping .gif. Unless it is whole, a file at `path` stays as it is."""
    from imageio_ffmpeg import get_ffmpeg_exe

    source = f"-f rawvideo -pix_fmt rgb24 -s {size[0]}x{size[1]} -r {fps:.2f} -i -"
    codec = _GIF if path.suffix.lower() == ".gif" else _MP4
    options = f"-y -v error -xerror {source} -an {codec}".split()
    with replacing(path) as scratch:
        try:
            ffmpeg = get_ffmpeg_exe()
        except RuntimeError as error:
            raise OSError("there is no ffmpeg; install it, or set IMAGEIO_FFMPEG_EXE") from error
        _feed([ffmpeg, *options, str(scratch)], images)


def _feed(command: list[str], images: Iterable[Bytes]) -> None:
    """Some versions of ffmpeg report a full disk and then exit with 0, so any complaint counts."""
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE)
    assert process.stdin is not None and process.stderr is not None
    took_all = False
    with process.stderr, ThreadPoolExecutor(1) as listener:
        complaints = listener.submit(process.stderr.read)
        try:
            for image in images:
                process.stdin.write(image.tobytes())
            process.stdin.flush()
            took_all = True
        except OSError as error:
            if not is_broken_pipe(error):
                raise
        finally:
            if not took_all:
                process.kill()
            with suppress(OSError):
                process.stdin.close()
            status = process.wait()
    said = complaints.result().decode(errors="replace").strip().partition("\n")[0]
    if said or status or not took_all:
        raise OSError(f"ffmpeg failed ({said or f'it ended with status {status}'})")
