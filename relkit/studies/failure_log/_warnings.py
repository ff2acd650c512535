"""What a log cannot support, in words."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit._showing.text import counted
from relkit._showing.warnings import Grave, Slight, reworded
from relkit.studies.failure_log._histories import Observation
from relkit.studies.failure_log._parameters import Parameters
from relkit.studies.failure_log._sentences import amount, listed
from relkit.studies.failure_log._subsystem import Subsystem

_FEW_FAILURES = 50


def warnings(
    parts: Sequence[Subsystem], observation: Observation, parameters: Parameters
) -> Iterator[str]:
    """What the log cannot support. Each warning is given once, naming its subsystems."""
    estimated = [(part, part.repeats) for part in parts if part.repeats]
    trending = [part for part in parts if part.has_trend]
    cases = {
        Grave("There are too few failures{} for a firm answer (under 50)."): [
            part for part in parts if part.history.failures < _FEW_FAILURES
        ],
        Grave(
            "Primary and secondary failures cannot be told apart{}: no failure has a quiet spell "
            "longer than the cut-off on both sides. Give a longer log or a shorter `cutoff`."
        ): [part for part in parts if not part.repeats and not observation.is_tallied],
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
        "The surplus of repeats{} goes on past the `cutoff` given, so `primary_share` depends on "
        "that choice and its interval is too narrow. Rely on the range, or leave `cutoff` out.": [
            part
            for part, repeats in estimated
            if parameters.cutoff is not None
            and part.share_range[0] < repeats.primary_share_interval[0] - 0.02
            and part.survey
            and part.survey.pattern != "unclear"
        ],
        Slight(
            "The control does not narrow the range{}: it has too few events on the vehicles that "
            "failed, or they do not follow their use."
        ): [
            part
            for part in parts
            if part.is_controlled and part.is_open and part.survey and not part.survey.is_narrowed
        ],
        Grave(
            "Most secondary failures{} come with no delay. Check whether one event was logged more "
            "than once."
        ): [part for part in parts if part.is_clustered and part.same_day_part > 0.5],
    }
    for text, named in cases.items():
        if named:
            where = f" in {listed([p.name for p in named])}" * (len(parts) > 1)
            # What is grave for the log is less so for a small part of it.
            is_most = 2 * sum(p.failures for p in named) > sum(p.failures for p in parts)
            yield reworded(text, text.format(where)) if is_most else Slight(text.format(where))
    if observation.is_tallied:
        yield Grave(
            "Rows count several failures each, so the gaps between them are not known and no "
            "primary share is given. It needs a row for each failure."
        )
    if observation.has_releases:
        yield from about_releases(observation)
    yield from _about_observation(parts, observation)


def about_releases(observation: Observation) -> Iterator[str]:
    """Whether the dates of release can be those of a return to service."""
    failures = observation.log.failures
    every = observation.repairs(np.arange(len(failures)))
    opened = pd.Series(every.history.time, every.lines).reindex(failures.index).ffill()
    if (later := int((failures["time"] > opened).sum())) > max(len(failures) / 10, 10):
        yield (
            f"{later:,} of {len(failures):,} failures were reported while an earlier job of that "
            "vehicle was still open, and count as part of its outage. If vehicles run while their "
            "orders are open, that hides repeats: set `columns.released: none`."
        )
    if (unknown := int(failures["released"].isna().sum())) > max(len(failures) / 10, 10):
        yield (
            f"{unknown:,} of {len(failures):,} failures have no release, and are taken to have "
            "been put right at once. If not, their days in the shop hide secondary failures."
        )


def _about_observation(parts: Sequence[Subsystem], observation: Observation) -> Iterator[str]:
    windows, within = observation.windows, amount(observation.cutoff, observation.log.unit)
    if (
        any(part.repeats for part in parts)
        and (windows["end"] - windows["start"]).max() < 8 * observation.cutoff
    ):
        yield f"The log is short beside the cut-off of {within}, so the primary share may be low."
    if observation.log.whole_days and (absent := observation.absentees()):
        yield Grave(
            f"{counted(absent, 'vehicle')} of {len(windows):,} seem to have joined late or "
            "left early. Their absence counts as service without failure, which makes their "
            "failures look clustered. Give a `register` with dates, or set `in_service: "
            "first_to_last`."
        )
    busiest = max(parts, key=lambda part: part.history.failures)
    step = _rounding_step(busiest.cumulative.time)
    # Rounding puts a share of about step / (2 × mean gap) of the failures on the step of another.
    if busiest.repeats and step - observation.whole_steps > busiest.between.value / 25:
        yield Grave(
            f"The times seem to be rounded to about {amount(step, observation.log.unit)}. "
            "Failures on one step then pass for repeats, and the primary share may be too low. "
            "Give finer times, or ages in whole steps (1, 2, 3, …) with a `cutoff` of 1 or "
            "more."
        )
    yield from about_unseen(parts, observation)


def about_unseen(parts: Sequence[Subsystem], observation: Observation) -> Iterator[str]:
    """Whether vehicles, or stretches of service, are missing for want of a failure."""
    counts = parts[0].history.per_owner(sum(part.history.counts for part in parts)).astype(int)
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
        yield Grave(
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
