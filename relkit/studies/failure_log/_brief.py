"""The first page of the study `failure_log`."""

import math
from collections.abc import Iterator
from typing import Any

from matplotlib.figure import Figure

from relkit._showing.text import counted, span, supported
from relkit.estimates import Bounded
from relkit.reading import FailureLog
from relkit.studies import Result
from relkit.studies._brief import Brief, KeyFigure, origin
from relkit.studies._exhibit import sentences
from relkit.studies._inputs import holds_example
from relkit.studies.failure_log import _plots
from relkit.studies.failure_log._analysis import SIMULATED, SIMULATED_LOGS, Details
from relkit.studies.failure_log._parameters import Parameters
from relkit.studies.failure_log._sentences import listed
from relkit.studies.failure_log._subsystem import Subsystem, repeat_share

Run = Result[Parameters, Details]
_MOST_NAMED = 2


def brief(run: Run) -> Brief:
    found = run.details
    parts = [part for part in found.subsystems.values() if not part.is_control]
    controls = [part.name for part in found.subsystems.values() if part.is_control]
    apart = f"The shares of repeats leave out the control, {listed(controls)}."
    is_tested = any(part.clustering.p_value >= 0 for part in parts)
    share = repeat_share(parts) if is_tested else None
    return Brief(
        sentences(log_subject(run.parameters, found.log), apart * bool(controls)),
        _headline(parts, share),
        list(_figures(found, parts, share)),
        lambda: _chart(found, parts),
        list(_steps(found, parts, share)),
    )


def log_subject(given: Any, log: FailureLog, one: str = "vehicle", many: str = "") -> str:
    """What a log holds, and where it is from. `given` are the parameters that read it."""
    text = f"{counted(len(log.failures), 'failure')} of {counted(len(log.vehicles), one, many)}"
    if log.whole_days:
        first, last = _plots.moments(log, log.vehicles[["start", "end"]].to_numpy().T)
        text += f", from {first.min()} to {last.max()}"
    kinds = [str(name) for name in log.failures["subsystem"].unique()]
    column = log.account.columns.get("subsystem")
    counting = f"All {len(kinds):,} kinds in '{column}' are counted." * (len(kinds) > 1)
    return sentences(
        SIMULATED * holds_example(given.data, *SIMULATED_LOGS),
        f"{text}.",
        f"Only failures in {listed(kinds)} count." if given.subsystems and kinds else counting,
        origin(given, log.account),
    )


def repeats_figure(share: Bounded) -> KeyFigure:
    """The range of the secondary failures, as a share of all."""
    basis = f"of all failures; {'' if share.estimate else 'no '}clear evidence"
    return KeyFigure("Repeats beyond chance", share._replace(estimate=math.nan), "%", basis, _whole)


def _headline(parts: list[Subsystem], share: Bounded | None) -> str:
    clear = [part.name for part in parts if part.is_clustered]
    if share and clear:
        where = f", with the most in {listed(clear[:1])}" * (len(parts) > 1)
        return (
            f"Between {_whole(share.lower)} and {_whole(share.upper)} of the failures are repeats "
            f"that chance does not explain{where}."
        )
    if share:
        return (
            "The log shows no clear sign of repairs that fail to hold: repeats beyond chance are "
            f"at most {_whole(share.upper)} of the failures."
        )
    if clear:
        return (
            f"Failures come back more often than chance explains in {listed(clear)}, but the log "
            "is too thin to say so of most of the work."
        )
    return "This log cannot show whether the repairs hold."


def _figures(found: Details, parts: list[Subsystem], share: Bounded | None) -> Iterator[KeyFigure]:
    log, lead = found.log, found.lead
    failing = f"of {counted(log.failures['vehicle'].nunique(), 'vehicle')}"
    yield KeyFigure.exact("Failures", len(log.failures), failing)
    has_rate = lead.failures > 1 and lead.between.value > 0
    if has_rate:
        of = f"{lead.name[:30]}: " * (len(found.subsystems) > 1)
        between = Bounded(lead.between.value, *lead.between.interval)
        yield KeyFigure(f"{of}between a vehicle's failures", between, log.unit or "")
    if share:
        yield repeats_figure(share)
    if share and share.estimate:
        saved = _count([part for part in parts if part.is_clustered], 0.5)
        yield KeyFigure("Failures avoided by halving the clear repeats", saved, basis="in this log")
    if not (share and has_rate):
        yield KeyFigure.exact("Vehicles", len(log.vehicles), "with or without failures")
    if not (share or has_rate):
        yield KeyFigure.exact("Rows used", log.account.used, f"of {log.account.rows:,}")


def _chart(found: Details, parts: list[Subsystem]) -> tuple[Figure, str]:
    if any(part.repeats for part in parts):
        return _plots.repeats(parts), "The failures, and how many of them are repeats."
    caption = "The failures of an average vehicle so far. A straight line is a steady rate."
    return _plots.cumulative(found.log, parts[:1]), caption


def _steps(found: Details, parts: list[Subsystem], share: Bounded | None) -> Iterator[str]:
    clear = [part for part in parts if part.is_clustered]
    if clear:
        yield (
            "Pull the work orders listed under “Vehicles, shops and jobs”. A poor repair, a fault "
            "that comes and goes, and one event logged twice all look alike in a log."
        )
    for part in clear[:_MOST_NAMED]:
        count, where = _count([part]), f" in {listed([part.name])}" * (len(parts) > 1)
        yield (
            f"Find out why failures come back{where}: {span(count, supported(count))} of "
            f"{part.failures:,} are repeats beyond chance."
        )
    if shops := [group.name for group in found.groups or () if group.stands_out]:
        yield f"Ask why repairs come back more often in {listed(shops)} than elsewhere."
    if found.planned and found.planned.excess.interval[0] > 0:
        yield "Check the planned work: failures follow it more often than chance explains."
    if clear:
        return
    if share is None:
        yield "Gather a longer log, of several vehicles, with a row and a date for each failure."
    elif share.upper > 0.1:
        yield "Do not take the repairs as proved sound. A longer log would narrow the range."
    else:
        yield "Look elsewhere than the repairs for fewer failures. A fleet review shows where."


def _count(parts: list[Subsystem], part_of: float = 1) -> Bounded:
    """The range of the secondary failures, or of a part of them."""
    ends = (sum(part.secondaries_range[end] for part in parts) for end in (0, 1))
    return Bounded(math.nan, *(float(f"{round(part_of * end):.2g}") for end in ends))


def _whole(share: float) -> str:
    return f"{share:.1%}" if 0.0005 < share < 0.01 else f"{share:.0%}"
