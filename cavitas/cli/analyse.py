"""`cavitas analyse NAME`, and the command of each built-in analysis, such as `cavitas cavities`."""

import logging
import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..engine.analysis import plots
from ..engine.analysis.jobs import job_for
from ..engine.analysis.reports import write_csv, write_json
from ..engine.analysis.runs import Run
from ..engine.analysis.tables import write_table
from ..engine.features.analyses import Analysis, Export, values_of
from ..engine.features.parameters import Parameter
from ..engine.runtime.errors import InputError
from ..engine.runtime.files import check_writable, replacing
from .scenes import input_scene, scene_file

_log = logging.getLogger("cavitas")


def run(options: Namespace) -> None:
    analysis: Analysis = options.analysis
    kept = options.checkpoint or (options.output and Path(f"{options.output}.partial"))
    _check_outputs(options, kept)
    given = _given(options, analysis.all_parameters)
    job = job_for(analysis, input_scene(options), scene_file(options), given, options.select)
    if analysis.check is not None:
        analysis.check({**vars(options), **job.values})
    as_json = options.json or bool(options.output and options.output.suffix.lower() == ".json")
    with Run(job, options.frames, kept, as_json) as current:
        if not options.finished:
            _measure(options, current, kept)
        elif not current.measured:
            raise InputError(f"{kept} holds no finished frame. Leave out --finished.")
        _write(options, current)
        if current.checkpoint.count == len(current.analyst.frames):
            current.discard()
        else:
            _log.warning("These are the first %d frames only.", current.checkpoint.count)


def _given(options: Namespace, parameters: Iterable[Parameter]) -> dict[str, Any]:
    values = {parameter.name: getattr(options, parameter.name) for parameter in parameters}
    return {name: value for name, value in values.items() if value is not None}


def _paths(options: Namespace, export: Export) -> list[Path]:
    """The files that are asked of an export, by its own flag or by -o."""
    paths = [getattr(options, export.name)]
    if export.is_output and options.output and options.output.suffix.lower() in export.suffixes:
        paths.append(options.output)
    return [path for path in paths if path is not None]


def _check_outputs(options: Namespace, kept: Path | None) -> None:
    analysis: Analysis = options.analysis
    asked = [export for export in analysis.exports if _paths(options, export)]
    for export in analysis.exports:
        check_writable(getattr(options, export.name), *export.suffixes)
        for parameter in export.parameters:
            used = any(parameter in other.parameters for other in asked)
            if not used and getattr(options, parameter.name) is not None:
                flag = export.name.replace("_", "-")
                raise InputError(f"{parameter.option} says what to export. Add --{flag} FILE.")
    check_writable(options.output, *analysis.output_suffixes)
    check_writable(options.plot, *plots.SUFFIXES)
    check_writable(options.checkpoint)
    if options.finished and not (kept and kept.is_file()):
        raise InputError(
            "--finished needs the checkpoint of a run that was cut short. Add it to that run's "
            "command, with its -o or --checkpoint."
        )


def _measure(options: Namespace, current: Run, kept: Path | None) -> None:
    """However it ends, the frames that are finished are not lost."""
    try:
        current.measure(options.jobs, options.scheduler, progress=True)
    except BaseException:
        count = current.checkpoint.count
        if current.measured and kept:
            _log.warning(
                "%d frames are kept in %s. The same command resumes, and with --finished it "
                "writes them out.",
                count,
                kept,
            )
        elif current.measured:
            _log.warning("Stopped after %d frames. With -o a run can resume.", count)
            (write_json if options.json else write_table)(sys.stdout, current)
        raise


def _write(options: Namespace, current: Run) -> None:
    if options.output is not None and options.output.suffix.lower() in (".csv", ".json"):
        write = write_csv if options.output.suffix.lower() == ".csv" else write_json
        with (
            replacing(options.output) as scratch,
            scratch.open("w", encoding="utf-8", newline="") as out,
        ):
            write(out, current)
    (write_json if options.json else write_table)(sys.stdout, current)
    if options.plot is not None:
        plots.save_plot(options.plot, current)
    for export in current.analysis.exports:
        for path in _paths(options, export):
            given = _given(options, export.parameters)
            export.write(path, current, **values_of(export.parameters, given))
