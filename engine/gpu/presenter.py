"""Putting a finished picture, and text over it, in the window."""

from collections.abc import Sequence

import moderngl
import pygame

from .batches import ScreenPass
from .context import Gpu
from .targets import Targets

Rows = Sequence[Sequence[str]]

_PAD = 8  # pixels


class Presenter:
    def __init__(self, gpu: Gpu) -> None:
        pygame.font.init()
        self._ctx, self._copy = gpu.ctx, ScreenPass(gpu, "screen/overlay")
        self._font = pygame.font.Font(None, 22)

    def show(self, targets: Targets, title: str, header: Rows, footer: Rows) -> None:
        """The two tables of text stand in the top and the bottom left corner."""
        screen = self._ctx.screen
        screen.scissor = (
            0,
            0,
            *targets.shown_size,
        )  # moderngl keeps the size that the window first had
        screen.use()
        self._ctx.enable_only(moderngl.NOTHING)
        self._place(targets.shown, 0, 0)
        self._ctx.enable_only(moderngl.BLEND)
        if header:
            image = self._typeset(header)
            self._place(image, _PAD, targets.shown_size[1] - image.height - _PAD)
        if footer:
            self._place(self._typeset(footer), _PAD, _PAD)
        if title != pygame.display.get_caption()[0]:
            pygame.display.set_caption(title)
        pygame.display.flip()

    def _place(self, image: moderngl.Texture, x: int, y: int) -> None:
        self._ctx.screen.viewport = (x, y, image.width, image.height)
        self._copy.draw({"u_image": image, "u_corner": (x, y)})

    def _typeset(self, rows: Rows) -> moderngl.Texture:
        cells = [[self._font.render(text, True, "white") for text in row] for row in rows]
        widths = [
            max(cell.get_width() for cell in column) + 2 * _PAD
            for column in zip(*cells, strict=True)
        ]
        step = self._font.get_linesize() + 4
        panel = pygame.Surface((sum(widths), step * len(rows) + _PAD), pygame.SRCALPHA)
        panel.fill((24, 28, 36, 205))
        for line, row in enumerate(cells):
            for column, cell in enumerate(row):
                panel.blit(cell, (sum(widths[:column]) + _PAD, line * step + _PAD * 3 // 4))
        return self._ctx.texture(
            panel.get_size(), 4, pygame.image.tobytes(panel.premul_alpha(), "RGBA", True)
        )
