"""The answer and the warnings, in words."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from relkit._arrays import Floats
from relkit._text import counted, number
from relkit.studies.failure_log._histories import Observation
from relkit.studies.failure_log._subsystem import Subsystem

_MOST_DESCRIBED = 5
_FEW_FAILURES = 50


def answer(parts: Sequence[Subsystem], observation: Observation) -> Iterator[str]:
    """The answer, for subsystems in order of their secondary failures."""
    within = _amount(observation.cutoff, observation.log.unit)
    clustered = [part for part in parts if part.is_clustered]
    if len(parts) > 1 and clustered:
        secondaries = sum(part.secondaries.value for part in clustered)
        failures = sum(part.history.failures for part in clustered)
        yield (
            f"There is clear evidence of secondary failures in {len(clustered):,} of "
            f"{len(parts):,} subsystems. There, about {secondaries:,.0f} of {failures:,} "
            f"failures ({secondaries / failures:.1%}) are secondary, and halving them would have "
            f"avoided about {secondaries / 2:,.0f}."
        )
    elif len(parts) > 1:
        yield "No subsystem shows clear evidence of secondary failures."
    for part in parts[:_MOST_DESCRIBED]:
        label = "" if part.name == "all" and len(parts) == 1 else f"{part.name}: "
        yield label + _describe(part, observation.log.unit, observation.log.mileage_unit)
    if len(parts) > _MOST_DESCRIBED:
        yield f"The tables have {counted(len(parts) - _MOST_DESCRIBED, 'more subsystem')}."
    yield (
        f"A failure is called secondary if it follows another within {within}, beyond what that "
        "vehicle's own rate explains. Such clustering is not proof of poor repair: an "
        "intermittent fault, a hard duty or one event logged twice looks the same. Days that "
        "a vehicle stands under repair hide some secondary failures; a depot plan allows for them."
    )


def _describe(part: Subsystem, unit: str | None, mileage_unit: str | None) -> str:
    history, p_value = part.history, part.clustering.p_value
    vehicles = counted(history.failing, "vehicle")
    text = f"{counted(history.failures, 'failure')} of {vehicles}"
    if history.failures > 1 and not math.isnan(part.between.value):
        text += f", one every {_amount(part.between.value, unit)}"
        if part.mileage and part.mileage.between.value > 0 and mileage_unit != unit:
            text += f" or {_amount(part.mileage.between.value, mileage_unit)}"
        text += " per vehicle"
    if part.repeats is None:
        return f"{text}. The log cannot tell how many are secondary."
    low, high = part.repeats.primary_share_interval
    text += f". {part.repeats.primary_share:.1%} are primary (95% interval {low:.1%} to {high:.1%})"
    if math.isnan(p_value):
        doubt = ", and its trend may explain the rest" if part.has_trend else ""
        return f"{text}; clustering cannot be tested on one vehicle{doubt}."
    chance = "p ≤ 0.001" if p_value <= 0.001 else f"p = {p_value:.2g}"
    if part.level < p_value <= 0.05:
        return f"{text}. Failures cluster ({chance}), but among several tests that may be luck."
    if p_value <= 0.05 and not part.is_clustered:
        return (
            f"{text}. Failures cluster ({chance}), but the interval allows for no secondary ones."
        )
    if not part.is_clustered:
        return f"{text}, with no clear evidence of secondary failures ({chance})."
    text += f" and about {number(round(part.secondaries.value))} secondary ({chance})"
    if history.whole_days and unit == "days" and not math.isnan(part.same_day_part):
        text += f", {part.same_day_part:.0%} of them on the same day as the failure before"
    return f"{text}."


def _amount(value: float, unit: str | None) -> str:
    rounded = float(f"{value:.3g}")
    if rounded == 1 and unit in ("hours", "days", "weeks", "months", "years", "cycles", "miles"):
        return f"1 {unit[:-1]}"
    return f"{rounded:,.12g} {unit or 'units'}"


def warnings(parts: Sequence[Subsystem], observation: Observation) -> Iterator[str]:
    """What the log cannot support. Each warning is given once, naming its subsystems."""
    estimated = [(part, part.repeats) for part in parts if part.repeats]
    trending = [part for part in parts if part.has_trend]
    cases = {
        "There are too few failures{} for a firm answer (under 50).": [
            part for part in parts if part.history.failures < _FEW_FAILURES
        ],
        "Primary and secondary failures cannot be told apart{}: no failure has a quiet spell "
        "longer than the cut-off on both sides. Give a longer log or a shorter `cutoff`.": [
            part for part in parts if not part.repeats and not observation.is_tallied
        ],
        "Over a tenth of the failures{} are of vehicles that were never quiet for the cut-off, or "
        "observed only briefly, and the primary share rests on the others. Try a shorter "
        "`cutoff`.": [
            part
            for part, repeats in estimated
            if repeats.unresolved_failures > part.history.failures / 10
        ],
        "There is a rising trend in failures{}. The rates given are averages over the log, and "
        "wear-out can pass for secondary failures.": [
            part for part in trending if part.trend.laplace > 0
        ],
        "There is a falling trend in failures{}. The rates given are averages over the log, and "
        "early failures can pass for secondary ones.": [
            part for part in trending if part.trend.laplace < 0
        ],
        "Most secondary failures{} come with no delay. Check whether one event was logged more "
        "than once.": [part for part in parts if part.is_clustered and part.same_day_part > 0.5],
    }
    for text, named in cases.items():
        if named:
            yield text.format(f" in {listed([p.name for p in named])}" if len(parts) > 1 else "")
    if observation.is_tallied:
        yield (
            "Rows count several failures each, so the gaps between them are not known and no "
            "primary share is given. It needs a row for each failure."
        )
    yield from _about_observation(parts, observation)


def _about_observation(parts: Sequence[Subsystem], observation: Observation) -> Iterator[str]:
    windows, within = observation.windows, _amount(observation.cutoff, observation.log.unit)
    if (
        any(part.repeats for part in parts)
        and (windows["end"] - windows["start"]).max() < 8 * observation.cutoff
    ):
        yield f"The log is short beside the cut-off of {within}, so the primary share may be low."
    if observation.log.whole_days and (absent := observation.absentees()):
        yield (
            f"{counted(absent, 'vehicle')} of {len(windows):,} seem to have joined late or left "
            "early. Their absence counts as service without failure, which makes their failures "
            "look clustered. Give a `register` with dates, or set `in_service: first_to_last`."
        )
    busiest = max(parts, key=lambda part: part.history.failures)
    step = _rounding_step(busiest.cumulative.time)
    # Rounding puts a share of about step / (2 × mean gap) of the failures on the step of another.
    if busiest.repeats and step - observation.whole_steps > busiest.between.value / 25:
        yield (
            f"The times seem to be rounded to about {_amount(step, observation.log.unit)}. "
            "Failures on one step then pass for repeats, and the primary share may be too low. "
            "Give finer times, or ages in whole steps (1, 2, 3, …) with a `cutoff` of 1 or more."
        )
    counts = busiest.history.per_owner(sum(part.history.counts for part in parts)).astype(int)
    none, once, twice = np.bincount(counts, minlength=3)[:3]
    # Chao's lower bound on the number of vehicles that happened not to fail.
    unseen = once * (once - 1) / (2 * twice + 2) - none
    # Beside vehicles that all fail often, those seen once are strays, of which the reader warns.
    sparse = np.count_nonzero(counts > 6) <= 3 * np.count_nonzero((counts > 1) & (counts <= 6))
    if (
        unseen > max(len(counts) / 5, 10)
        and sparse
        and not observation.log.vehicles["listed"].all()
    ):
        yield (
            f"{once:,} of {len(counts):,} vehicles failed only once, so others probably never "
            "failed and are not in the log. If so, the rates per vehicle are too high. Give a "
            "`register` of the fleet, or an end row for each vehicle."
        )
    uncounted = sum(np.count_nonzero(~part.history.is_counted) for part in parts)
    if uncounted > counts.sum() / 10:
        yield (
            f"{uncounted:,} of {counts.sum():,} failures merely mark where a vehicle's observation "
            "starts or ends. The rates and the mean cumulative function leave them out, and are "
            "rough. Start and end rows, or `observed_to`, would mend that."
        )


def _rounding_step(times: Floats) -> float:
    """The spacing of distinct times, if they lie on a grid such as weeks or months; else 0."""
    spacings = np.diff(times)
    least = spacings[spacings <= 1.15 * spacings.min(initial=np.inf)]
    return float(np.median(least)) if len(least) >= max(5, len(spacings) / 4) else 0.0


def listed(names: Sequence[str]) -> str:
    """The first few names, and a count of the rest."""
    shown = ", ".join(f"'{name[:60]}'" for name in names[:_MOST_DESCRIBED])
    rest = len(names) - _MOST_DESCRIBED
    return f"{shown} and {rest:,} more" if rest > 0 else shown
