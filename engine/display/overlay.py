"""Legends, labels and measuring lines, drawn flat over a picture."""

from functools import cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .palettes import Scale, ramp

Point: TypeAlias = tuple[float, float]  # pixels from the top left

_SAMPLES = 3  # along a pixel, for a smooth line


class Overlay(NamedTuple):
    scales: tuple[Scale, ...] = ()
    labels: tuple[tuple[Point, str], ...] = ()  # the most important first
    lines: tuple[tuple[Point, Point], ...] = ()  # dashed, for measurements
    leaders: tuple[tuple[Point, Point], ...] = ()  # from a thing to its label
    captions: tuple[str, ...] = ()  # lines of text above the legend


def font_file() -> Path:
    """DejaVu Sans, which has Å and α. matplotlib ships it, and need not be imported for that."""
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(), size)


def label_height(size: tuple[int, int]) -> int:
    """Of the letters, in pixels. It grows with the picture, so print looks like the screen."""
    return max(round(min(size[1], 0.75 * size[0]) / 38), 9)


def label_half(text: str, height: int) -> tuple[float, float]:
    """Half of the width and height that a label takes."""
    return _font(height).getlength(text) / 2 + 0.2 * height, 0.65 * height


def legend_box(overlay: Overlay, size: tuple[int, int]) -> tuple[float, float, float, float]:
    """The middle and half the size of the corner that its legend takes."""
    em = _legend_height(size)
    half = _tops(overlay, em)[-1] / 2
    return size[0] - 6 * em, half, 6 * em, half


def _tops(overlay: Overlay, em: int) -> list[int]:
    """Of each scale, and of the room below the last."""
    tops = [em + round(1.4 * em * len(overlay.captions) + em * bool(overlay.captions))]
    for scale in overlay.scales:
        rows = 2 if scale.blended else len(scale.labels)
        tops.append(tops[-1] + round((1.5 + 1.3 * rows) * em) + em)
    return tops


def _legend_height(size: tuple[int, int]) -> int:
    return max(round(size[1] / 52), 10)


def draw_overlay(
    overlay: Overlay, size: tuple[int, int], background: tuple[float, ...]
) -> Image.Image:
    """An RGBA image, transparent but for the overlay. Its ink stands out on `background`."""
    dark = sum(background) < 1.5
    ink, paper = ((240, 240, 240), (16, 18, 22)) if dark else ((24, 26, 32), (255, 255, 255))
    image = Image.new("RGBA", size, (*paper, 0))
    em = _legend_height(size)
    pen = ImageDraw.Draw(image)
    font = _font(em)
    _draw_labels(image, overlay, ink, paper)
    left = size[0] - 11 * em
    for scale, (top, below) in zip(overlay.scales, pairwise(_tops(overlay, em)), strict=True):
        bottom = below - em
        pen.rectangle((left - em, top - em // 2, size[0], bottom + em // 2), (*paper, 200))
        share = min(10.5 * em / max(pen.textlength(scale.title, font), 1), 1)  # so that it fits
        pen.text((left, top), scale.title, ink, _font(max(int(share * em), em // 2)))
        _draw_scale(pen, scale, (left, top + 1.5 * em), em, ink)
    for row, caption in enumerate(overlay.captions):
        corner = size[0] - em, em + 1.4 * em * row
        pen.text(corner, caption, ink, font, "ra", stroke_width=em // 5, stroke_fill=paper)
    return image


def _draw_labels(
    image: Image.Image, overlay: Overlay, ink: tuple[int, ...], paper: tuple[int, ...]
) -> None:
    em = label_height(image.size)
    pen = ImageDraw.Draw(image)
    for start, end in overlay.lines:
        dashes = int(np.clip(np.hypot(*np.subtract(end, start)) / em * 1.6, 1, 500))
        points = np.linspace(start, end, 2 * dashes).tolist()
        for a, b in zip(points[::2], points[1::2], strict=True):
            _draw_line(image, a, b, ink, em / 8)
    for start, end in overlay.leaders:
        _draw_line(image, start, end, ink, em / 14)
    taken = np.empty((0, 4))
    font = _font(em)
    for place, text in overlay.labels:
        box = pen.textbbox(place, text, font, "mm")
        if not ((taken[:, :2] < box[2:]) & (taken[:, 2:] > box[:2])).all(axis=1).any():
            taken = np.vstack([taken, box])
            pen.text(place, text, ink, font, "mm", stroke_width=em // 6, stroke_fill=paper)


def _draw_line(
    image: Image.Image, start: Point, end: Point, ink: tuple[int, ...], width: float
) -> None:
    """Pillow's own lines are jagged, so this one is drawn larger and shrunk."""
    ends = np.array([start, end])
    left, top = np.maximum(ends.min(axis=0) - width - 1, 0).astype(int).tolist()
    right, bottom = np.minimum(ends.max(axis=0) + width + 2, image.size).astype(int).tolist()
    if left >= right or top >= bottom:
        return
    mask = Image.new("L", (_SAMPLES * (right - left), _SAMPLES * (bottom - top)))
    points = (_SAMPLES * (ends - (left, top))).ravel().tolist()
    ImageDraw.Draw(mask).line(points, 255, max(round(_SAMPLES * width), 2))
    line = Image.new("RGBA", (right - left, bottom - top), ink)
    line.putalpha(mask.reduce(_SAMPLES))
    image.alpha_composite(line, (left, top))


def _draw_scale(
    pen: ImageDraw.ImageDraw, scale: Scale, corner: Point, em: int, ink: tuple[int, ...]
) -> None:
    (left, top) = corner
    small = _font(round(0.85 * em))
    if not scale.blended:
        for row, (label, color) in enumerate(zip(scale.labels, scale.colors, strict=True)):
            y = top + 1.3 * em * row
            pen.rectangle((left, y, left + em, y + em), tuple(color))
            pen.text((left + 1.5 * em, y + em / 2), label, ink, small, "lm")
        return
    width = 9 * em
    stops = np.linspace(0, 1, len(scale.colors)).tolist()
    for x, color in enumerate(ramp(np.linspace(0, 1, width), stops, scale.colors)):
        pen.line((left + x, top, left + x, top + em), tuple(color))
    for label, share in zip(scale.labels, np.linspace(0, 1, len(scale.labels)), strict=True):
        pen.text((left + width * share, top + 1.3 * em), label, ink, small, "ma")
