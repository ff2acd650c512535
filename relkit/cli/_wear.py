"""The command that works straight from measurement cards."""

from relkit.cli._own_data import _ANY_TABLE, _command, _Flag

_FLAGS = (
    _Flag("columns.part", "COLUMN", "Which part or place, such as vehicle and position.", True),
    _Flag("columns.time", "COLUMN", "When: a date, an odometer reading or an age."),
    _Flag("columns.reading", "COLUMN", "What was measured.", True),
    _Flag("columns.group", "COLUMN", "The material, supplier or other group to compare."),
    _Flag("columns.date", "COLUMN", "The date, beside a distance."),
    _Flag("columns.remark", "COLUMN", "Words such as 'replaced' or 'scrapped'."),
    _Flag("limit", "X", "The reading at which a part is worn out. Required."),
    _Flag("new", "X", "The reading of a new part."),
    _Flag("time_kind", "date|age|odometer", "What the times are."),
    _Flag("inspection_interval", "TIME", "From a part's last reading to its next inspection."),
    _Flag("monthly_usage", "TIME", "How far a part runs in a month."),
    _Flag("reference_group", "NAME", "The group that the others are compared with."),
    *_ANY_TABLE,
)

wear = _command(
    "wear", _FLAGS, "Follow parts' wear on measurement cards: which to renew, and when?"
)
