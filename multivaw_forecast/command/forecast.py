"""Read, learn, write the results, and only then save the state."""

from argparse import Namespace
from contextlib import nullcontext
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from multivaw_forecast.command.outputs import FILES, write_outputs
from multivaw_forecast.command.summary import summary
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.core.progress import Progress, ProgressLines
from multivaw_forecast.online.settings import Settings, percentages
from multivaw_forecast.run.refusals import check_horizon
from multivaw_forecast.run.run import Run
from multivaw_forecast.storage.conventions import Conventions
from multivaw_forecast.storage.guard import check_jump, how_to_undo, locked, save_keeping_previous
from multivaw_forecast.storage.state import load_state
from multivaw_forecast.tables.calendars import parse_frequency
from multivaw_forecast.tables.features import read_features
from multivaw_forecast.tables.files import read_table
from multivaw_forecast.tables.nodes import read_summing
from multivaw_forecast.tables.options import Layout, ReadOptions
from multivaw_forecast.tables.steps import PanelOfTable, read_panel
from multivaw_forecast.tables.table import Table, fold


def forecast(options: Namespace) -> str:
    """Run the command and return its summary."""
    _check_options(options)
    with locked(options.state) if options.state else nullcontext():
        return _forecast(options)


def _forecast(options: Namespace) -> str:
    settings = Settings(**{name: getattr(options, name) for name in asdict(Settings())})
    layout = Layout(
        chains=tuple(options.levels or ()),
        time=options.time,
        value=options.value,
        id=options.id,
        features=settings.features,
        date_format=options.date_format,
        frequency=options.freq,
        sum_rows=options.sum_rows,
        year_start=options.year_start,
        subtotal_labels=options.subtotal,
        not_subtotal_labels=options.not_subtotal,
    )
    reading = ReadOptions(options.encoding, decimal=options.decimal, missing=tuple(options.missing))
    progress = ProgressLines()

    hierarchy, run, conventions = None, None, Conventions()
    tables: list[Table] = []
    if options.summing:
        # Here 1.000 is one, and 0 is never a code for a missing value.
        table = read_table(options.summing, ReadOptions(options.encoding), progress)
        hierarchy = read_summing(replace(table, point_is_usual=True))
        tables.append(table)
    if options.state and options.state.exists():
        try:
            run, conventions = load_state(options.state)
        except ValueError as error:
            raise ValueError(f"{error}{how_to_undo(options.state)}") from error
        _require_match(options.state, run, settings, layout, hierarchy)
        hierarchy = run.hierarchy
    table, panel = _read(options, reading, layout, hierarchy, run, conventions, progress)
    tables.append(table)
    if options.features_file:
        table = read_table(options.features_file, replace(reading, names=layout.features), progress)
        features = read_features(table, layout, panel.calendar, panel.hierarchy)
        panel = replace(panel, features=features)
        tables.append(table)

    run = run or Run(panel.hierarchy, panel.calendar, settings)
    earlier, run.calendar = run.periods, panel.calendar
    check_jump(run, panel, allowed=options.allow_jump)
    check_horizon(run, options.horizon, max(earlier, int(panel.periods[-1]) + 1), panel.features)
    try:
        new = run.learn(panel, progress, options.horizon if options.horizon > 1 else None)
    except ValueError as error:
        revises = earlier and panel.periods[0] < earlier
        raise ValueError(f"{error}{how_to_undo(options.state) if revises else ''}") from error
    ahead = run.forecast(options.horizon, panel.features, percentages(options.interval))
    write_outputs(options.out, run, ahead, progress, bom=options.bom)
    if options.state and new:
        columns, subtotals = conventions.columns | panel.columns, list(map(list, panel.subtotals))
        conventions = replace(conventions, columns=columns, subtotals=subtotals)
        save_keeping_previous(options.state, run, conventions)
    left_out = [f"Left out of {t.source}: {'; '.join(t.left_out)}." for t in tables if t.left_out]
    return summary(run, panel, left_out, earlier, ahead, options.out)


def _read(
    options: Namespace,
    reading: ReadOptions,
    layout: Layout,
    hierarchy: Hierarchy | None,
    run: Run | None,
    conventions: Conventions,
    progress: Progress,
) -> tuple[Table, PanelOfTable]:
    """Read the table of values, from the columns that the state has learnt if there is one."""
    own = replace(layout, features=()) if options.features_file else layout
    place = {"separator": options.sep, "sheet": options.sheet, "header_row": options.header_row}
    table = read_table(options.file, replace(reading, **place, names=own.names()), progress)
    # A state that `Forecaster` saved has no record of columns, but knows what `fit` called y.
    learnt = conventions.columns or {"value": conventions.fit.get("value", "")}
    found: dict[str, Any] = {
        role: name for role, name in learnt.items() if name and table.has(name)
    }
    learnt = conventions.columns or found
    unnamed = {role: name for role, name in found.items() if getattr(own, role) is None}
    own = replace(own, **unnamed, subtotals=list(map(tuple, conventions.subtotals)))
    panel = read_panel(table, own, hierarchy, run.calendar if run else None)
    for role, name in panel.columns.items():
        if fold(learnt.get(role, name)) != fold(name):
            raise ValueError(
                f"{options.state} learnt the {role}s in column {learnt[role]!r}, and this run "
                f"takes them from {name!r}. Give --{role} {learnt[role]!r} (rename the column, if "
                "only its name has changed), or start a new state file"
            )
    if run:
        _skip_what_was_subtotal(table, panel, run)
    return table, panel


def _skip_what_was_subtotal(table: Table, panel: PanelOfTable, run: Run) -> None:
    """A series that was once taken for a subtotal cannot add its values to the periods learnt."""
    once = set(panel.subtotals)
    starts = dict(zip(run.hierarchy.leaves, run.presence.first, strict=True))
    for j, node in enumerate(panel.nodes if once and panel.hierarchy.keys else ()):
        if panel.hierarchy.keys[node] in once:
            name = panel.hierarchy.ids[node]
            start = starts.get(run.hierarchy.position.get(name), run.periods)
            if not np.isnan(panel.values[panel.periods < start, j]).all():
                panel.values[panel.periods < start, j] = np.nan
                before = f"{name!r} before {panel.calendar.spell([start])[0]}"
                table.left_out.append(f"the rows of {before} (then taken for a subtotal)")


def _check_options(options: Namespace) -> None:
    if options.features_file and not options.features:
        raise ValueError("--features-file needs --features, to name its columns")
    if options.id and options.levels:
        raise ValueError("--id goes with --summing; with --levels, those columns name the series")
    if options.freq is not None:
        parse_frequency(options.freq)
    if options.out.exists() and not options.out.is_dir():
        raise ValueError(f"--out: {options.out} is not a folder")
    if options.state and options.state.is_dir():
        raise ValueError(f"--state: {options.state} is a folder")
    written = {(options.out / name).resolve() for name in FILES}
    for path in filter(None, (options.file, options.summing, options.features_file, options.state)):
        if path.resolve() in written:
            raise ValueError(f"{path} would be overwritten by the results: choose another --out")


def _require_match(
    path: Path, run: Run, settings: Settings, layout: Layout, summing: Hierarchy | None
) -> None:
    """Refuse a state that was made with other options than this run has."""
    saved, given = asdict(run.settings), asdict(settings)
    if settings.learn is None and saved["learn"] == "auto":
        # A state of format 1 keeps the learner that was the default then.
        given["learn"] = "auto"
    saved["levels"], given["levels"] = run.hierarchy.chains, layout.chains
    differences = [
        f"--{name.replace('_', '-')} was {_shown(saved[name])} and is {_shown(given[name])}"
        for name in saved
        if saved[name] != given[name]
    ]
    if summing is not None and not summing.equals(run.hierarchy):
        differences.append("the summing matrix is another")
    calendar = run.calendar
    asked = parse_frequency(layout.frequency) if layout.frequency else calendar
    if (asked.unit, asked.step) != (calendar.unit, calendar.step):
        differences.append(f"the frequency was {calendar}")
    if differences:
        raise ValueError(
            f"{path} does not match this run: {'; '.join(differences)}. Give the same options as "
            "before, or start a new state file on the whole table"
        )


def _shown(value: object) -> str:
    if isinstance(value, tuple) and value:
        return (" × " if isinstance(value[0], tuple) else ",").join(map(_shown, value))
    return str(value or "not given")
