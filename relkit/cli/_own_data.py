"""The commands that work straight from a data file, with flags in place of a parameter file."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from relkit.cli._running import Changes, NoReport, Out, default_folder, parse_changes, run_and_save
from relkit.errors import InputError


@dataclass(frozen=True)
class _Flag:
    """A flag that sets one key, and is named after the key's last part."""

    key: str
    metavar: str
    help: str
    repeats: bool = False

    @property
    def name(self) -> str:
        return self.key.rpartition(".")[2]

    @property
    def spelling(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    def parameter(self) -> inspect.Parameter:
        option = typer.Option(
            self.spelling,
            metavar=self.metavar,
            help=f"{self.help} May be repeated." if self.repeats else self.help,
            rich_help_panel="Columns"
            if self.key.startswith("columns.")
            else "Reading and analysis",
        )
        kind: Any = list[str] | None if self.repeats else str | None
        return inspect.Parameter(
            self.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[kind, option],
        )

    def value(self, given: Any) -> Any:
        if self.metavar != "COLUMN=VALUE":
            return given
        filters: dict[str, list[str]] = {}
        for column, equals, value in (text.partition("=") for text in given):
            if not equals:
                raise InputError(f"{self.spelling} {column}: write it as COLUMN=VALUE.")
            filters.setdefault(column, []).append(value)
        return filters


class _CostFlag(_Flag):
    """A flag for a key of `costs`, such as --planned-cost."""

    @property
    def name(self) -> str:
        return f"{super().name}_cost"


_ANY_TABLE = (
    _Flag("sheets", "NAME", "A sheet to read.", repeats=True),
    _Flag("keep_rows", "COLUMN=VALUE", "Use only such rows; * is any text.", repeats=True),
    _Flag("drop_rows", "COLUMN=VALUE", "Leave out such rows.", repeats=True),
    _Flag("ignore_columns", "COLUMN", "A column that has no bearing.", repeats=True),
    _Flag("encoding", "NAME", "Such as cp1250."),
    _Flag("decimal_mark", "point|comma", "How to read 1,234."),
    _Flag("date_order", "dmy|mdy|ymd", "How to read 03/04/2021."),
    _Flag("unit", "TEXT", "The unit of the time column."),
    _Flag("observed_to", "WHEN", "Where observation ends."),
    _Flag("title", "TEXT", "A name for the report."),
    _Flag("seed", "N", "Fixes the random numbers of the resampling."),
)
LOG_FLAGS = (
    _Flag("columns.vehicle", "COLUMN", "Which vehicle."),
    _Flag("columns.time", "COLUMN", "When: a date, an age, an odometer reading or a gap."),
    _Flag("columns.subsystem", "COLUMN", "What failed."),
    _Flag("columns.status", "COLUMN", "Failure, or start or end of observation."),
    _Flag("columns.mileage", "COLUMN", "The odometer reading."),
    _Flag("columns.order", "COLUMN", "The work order, whose lines are one failure."),
    _Flag("columns.job", "COLUMN", "Repair or planned work."),
    _Flag("columns.released", "COLUMN", "When the vehicle returned to service."),
    _Flag("columns.cost", "COLUMN", "The cost."),
    _Flag("columns.downtime", "COLUMN", "The time out of service."),
    _Flag("columns.count", "COLUMN", "How many failures the row stands for."),
    _Flag("columns.group", "COLUMN", "The workshop or other group."),
    _Flag("register", "FILE", "A list of the fleet's vehicles."),
    _Flag("time_kind", "date|age|odometer|gap", "What the time column holds."),
    _Flag("subsystems", "NAME", "A subsystem to analyse.", repeats=True),
    _Flag("unknown_vehicles", "TEXT", "An entry that stands for no vehicle.", repeats=True),
    _Flag("duplicates", "keep|drop", "What to do with identical rows."),
    _Flag("cutoff", "TIME", "The longest delay of a secondary failure."),
    _Flag("control", "NAME", "A subsystem that no repair causes to fail.", repeats=True),
    _Flag("in_service", "throughout|first_to_last", "When a vehicle could have failed."),
    _Flag("observed_from", "WHEN", "Where observation starts."),
    *_ANY_TABLE,
)
_LIFE = (
    _Flag("columns.time", "COLUMN", "The age at failure or suspension."),
    _Flag("columns.status", "COLUMN", "Failed or suspended."),
    _Flag("columns.count", "COLUMN", "How many units the row stands for."),
    _Flag("columns.mode", "COLUMN", "The failure mode."),
    _Flag("columns.upper", "COLUMN", "The age by which the unit was found failed."),
    _Flag("columns.entry", "COLUMN", "The age at which observation began."),
    _Flag("columns.installed", "COLUMN", "The date or reading at fitting."),
    _Flag("columns.current", "COLUMN", "The present age or reading of a unit still working."),
    _Flag("columns.group", "COLUMN", "The supplier, design or other group to compare."),
    _Flag("columns.name", "COLUMN", "The name of each unit."),
    _Flag(
        "law",
        "NAME",
        "exponential, weibull, weibull3, lognormal, gamma, weibull_exponential or best.",
    ),
    _Flag("reference_group", "NAME", "The group to which the others are compared."),
    _Flag("shape", "NUMBER", "A known Weibull shape, for few failures or none."),
    _Flag("forecast_horizon", "AGE", "Forecast failures and spares over this much more age."),
    _Flag("spares_chance", "CHANCE", "The wanted chance of not running out, such as 0.95."),
    _CostFlag("costs.planned", "PRICE", "A replacement before failure."),
    _CostFlag("costs.failure", "PRICE", "A replacement after failure, with all that it brings."),
    *_ANY_TABLE,
)


def _command(study: str, flags: tuple[_Flag, ...], summary: str) -> Callable[..., None]:
    def command(
        files: Annotated[
            list[str], typer.Argument(metavar="FILE...", help="CSV, TSV, XLSX, XLS or ODS.")
        ],
        out: Out = None,
        changes: Changes = None,
        no_report: NoReport = False,
        **given: Any,
    ) -> None:
        from relkit.studies._scenario import load

        flagged = keys_of(flags, given)
        folder = out or default_folder(Path(files[0].removeprefix("example:")))
        try:
            scenario = load({"study": study, "data": files}, flagged | parse_changes(changes))
            run_and_save(scenario, folder, not no_report)
        except InputError as error:
            raise InputError(with_flags(str(error), flags)) from None

    command.__doc__ = summary
    return taking(flags, command)


def keys_of(flags: tuple[_Flag, ...], given: dict[str, Any]) -> dict[str, Any]:
    """The keys that the flags in use set, by dotted path."""
    return {f.key: f.value(given[f.name]) for f in flags if given[f.name] not in (None, [])}


def taking(flags: tuple[_Flag, ...], command: Callable[..., None]) -> Callable[..., None]:
    """A command with the flags as options, which it gets in its last, `**` argument."""
    signature = inspect.signature(command)
    fixed = list(signature.parameters.values())[:-1]
    vars(command)["__signature__"] = signature.replace(
        parameters=fixed + [flag.parameter() for flag in flags]
    )
    return command


def with_flags(message: str, flags: tuple[_Flag, ...]) -> str:
    """Errors name the key that settles them; add the flag that sets it."""
    named = [
        flag.spelling
        for flag in flags
        if re.search(rf"`{flag.key}\b|(?<![\w.]){flag.key}:|[{{,] ?{flag.name}:", message)
    ]
    keys = re.findall(r"`([a-z_]+\.[a-z_]+): (\[\"[\w .*-]*\"\]|[\w .()-]+)`", message)
    unflagged = [pair for pair in keys if pair[0] not in {flag.key for flag in flags}]
    named += [f"--set '{key}={value}'" for key, value in unflagged[:1]]
    gap = "\n" if "\n" in message else " "
    return f"{message}{gap}(On the command line: {', '.join(named)}.)" if named else message


log = _command(
    "failure_log", LOG_FLAGS, "Analyse a failure log: how many failures follow a repair?"
)
life = _command("life_data", _LIFE, "Fit a law to component lives: how long do they last?")
