"""The warnings: what the data cannot support."""

import math

from relkit._showing.text import bounded, counted, joined, number, rough
from relkit._showing.warnings import Grave, Slight
from relkit.lives import Lives
from relkit.lives._ranking import judged, rejects
from relkit.lives._rounding import MOST_STEPS, Rounding
from relkit.lives._together import Together
from relkit.studies.life_data._assessment import Assessment, free_shape
from relkit.studies.life_data._conclusion import Conclusion
from relkit.studies.life_data._decisions import NO_GROUP, Decisions, Groups
from relkit.studies.life_data._parameters import Parameters
from relkit.studies.life_data._phrases import p_values, percent, with_unit
from relkit.studies.life_data._values import reliabilities

_FEW_YOUNG = 10  # units observed before B10; they show one early failure on average
_FAR_WORSE = 10  # in AICc
_OFF_THE_DATA = 0.25  # of the units still working at the greatest age


def of_whole(found: Conclusion, unit: str, given: Parameters) -> list[str]:
    """Of the headline."""
    whole, best = found.whole, given.law == "best"
    if not whole.fit.lives.failures:
        return [
            Grave(
                "No unit has failed, so every figure rests on the given shape, and the more so the "
                f"farther it lies from the ages on record, which end at "
                f"{with_unit(whole.fit.lives.oldest, unit)}."
            )
        ]
    doubts = [_of_rounding(found.rounding, unit, given)] if found.rounding else []
    own = free_shape(found.ranking, given.confidence) if given.shape else None
    if own and given.shape and not own.lower <= given.shape <= own.upper:
        doubts.append(
            Grave(
                f"The data speak against the given shape of {given.shape:g}: by themselves they "
                f"give {bounded(own)}. The figures and bounds may mislead; try without `shape`."
            )
        )
    if found.heaps:
        doubts.append(
            Grave(
                f"The failures crowd at {counted(found.heaps, 'age')}, taken as exact. If these "
                "are rounded or come from inspections, the figures and bounds are wrong: give "
                "intervals in `columns.upper`."
            )
        )
    if not (best and found.modes):
        doubts += _of_fit(whole) + _of_choice(found, given) + _of_pooling(found, unit, given)
    oldest = whole.fit.lives.oldest
    if (working := float(whole.distribution.reliability(oldest))) > _OFF_THE_DATA:
        beyond = "B10 and the mean life rest" if working > 0.9 else "The mean life rests"
        holding = "the law holding beyond it, which the bounds do not allow for"
        if best:
            holding = "one of the fitted laws holding beyond it: the bounds allow for no other"
        doubt = (
            f"By the fit, {percent(working)} of units outlast {with_unit(oldest, unit)}, the "
            f"greatest age on record. {beyond} on {holding}."
        )
        doubts.append(Grave(doubt) if working > 0.9 else doubt)
    if max(given.ages, default=0) > oldest:
        doubts.append(
            Slight(f"The reliability at ages beyond {with_unit(oldest, unit)} is extrapolated.")
        )
    return doubts + _of_late_entry(whole, unit)


def of_modes(modes: dict[str, Assessment], lives: Lives, unnamed: str) -> list[str]:
    """Of each mode."""
    found = [f"Mode '{n}': {doubt}" for n, mode in modes.items() for doubt in _of_fit(mode)]
    if unnamed in modes:
        found.append(
            f"The mode is missing for {counted(modes[unnamed].fit.lives.failures, 'failure')}, "
            f"fitted as '{unnamed}'. If they belong to the named modes, those look too long-lived."
        )
    if len(modes) > 1 and lives.in_interval.any():
        found.append(
            Slight(
                "Each mode's fit takes another mode's failure within an interval as a suspension "
                "at the middle of that interval. This is an approximation, good for short "
                "intervals."
            )
        )
    return found


def of_decisions(decided: Decisions, unit: str) -> list[str]:
    """Of the groups, the forecast and the ages of replacement."""
    found = _of_groups(decided.groups) if decided.groups else []
    if (forecast := decided.forecast) and forecast.beyond_data > 0.5:
        found.append(
            f"Of the failures forecast, {forecast.beyond_data:.0%} come beyond the greatest age on "
            "record, where only the law speaks."
        )
    groups = decided.groups.comparison.groups if decided.groups else {}
    unfailed = [f"'{name}'" for name, lives in groups.items() if not lives.failures]
    if forecast and decided.apart and 0 < len(unfailed) < len(groups):
        found.append(
            f"The forecast takes the groups with no failure ({joined(unfailed[:6])}) to be no "
            "worse than the worst of the others. Their own record cannot show that, if it is short."
        )
    if groups and not decided.apart and (forecast or decided.replacement):
        found.append(
            "The units fail in several ways, so the forecast and the age of replacement take all "
            "groups as one. For one group's, choose its rows with `keep_rows`."
        )
    for whose, replacement, lives in decided.replacements:
        named = f"Group '{whose}': the" if whose else "The"
        if replacement.age and replacement.age > lives.oldest:
            found.append(
                f"{named} best age of replacement lies beyond {with_unit(lives.oldest, unit)}, the "
                "greatest age on record, so it is extrapolated."
            )
        if replacement.age and replacement.saving.lower <= 0:
            found.append(
                f"{named} evidence is too weak to prove that replacing at the best age pays, at "
                "these prices. It may cost more than running to failure."
            )
    return found


def _of_groups(groups: Groups) -> list[str]:
    comparison = groups.comparison
    found = [
        f"Group '{name}': {doubt}" for name, own in groups.fits.items() for doubt in _of_fit(own)
    ]
    if comparison.shapes_differ:
        found.insert(
            0,
            f"The groups' shapes differ (p = {comparison.shape_p_value:.2g}), so no one ratio of "
            "lives holds at every age. Go by each group's own fit.",
        )
    if unnamed := comparison.groups.get(NO_GROUP):
        found.append(
            f"The group is missing for {counted(unnamed.units, 'unit')}, compared as '{NO_GROUP}'. "
            "If they belong to the named groups, those groups' figures may be biased."
        )
    found += [
        Grave(
            f"Group '{name}' has only failures, while other groups have units still working. If "
            "its own were left out of the file, its lives come out too short."
        )
        for name, lives in comparison.groups.items()
        if lives.failures == lives.units
        and any(other.failures < other.units / 2 for other in comparison.groups.values())
    ]
    return found


def _of_rounding(rounding: Rounding, unit: str, given: Parameters) -> str:
    step, lives = rounding.step, rounding.weibull.lives
    grid = (
        f"whole {unit or 'numbers'}" if step == 1 else f"multiples of {step:,.7g} {unit}".rstrip()
    )
    mend = "Give intervals in `columns.upper` to settle it."
    if given.law != "best":
        bounds = rounding.weibull.bounds(given.confidence)
        return Grave(
            f"The ages of failure look rounded to {grid}, but a named law takes them as exact, "
            "which biases it and any forecast. As intervals, rounded up, they give a Weibull shape "
            f"of {bounded(bounds.parameters['shape'])} and a B10 of "
            f"{bounded(bounds.b_life(10), unit)}"
            ". Give intervals in `columns.upper`, or set `law: best`, which reads them so."
        )
    age = float(lives.upper[lives.in_interval].min())
    limit = f" Ages beyond {MOST_STEPS * step:,.7g} stay exact."
    return (
        f"The ages of failure were treated as rounded up to {grid}: a failure at {age:,.7g} lies "
        f"between {max(round(age / step) - 1, 0) * step:,.7g} and {age:,.7g}. As intervals, the "
        f"Weibull shape is {number(rounding.weibull.parameters['shape'])}."
        f"{limit * bool(lives.upper[lives.failed].max() > MOST_STEPS * step)} Were they rounded "
        f"another way, lives would be up to {rounding.slack:,.7g} longer, which the bounds on "
        f"lives and reliability allow for. {mend}"
    )


def _of_choice(found: Conclusion, given: Parameters) -> list[str]:
    fit, ranking = found.whole.fit, found.ranking
    if given.law != "best":
        own = next((ranked for ranked in ranking.fits if ranked.law == fit.law), ranking.best)
        gap = own.aicc - ranking.best.aicc
        if found.rounding or found.heaps or not _FAR_WORSE < gap < math.inf:
            return []
        return [
            Grave(
                f"The {ranking.best.title} law fits far better, by {gap:,.0f} in AICc. Consider "
                f"`law: {ranking.best.law}`."
            )
        ]
    if len(ranking.fits) == 1:
        return [
            Grave(
                f"Only the {fit.title} law could be fitted, so it is an assumption and not a "
                "finding. "
            )
            + next(iter(ranking.refused.values()))
        ]
    return [
        f"The {rival.title} law has no one best fit, so it was not chosen. But it follows the data "
        f"clearly better, and puts B10 at {rough(b10)}: go by the bounds, which allow for it."
        for rival in judged(ranking)
        if not rival.proper and rejects(rival, fit)
        if abs((b10 := float(rival.distribution.quantile(0.1))) / found.whole.b10.estimate - 1)
        > 0.02
    ]


def _of_pooling(found: Conclusion, unit: str, given: Parameters) -> list[str]:
    """Where one named law for all failures is at odds with the modes' own laws."""
    if len(found.modes) < 2:
        return []
    whole, law = found.whole, Together(tuple(mode.distribution for mode in found.modes.values()))
    b10 = float(law.quantile(0.1))
    figures = [
        (whole.b10, b10, f"a B10 of {with_unit(b10, unit)}"),
        (whole.mean_life, law.mean, f"a mean life of {with_unit(law.mean, unit)}"),
    ]
    for age, own in reliabilities(whole, given.ages):
        share = float(law.reliability(age))
        figures.append((own, share, f"{percent(share)} outlasting {with_unit(age, unit)}"))
    odds: list[str] = [
        Grave(
            f"The modes together give {words}, outside the bounds of this one law for all "
            "failures. `law: best` gives the figures of the modes together."
        )
        for own, value, words in figures
        if not own.lower <= value <= own.upper
    ]
    return odds[:1]


def _of_late_entry(whole: Assessment, unit: str) -> list[str]:
    lives = whole.fit.lives
    young = int(lives.count[lives.entry < whole.b10.estimate].sum())
    if young >= min(_FEW_YOUNG, lives.units / 2):
        return []
    seen = f"Only {young:,} of the {lives.units:,} units came under observation before the B10 life"
    if not young:
        seen = f"No unit was observed before {with_unit(float(lives.entry.min()), unit)}"
    return [
        Grave(
            f"{seen}, so B10 and the mean life are extrapolated. They rest on the law holding at "
            "earlier ages, which the bounds do not allow for: compare the laws in the ranking."
        )
    ]


def _of_fit(assessed: Assessment) -> list[str]:
    fit, bounds = assessed.fit, assessed.bounds.parameters
    found = list(fit.warnings)
    location = bounds.get("location")
    if fit.proper and location and location.lower == 0 < location.estimate:
        found.append(
            Slight(
                f"The data cannot fix a location: it may lie anywhere from 0 to "
                f"{number(location.upper)}, so they do not prove a failure-free period."
            )
        )
    lives = fit.lives
    tied = lives.count[(lives.lower == lives.upper) & (lives.upper == lives.upper.min())].sum()
    if location and location.estimate and tied >= 3:
        found.append(
            "Several units failed at the same earliest age. If ages are rounded or come from "
            "inspections, the location and B10 are biased: give intervals in `columns.upper`."
        )
    if "rate" in bounds and "shape" in bounds and bounds["rate"].estimate > 0:
        if bounds["rate"].lower == 0 or math.isinf(bounds["scale"].upper):
            found.append(
                "The data do not prove two causes: one alone lies within the bounds, so the "
                "split between `wear` and `random` is uncertain."
            )
        if bounds["shape"].estimate < 1:
            found.append("The Weibull cause has a shape under 1: it is early failure, not wear.")
    if assessed.rejected:
        found.append(
            Grave(
                f"The tests speak against the {fit.title} law ({p_values(assessed)}), so its "
                "figures and bounds may mislead. Look at the probability plot."
            )
        )
    return found
