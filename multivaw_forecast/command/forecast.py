"""Read, learn, write the results, and only then save the state."""

from argparse import Namespace
from dataclasses import asdict, replace
from pathlib import Path

from multivaw_forecast.command.outputs import FILES, write_outputs
from multivaw_forecast.command.summary import summary
from multivaw_forecast.hierarchy import Hierarchy
from multivaw_forecast.online.run import Run
from multivaw_forecast.online.settings import Settings
from multivaw_forecast.panel import Panel
from multivaw_forecast.periods import parse_frequency
from multivaw_forecast.progress import Progress, ProgressLines
from multivaw_forecast.state import FrameStyle, load_state, save_state
from multivaw_forecast.tables.files import ReadOptions, read_table
from multivaw_forecast.tables.layout import Layout, read_features, read_panel
from multivaw_forecast.tables.summing import read_summing


def forecast(options: Namespace) -> str:
    """Run the command and return its summary."""
    settings = Settings(**{name: getattr(options, name) for name in asdict(Settings())})
    layout = Layout(
        chains=tuple(options.levels or ()),
        time=options.time,
        value=options.value,
        id=options.id,
        features=settings.features,
        date_format=options.date_format,
        frequency=options.freq,
    )
    _check_options(options)
    reading = ReadOptions(options.encoding, decimal=options.decimal, missing=tuple(options.missing))
    progress = ProgressLines()

    hierarchy, run, style = None, None, FrameStyle()
    if options.summing:
        # Here 1.000 is one, and 0 is never a code for a missing value.
        table = read_table(options.summing, ReadOptions(options.encoding), (), progress)
        hierarchy = read_summing(replace(table, point_is_usual=True))
    if options.state and options.state.exists():
        run, style = load_state(options.state)
        _require_match(options.state, run, settings, layout, hierarchy)
        hierarchy = run.hierarchy
    panel = _read(options, reading, layout, hierarchy, run, progress)

    run = run or Run(panel.hierarchy, panel.calendar, settings)
    earlier = run.periods
    run.check_horizon(options.horizon, max(earlier, int(panel.periods[-1]) + 1), panel.features)
    new = run.learn(panel, progress)
    write_outputs(options.out, run, options.horizon, panel.features, progress)
    if options.state and new:
        options.state.parent.mkdir(parents=True, exist_ok=True)
        save_state(options.state, run, style)
    return summary(run, panel, earlier, options.horizon, options.out)


def _read(
    options: Namespace,
    reading: ReadOptions,
    layout: Layout,
    hierarchy: Hierarchy | None,
    run: Run | None,
    progress: Progress,
) -> Panel:
    own = replace(layout, features=()) if options.features_file else layout
    place = {"separator": options.sep, "sheet": options.sheet, "header_row": options.header_row}
    table = read_table(options.file, replace(reading, **place), own.names(), progress)
    panel = read_panel(table, own, hierarchy, run.calendar if run else None)
    if options.features_file:
        table = read_table(options.features_file, reading, layout.features, progress)
        features = read_features(table, layout, panel.calendar, panel.hierarchy)
        panel = replace(panel, features=features)
    return panel


def _check_options(options: Namespace) -> None:
    if options.features_file and not options.features:
        raise ValueError("--features-file needs --features, to name its columns")
    if options.id and options.levels:
        raise ValueError("--id goes with --summing; with --levels, those columns name the series")
    if options.freq is not None:
        parse_frequency(options.freq)
    if options.out.exists() and not options.out.is_dir():
        raise ValueError(f"--out: {options.out} is not a folder")
    written = {(options.out / name).resolve() for name in FILES}
    for path in filter(None, (options.file, options.summing, options.features_file, options.state)):
        if path.resolve() in written:
            raise ValueError(f"{path} would be overwritten by the results: choose another --out")


def _require_match(
    path: Path, run: Run, settings: Settings, layout: Layout, summing: Hierarchy | None
) -> None:
    saved, given = asdict(run.settings), asdict(settings)
    saved["levels"], given["levels"] = run.hierarchy.chains, layout.chains
    differences = [
        f"--{name.replace('_', '-')} was {_shown(saved[name])} and is {_shown(given[name])}"
        for name in saved
        if saved[name] != given[name]
    ]
    if summing is not None and not summing.equals(run.hierarchy):
        differences.append("the summing matrix is another")
    calendar = run.calendar
    if layout.frequency and parse_frequency(layout.frequency) != (calendar.unit, calendar.step):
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
