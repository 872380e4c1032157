"""A run as JSON or CSV. Each is written frame by frame, however long the run."""

import csv
import json
from collections.abc import Iterator, Sequence
from typing import TextIO

from ..features.analyses import Column, Record, values_of
from ..features.registry import is_built_in
from .rounding import public
from .runs import Run


def write_json(out: TextIO, run: Run) -> None:
    settings = json.dumps(public(values_of(run.analysis.parameters, run.values), run.analysis))[
        1:-1
    ]
    out.write(f'{{{settings}{", " * bool(settings)}"frames": [')
    for number, text in enumerate(run.texts()):
        out.write((",\n" if number else "\n") + text)
    out.write("\n]")
    skipped = {"skipped": run.skipped} if run.skipped else {}
    for key, value in public(run.summary | skipped, run.analysis).items():
        if isinstance(value, list):
            rows = ",\n".join(map(json.dumps, value))
            out.write(f", {json.dumps(key)}: [\n{rows}\n]")
        else:
            out.write(f", {json.dumps(key)}: {json.dumps(value)}")
    out.write("}\n")


def write_csv(out: TextIO, run: Run) -> None:
    """A row to each thing in each frame. A frame with no thing, or a skipped one, has one row."""
    analysis = run.analysis
    of_things = [Column("id"), *analysis.things.columns] if analysis.things else []
    of_frames = run.frame_columns
    of_frames += [Column("time_ps")] * run.timed + [Column("skipped")] * bool(run.skipped)
    of_things = [column for column in of_things if column.in_csv]
    of_frames = [column for column in of_frames if column.in_csv]
    ours = is_built_in(analysis)
    rows = csv.writer(out, lineterminator="\n")
    headings = [name for each in (*of_things, *of_frames) for name in each.parts or [each.name]]
    rows.writerow(["frame", *headings])
    for record in (public(record, run.analysis) for record in _with_skipped(run)):
        shared = _cells(of_frames, record, ours)
        for thing in analysis.things_in(record) or [{}]:
            rows.writerow([record["frame"], *_cells(of_things, thing, ours), *shared])


def _with_skipped(run: Run) -> Iterator[Record]:
    tracked = run.records()
    reasons = {entry["frame"]: entry["reason"] for entry in run.skipped}
    for frame in run.analyst.frames[: run.checkpoint.count]:
        yield {"frame": frame, "skipped": reasons[frame]} if frame in reasons else next(tracked)


def _cells(columns: Sequence[Column], values: Record, names_only: bool) -> list[object]:
    """A dict of ours counts atoms by name, and its cell has the names alone."""
    cells: list[object] = []
    for column in columns:
        value = values.get(column.key)
        if column.parts:
            cells += value or [None] * len(column.parts)
        elif isinstance(value, dict) and not names_only:
            cells.append("|".join(f"{_harmless(key)}={item}" for key, item in value.items()))
        elif isinstance(value, list | dict):
            cells.append("|".join(str(_harmless(item)) for item in value))
        else:
            cells.append(_harmless(value))
    return cells


def _harmless(value: object) -> object:
    """Names come from files. A spreadsheet would read "=…" as a formula and "1:2" as a time."""
    return f"'{value}" if isinstance(value, str) and value and not value[0].isalpha() else value
