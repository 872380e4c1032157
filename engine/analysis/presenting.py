"""Results as a pandas table and as a plot."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

from ..features.analyses import ANALYSES, Analysis, Column, Record
from ..runtime.errors import InputError
from .plots import draw_plot
from .runs import Run


@dataclass
class _Finished:
    """As much of a `Run` as a plot may ask for, once the files are closed."""

    analysis_name: str
    name: str
    values: Any
    frame_columns: list[Column]
    summary: Record
    kept: list[Record]
    declared: Analysis | None

    @property
    def analysis(self) -> Analysis:
        return self.declared or ANALYSES.get(self.analysis_name)

    @property
    def measured(self) -> int:
        return len(self.kept)

    def records(self) -> Iterator[Record]:
        return iter(self.kept)

    def __getstate__(self) -> dict[str, Any]:
        """An analysis holds functions, which pickle cannot find by their names."""
        return vars(self) | {"declared": None}


class Presentable:
    """What the results of every analysis can do."""

    def to_pandas(self, rows: str | None = None) -> Any:
        """A DataFrame with a row to each thing in each frame, or with no things to each frame.

        `rows` may be "frames" for the frames' own numbers, or a list of the run's summary such as
        "sites". The table's `attrs["units"]` has the units by column.
        """
        try:
            import pandas
        except ImportError as error:
            raise InputError("A table needs pandas. Install it: pip install pandas") from error

        run = self._finished()
        things = run.analysis.things
        lists = [key for key, value in run.summary.items() if _is_table(value)]
        if rows in lists and rows != "frames":
            return pandas.DataFrame([_public(row) for row in run.summary[rows]])
        if rows not in (None, "frames"):
            choices = " or ".join(f'"{name}"' for name in ("frames", *lists))
            raise InputError(f"There is no table of {rows!r}. Give {choices}, or nothing.")
        stamps = [Column("frame")]
        stamps += [Column("time_ps", "ps")] * any("time_ps" in record for record in run.kept)
        if things is None or rows == "frames":
            columns = [*stamps, *run.frame_columns]
            entries = run.kept
        else:
            columns = [*stamps, Column("id"), *things.columns]
            entries = [
                thing | {stamp.key: record.get(stamp.key) for stamp in stamps}
                for record in run.kept
                for thing in run.analysis.things_in(record)
            ]
        units = {name: column.unit for column in columns for name in column.parts or [column.name]}
        table = pandas.DataFrame(
            [dict(_cells(columns, each)) for each in entries], columns=[*units]
        )
        if (
            not entries
        ):  # else it would turn numbers into objects in the tables that it is joined to
            table = table.astype(
                {name: int if name in ("frame", "id") else float for name in units}
            )
        table.attrs["units"] = {name: unit for name, unit in units.items() if unit}
        return table

    def plot(self) -> Any:
        """The plot of `--plot`, as a matplotlib Figure. A notebook shows it; `savefig` saves it."""
        figure = _figure_class()((10, 7), dpi=100, layout="constrained")
        run: Any = self._finished()
        draw_plot(figure, run)
        return figure

    def _present(self, run: Run, records: list[Record], summary: Record) -> None:
        analysis = run.analysis
        vars(self)["_run"] = _Finished(
            analysis.name, run.name, run.values, run.frame_columns, summary, records, analysis
        )

    def _presenting(self, results: "Presentable") -> Self:
        """For results that are made of others, and may be frozen."""
        vars(self)["_run"] = results._finished()
        return self

    def _finished(self) -> _Finished:
        if (run := vars(self).get("_run")) is None:
            raise InputError("Only results as an analysis returned them have a table and a plot.")
        assert isinstance(run, _Finished)
        return run


def _is_table(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(row, dict) for row in value)


def _public(row: Record) -> Record:
    return {key: value for key, value in row.items() if not key.startswith("_")}


def _cells(columns: Sequence[Column], entry: Record) -> Iterator[tuple[str, Any]]:
    for column in columns:
        value = entry.get(column.key)
        if value is None:
            continue  # pandas has its own marks for what is missing
        if column.parts:
            yield from zip(column.parts, value, strict=True)
        else:
            yield column.name, value


@cache
def _figure_class() -> Any:
    from matplotlib.figure import Figure

    class Plot(Figure):  # type: ignore[misc]
        """A notebook shows a plain Figure only once pyplot has been used."""

        def _repr_png_(self) -> bytes:
            data = io.BytesIO()
            self.savefig(data, format="png")
            return data.getvalue()

    return Plot
