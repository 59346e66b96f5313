"""The `multivaw` command. Exit status: 0 done, 2 bad usage or input, 130 interrupted."""

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from multivaw_forecast.core.messages import TableWarning
from multivaw_forecast.core.version import version
from multivaw_forecast.online.settings import GAPS, RATES, Settings, percentages


def _names(value: str) -> tuple[str, ...]:
    names = tuple(name.strip() for name in value.split(","))
    if not all(names):
        raise argparse.ArgumentTypeError(f"{value!r} is not column names with commas between them")
    return names


def _separator(value: str) -> str:
    value = "\t" if value in ("tab", r"\t") else value
    if len(value) != 1 or value in '"\r\n':
        raise argparse.ArgumentTypeError("give one character, or 'tab'")
    return value


def _count(value: str) -> int:
    if not value.isdecimal() or int(value) < 1:
        raise argparse.ArgumentTypeError(f"{value!r} is not a whole number, 1 or more")
    return int(value)


def _percentages(value: str) -> tuple[float, ...]:
    try:
        return percentages([float(level.removesuffix("%")) for level in value.split(",")])
    except ValueError:
        problem = f"{value!r} is not a percentage above 1 and below 100, such as 80 or 80,95"
        raise argparse.ArgumentTypeError(problem) from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="multivaw", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"%(prog)s {version()}")
    commands = parser.add_subparsers(dest="command", required=True)

    about = "Forecast every series of a hierarchy, so that the forecasts add up."
    forecast = commands.add_parser("forecast", help=about, description=about, allow_abbrev=False)
    add = forecast.add_argument
    add("file", type=Path, metavar="FILE", help="a CSV, Parquet or xlsx table, packed or not")
    add("--out", type=Path, metavar="DIR", required=True, help="the folder for the results")
    add("--horizon", type=_count, metavar="H", default=1, help="periods to forecast (default 1)")
    add(
        "--interval",
        type=_percentages,
        action="extend",
        metavar="80,95",
        help="add prediction intervals with these levels, in percent",
    )
    add("--bom", action="store_true", help="mark the CSV results as UTF-8, for Excel on Windows")
    add("--state", type=Path, metavar="FILE", help="go on from this file if it exists, and save it")
    add("--allow-jump", action="store_true", help="accept dates far past the state's last period")
    add = forecast.add_mutually_exclusive_group(required=True).add_argument
    add(
        "--levels",
        type=_names,
        action="append",
        metavar="A,B",
        help="nested columns of labels, coarse to fine; repeat the option for crossed groupings",
    )
    add("--summing", type=Path, metavar="FILE", help="S: a row for each series, a column per leaf")

    add = forecast.add_argument_group("columns (found if left out)").add_argument
    add("--time", metavar="COL", help="dates or whole numbers; or their parts, as in Year,Month")
    add("--value", metavar="COL", help="the values of a long table")
    add("--id", metavar="COL", help="the series' names in a long table with --summing")
    add("--sum-rows", action="store_true", help="add up the rows of each series and period")

    add = forecast.add_argument_group("what is learnt").add_argument
    add("--features", type=_names, default=(), metavar="A,B", help="columns known in advance")
    add("--features-file", type=Path, metavar="FILE", help="take the features from this table")
    add("--freq", help="as in pandas (15min, h, D, B, W, MS), or a number (default: inferred)")
    add("--season", type=_count, metavar="N", help="periods in a season; 1 for none")
    add("--learn", choices=("auto", *RATES), help="the paper's learner, on this target")
    add("--lam", type=float, help="its regularisation (default: from past losses)")
    add("--allow-negative", action="store_true", help="forecast below 0 what never was")
    add("--gaps", choices=GAPS, default="skip", help="skip a missing value (default), or take 0")
    add(
        "--ended-after",
        type=_count,
        metavar="N",
        default=Settings.ended_after,
        help="stop forecasting a series that is missing N periods running (default %(default)s)",
    )
    add("--backtest-periods", type=_count, metavar="N", help="latest periods in backtest.csv")

    add = forecast.add_argument_group("reading (needed only when a message asks)").add_argument
    add("--encoding", help="of text files with no byte-order mark (default UTF-8)")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add(
        "--date-format",
        metavar="FORMAT",
        help="such as %%d/%%m/%%Y; or excel, integer, week, month, quarter or year",
    )
    add("--missing", action="append", default=[], metavar="TEXT", help="a text meaning no value")
    add("--year-start", type=_count, metavar="N", help="the month or week that starts FILE's years")
    for option, what in (
        ("--subtotal", "a subtotal: leave it out"),
        ("--not-subtotal", "a series"),
    ):
        add(option, action="append", default=[], metavar="LABEL", help=f"this label is {what}")
    add("--sep", type=_separator, metavar="CHAR", help="the separator in FILE")
    add("--sheet", metavar="NAME", help="the sheet in FILE")
    add("--header-row", type=_count, metavar="N", help="the row of FILE with the column names")

    about = "Write monthly US employment by sector and its summing matrix, to try the command on."
    example = commands.add_parser("example", help=about, description=about)
    example.add_argument("out", type=Path, metavar="DIR")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    # A character that the console's encoding lacks is printed as an escape, such as \u03bb.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run(_parser().parse_args(argv))
    except KeyboardInterrupt:
        print("multivaw: interrupted", file=sys.stderr)
        return 130


def _run(options: argparse.Namespace) -> int:
    from multivaw_forecast.command.example import write_example
    from multivaw_forecast.command.forecast import forecast

    with warnings.catch_warnings():
        warnings.simplefilter("always", TableWarning)
        warnings.showwarning = lambda message, *_, **__: _tell("warning", message)
        try:
            print(write_example(options.out) if options.command == "example" else forecast(options))
        except ValueError as error:
            _tell("error", error)
            return 2
        except OSError as error:
            _tell("error", f"{error.filename}: {error.strerror}" if error.filename else error)
            return 2
    return 0


def _tell(kind: str, message: object) -> None:
    print(f"multivaw: {kind}: {message}", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main())
