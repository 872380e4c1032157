"""The plot of a run. Unless the analysis has its own, each of its numbers against time."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..display.palettes import CHAINS
from ..display.words import is_number
from ..features.analyses import Record
from ..numeric.arrays import Doubles
from ..runtime.errors import InputError
from ..runtime.files import replacing
from .runs import Run

SUFFIXES = (".png", ".pdf", ".svg")
CURVES = 5  # things that get a curve and a colour of their own
_MOST_PANELS = 6


def save_plot(path: Path, run: Run) -> None:
    from matplotlib.figure import Figure

    figure = Figure((10, 7), dpi=130, layout="constrained")
    draw_plot(figure, run)
    with replacing(path) as scratch:
        figure.savefig(scratch)


def draw_plot(figure: Any, run: Run) -> None:
    """`Results.plot` calls it when the files are closed, so a plot may not use `run.analyst`."""
    (run.analysis.plot or _plain_plot)(figure, run)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)


def time_axis(axes: Any, run: Run) -> Doubles:
    """Label the x axis, and return each measured frame's place on it.

    That is its time in ns where the times ascend, and else its number.
    """
    from matplotlib.ticker import MaxNLocator

    frames, times = np.array([(r["frame"], r.get("time_ps", np.nan)) for r in run.records()]).T
    if len(times) > 1 and (np.diff(times) > 0).all():
        axes.set_xlabel("time (ns)")
        return np.asarray(times / 1000)
    axes.set_xlabel("frame")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return np.asarray(frames)


def series(run: Run, key: str, ids: Sequence[int]) -> Doubles:
    """[ids, measured frames]: one number of some things; NaN where the thing is absent."""
    rows = []
    for record in run.records():
        things = {thing["id"]: thing for thing in run.analysis.things_in(record)}
        rows.append([_number(things.get(id, {}), key) for id in ids])
    return np.array(rows, np.float64).T


def curve(axes: Any, times: Doubles, values: Doubles, rank: int = 0, label: str = "") -> None:
    axes.plot(times, values, ".-", color=color_of(rank), markersize=3, linewidth=1, label=label)


def color_of(rank: int) -> Any:
    return CHAINS[rank] / 255 * 0.9 if rank < CURVES else "0.65"


def _number(values: Record, key: str) -> float:
    return float(values[key]) if is_number(values.get(key)) else np.nan


def _plain_plot(figure: Any, run: Run) -> None:
    analysis = run.analysis
    presence: Counter[int] = Counter()
    numeric: set[tuple[str, str]] = set()
    for record in run.records():
        numeric |= {("frame", key) for key, value in record.items() if is_number(value)}
        for thing in analysis.things_in(record):
            presence[thing["id"]] += 1
            numeric |= {("thing", key) for key, value in thing.items() if is_number(value)}
    columns = [("frame", column) for column in run.frame_columns]
    columns += [("thing", column) for column in analysis.things.columns] if analysis.things else []
    columns = [(kind, c) for kind, c in columns if (kind, c.key) in numeric][:_MOST_PANELS]
    if not columns:
        raise InputError(f"{analysis.name} has given no number to plot. Leave out --plot.")
    figure.set_size_inches(10, 2 + 2 * len(columns))
    panels = figure.subplots(len(columns), sharex=True, squeeze=False)[:, 0]
    panels[0].set_title(run.name, parse_math=False)
    times = time_axis(panels[-1], run)
    ids = [id for id, _ in presence.most_common(CURVES)]
    for axes, (kind, column) in zip(panels, columns, strict=True):
        axes.set_ylabel(column.name + f" ({column.unit})" * bool(column.unit))
        if kind == "frame":
            curve(axes, times, np.array([_number(record, column.key) for record in run.records()]))
            continue
        for rank, values in enumerate(series(run, column.key, ids)):
            curve(axes, times, values, rank, f"id {ids[rank]}")
        axes.legend(ncols=CURVES, frameon=False, fontsize=9)
