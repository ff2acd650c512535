"""The command that reviews a fleet straight from its log."""

from relkit.cli._own_data import LOG_FLAGS, _command, _Flag

_FLAGS = (
    *(flag for flag in LOG_FLAGS if flag.key != "control"),
    _Flag("distances", "FILE", "The distance that each vehicle ran in each period."),
    _Flag("period", "month|quarter|four_weeks|year", "The reporting period."),
    _Flag("target", "X", "The distance between failures to aim for, or else the time."),
    _Flag("reference_group", "NAME", "The group or class to compare the others with."),
    _Flag("forecast_horizon", "X", "How far to forecast, in the log's unit."),
    _Flag("confidence", "P", "That of the intervals, such as 0.9."),
)
review = _command("fleet_review", _FLAGS, "Review a fleet from its log: how are we doing?")
