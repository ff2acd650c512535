"""The keys that say how to read a file. A study's parameter class inherits them."""

import codecs
import datetime as dt
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from relkit._files.schema import NonNegative, Section
from relkit.reading._paths import Data

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(Section)


class _Hidden:
    def __get__(self, *_: object) -> None:
        raise AttributeError("register")


class _KeyedByRegister(ModelMetaclass):
    """Hides ABCMeta's `register`, which pydantic would take for the default of our key."""

    register = _Hidden()  # type: ignore[assignment]


def _as_text(value: Any) -> Any:
    """YAML makes a date of 2024-01-31 and a truth value of `no`; here they are cell contents."""
    if isinstance(value, bool | dt.date):
        return str(value).lower()
    return value


def _as_list(value: Any) -> Any:
    """Let one value stand for a list of one."""
    several = isinstance(value, list | tuple | set)
    return ["" if item is None else _as_text(item) for item in (value if several else [value])]


def _as_moment(value: Any) -> Any:
    """A day or a number, whichever way YAML or a command line hands it over."""
    if isinstance(value, dt.datetime):
        return value.date()
    if not isinstance(value, str):
        return value
    try:
        return float(value)
    except ValueError:
        try:
            return dt.date.fromisoformat(value.strip())
        except ValueError:
            raise ValueError(
                f"should be a date such as 2024-01-31, or a number; got '{value[:60]}'."
            ) from None


Text = Annotated[str, Field(max_length=500), BeforeValidator(_as_text)]
Texts = Annotated[list[Text], Field(max_length=10_000), BeforeValidator(_as_list)]
Filter = Annotated[dict[str, Texts], Field(max_length=100)]
Moment = Annotated[NonNegative | dt.date, BeforeValidator(_as_moment)]
# Written out only when set, so that a stored `columns` or `status_words` resolves to itself.
_IF_SET = Field(exclude_if=lambda value: not value)
ExtraColumn = Annotated[Text | None, _IF_SET]


class TableFormat(Section, metaclass=_KeyedByRegister):
    """How to read any table."""

    sheets: Texts | None = None
    """The workbook's sheets to read. By default, every visible sheet that has the columns."""
    keep_rows: Filter = Field(default_factory=dict)
    """Use only the rows with one of these values in each column named, as in
    `{Depot: [North], Code: [EU*]}`. Letter case is ignored, and `*` stands for any text."""
    drop_rows: Filter = Field(default_factory=dict)
    """Leave out the rows with one of these values in any column named; written like `keep_rows`."""
    ignore_columns: Texts = Field(default_factory=list)
    """Columns that have no bearing on the answer. They are given no role, and raise no doubt."""
    encoding: Text | None = None
    """The encoding of a text file, such as `cp1250`. Detected by default."""
    decimal_mark: Literal["point", "comma"] | None = None
    """Whether 1,234 is a little over one (`comma`) or over a thousand (`point`). Detected by
    default."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in dates such as 03/04/2021. Detected by default."""
    unit: Annotated[str, Field(min_length=1, max_length=40)] | None = None
    """The unit of the time column, such as `km`; it converts nothing. By default it is taken
    from the column's name."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is not None:
            try:
                "a".encode(codecs.lookup(name).name)
            except (LookupError, ValueError):
                raise ValueError(
                    f"'{name}' is not an encoding. Try utf-8, utf-16, cp1250 or cp1252."
                ) from None
        return name


class LogColumns(Section):
    """The columns of a failure log. One left out is guessed; `none` says there is none."""

    vehicle: Text | None = None
    """The column that names the vehicle."""
    time: Text | None = None
    """The column that says when: a date, an age, an odometer reading or a gap."""
    subsystem: Text | None = None
    """The column that says what failed."""
    status: Text | None = None
    """The column that tells failures from the start and end of a vehicle's observation, or from
    cancelled orders."""
    mileage: Text | None = None
    """The column of odometer readings."""
    order: ExtraColumn = None
    """The column of work-order numbers. An order's lines in one subsystem are one failure."""
    job: ExtraColumn = None
    """The column that tells repairs from planned work; see `job_words`."""
    released: ExtraColumn = None
    """The column that says when the vehicle returned to service."""
    cost: ExtraColumn = None
    """The column of costs."""
    downtime: ExtraColumn = None
    """The column of times out of service."""
    count: ExtraColumn = None
    """The column that says how many failures a row stands for."""
    group: ExtraColumn = None
    """The column that names the workshop, depot or other group of each job."""


class LogWords(Section):
    """What the words of a log's status column mean, beyond the usual ones."""

    failure: Texts = Field(default_factory=list)
    """Words that mark a failure."""
    start: Texts = Field(default_factory=list)
    """Words that mark the start of a vehicle's observation."""
    end: Texts = Field(default_factory=list)
    """Words that mark the end of a vehicle's observation."""
    ignore: Texts = Field(default_factory=list)
    """Words that mark a row to leave out, such as a cancelled order."""


class JobWords(Section):
    """What the words of a log's job column mean, beyond the usual ones. `*` stands for any text."""

    failure: Texts = Field(default_factory=list)
    """Words that mark the repair of a failure."""
    planned: Texts = Field(default_factory=list)
    """Words that mark planned work, which is kept apart from the failures."""
    ignore: Texts = Field(default_factory=list)
    """Words that mark other work, such as washing."""


class RegisterColumns(Section):
    """The columns of a register. One left out is guessed; `none` says there is none."""

    vehicle: Text | None = None
    """The column that names the vehicle, as the log does."""
    vehicle_class: Text | None = None
    """The column of classes or models."""
    date_in: Text | None = None
    """The column of first days in service; for a log that is not dated, of ages or readings."""
    date_out: Text | None = None
    """The column of last days in service, empty for a vehicle that is still there."""
    group: ExtraColumn = None
    """The column of depots, batches or other groups of vehicles, for a fleet review to compare."""
    modified: ExtraColumn = None
    """The column of days on which vehicles were modified, for a fleet review. It is never
    guessed."""


class DistanceColumns(Section):
    """The columns of a file of distances. One left out is guessed; `none` says there is none."""

    vehicle: Text | None = None
    """The column that names the vehicle, as the log does."""
    period: Text | None = None
    """The column of months, quarters or dates. With none, a distance is for the whole log."""
    year: Text | None = None
    """The column of years, if `period` has only the month or quarter."""
    end: Text | None = None
    """The column of each period's last day, if `period` has its first."""
    distance: Text | None = None
    """The column of distances run in each period."""
    odometer: Text | None = None
    """In place of `distance`, the column of readings at each date, or as each period ends."""


class LogFormat(TableFormat):
    """How to read a failure log."""

    columns: LogColumns = Field(default_factory=LogColumns)
    """Which column is which. Plain names are guessed."""
    time_kind: Literal["date", "age", "odometer", "gap"] | None = None
    """What the time column holds: a `date`, an `age` counted from 0, an `odometer` reading, or
    the `gap` since the vehicle's previous row. Detected where the file leaves no doubt."""
    observed_from: Moment | None = None
    """The first day (or age, or reading) that the log covers. Earlier rows are left out."""
    observed_to: Moment | None = None
    """The last day (or age, or reading) that the log covers. Later rows are left out."""
    subsystems: Texts | None = None
    """The subsystems to analyse. By default, all."""
    unknown_vehicles: Texts = Field(default_factory=list)
    """Entries that stand for an unknown vehicle, such as `"0"` or `X*`. Their rows are left
    out."""
    duplicates: Literal["keep", "drop"] = "keep"
    """What to do with a row that repeats an earlier one in every column."""
    status_words: LogWords = Field(default_factory=LogWords)
    """The meaning of status words other than the usual ones."""
    job_words: JobWords = Field(default_factory=JobWords)
    """The meaning of the job column's words or codes."""
    register: Data | None = None
    """A file that lists the fleet, with a row for each vehicle or each of its spells in service.
    Vehicles that it lacks are left out, and those that never failed count."""
    register_columns: RegisterColumns = Field(default_factory=RegisterColumns)
    """Which column of the register is which."""


class ReviewFormat(LogFormat):
    """How to read a failure log with the distances that its vehicles ran."""

    distances: Data | None = None
    """A file of distances: a row for each vehicle and period, or a column for each period."""
    distance_columns: DistanceColumns = Field(default_factory=DistanceColumns)
    """Which column of the distances is which."""


class LifeColumns(Section):
    """The columns of a table of lives. One left out is guessed; `none` says there is none."""

    time: Text | None = None
    """The column of ages at failure or suspension; with `upper`, the last age seen working."""
    status: Text | None = None
    """The column that tells failures from suspensions."""
    count: Text | None = None
    """The column that says how many units a row stands for."""
    mode: Text | None = None
    """The column of failure modes."""
    upper: Text | None = None
    """The column of ages by which units were found failed, for failures between inspections."""
    entry: Text | None = None
    """The column of ages at which units came under observation."""
    installed: Text | None = None
    """The column of dates or odometer readings at fitting. The life is then `time` less this."""
    current: ExtraColumn = None
    """The column of present ages, readings or dates, for the rows whose `time` is empty."""
    suspended_at: ExtraColumn = None
    """A second list, of ages at suspension. `time` then lists the failures."""
    suspensions: ExtraColumn = None
    """In a life table, the column that counts the suspensions at each age. `count` then counts
    the failures."""
    at_risk: ExtraColumn = None
    """In a life table, the column that counts the units which reached each row."""
    inspected: ExtraColumn = None
    """In a life table, the column that counts the units looked at once, at that age. `count`
    of them were found failed, and the rest working."""
    shipped: ExtraColumn = None
    """In a warranty (Nevada) chart, the column that counts each period's new units. The columns
    after it count their returns."""
    group: ExtraColumn = None
    """The column of suppliers, designs, depots or other groups to compare. It is never guessed."""
    name: ExtraColumn = None
    """The column that names each unit, for the list of those most at risk."""


class LifeWords(Section):
    """What the words of a status column of lives mean. `*` stands for all unknown ones."""

    failed: Texts = Field(default_factory=list)
    """Words that mark a failure."""
    suspended: Texts = Field(default_factory=list)
    """Words that mark a unit still working, or removed unfailed. `""` is an empty cell."""
    left: Annotated[Texts, _IF_SET] = Field(default_factory=list)
    """Words that mark a unit found failed, having failed at some age before `time`."""
    ignore: Texts = Field(default_factory=list)
    """Words that mark a row to leave out."""


class LifeFormat(TableFormat):
    """How to read a table of component lives."""

    columns: LifeColumns = Field(default_factory=LifeColumns)
    """Which column is which. Plain names are guessed."""
    observed_to: Moment | None = None
    """With an `installed` column: the day on which units with no removal date were still
    working."""
    status_words: LifeWords = Field(default_factory=LifeWords)
    """The meaning of status words other than the usual ones."""
