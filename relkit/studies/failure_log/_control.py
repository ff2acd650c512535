"""The control: a kind of event that comes with use, and that no repair causes."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from relkit.errors import InputError, suggestion
from relkit.reading import FailureLog, LogFormat, read_log
from relkit.studies import Data

T = TypeVar("T")


def read_with_control(data: Data, format: LogFormat, control: Sequence[str] | None) -> FailureLog:
    """The log, with the control among the subsystems chosen."""
    if not (control and format.subsystems):
        return read_log(data, format)
    try:
        return read_log(
            data, format.model_copy(update={"subsystems": [*format.subsystems, *control]})
        )
    except InputError as error:
        message = str(error).replace("`subsystems` asks", "`subsystems` or `control` asks")
        raise InputError(message) from None


def control_lines(lines: Mapping[str, T], control: Sequence[str] | None) -> dict[str, T]:
    """Of each subsystem's lines, the control's."""
    names = {name.casefold(): name for name in lines}
    for name in control or ():
        if name.strip().casefold() not in names:
            hint = "Name the column that holds it as `columns.subsystem`."
            hint = hint if list(lines) == ["all"] else suggestion(name, lines)
            raise InputError(f"control: the log has no subsystem '{name}'. {hint}")
    chosen = {names[name.strip().casefold()] for name in control or ()}
    return {name: own for name, own in lines.items() if name in chosen}
