"""From lives to the figures of the headline."""

from dataclasses import dataclass

from relkit._computing.progress import tracked
from relkit.errors import InputError
from relkit.lives import (
    LifeBounds,
    LifeFit,
    Lives,
    Ranking,
    fit_known_shape,
    fit_wear_and_random,
    rank_laws,
    wear_mode,
)
from relkit.lives._bounds import spanning
from relkit.lives._fit import LEAST_FOR_A_SHAPE
from relkit.lives._ranking import across_laws
from relkit.lives._rounding import Rounding, heaps_of, rounding_of, with_slack
from relkit.lives._together import Together, together
from relkit.studies.life_data._assessment import Assessment, ModeFit, assess_within, fit_modes
from relkit.studies.life_data._parameters import Parameters


@dataclass(frozen=True)
class Conclusion:
    """What the study makes of some lives.

    Attributes
    ----------
    whole
        The headline, and the one law fitted to all failures.
    unsettled
        The modes for which the data cannot choose a law.
    rounding
        How the ages seem rounded, if that matters. Only `law: best` acts on it.
    heaps
        The number of ages at which the failures crowd, if that matters and no rounding explains it.
    sources
        The fits or rankings whose laws, acting together, give the headline.
    """

    whole: Assessment
    modes: dict[str, Assessment]
    unsettled: list[str]
    ranking: Ranking
    wear: list[str]
    rounding: Rounding | None
    heaps: int
    sources: list[LifeFit | Ranking]


def conclude(lives: Lives, given: Parameters) -> Conclusion:
    """Fit and rank the laws, and assess the chosen one and each mode."""
    best, rounding = given.law == "best", rounding_of(lives)
    heaps = 0 if rounding else heaps_of(lives)
    if best and rounding:
        lives = rounding.weibull.lives
    ranking = Ranking((), {}) if given.shape and not lives.failures else rank_laws(lives)
    several, wear = len(lives.modes) > 1, given.wear_modes
    if several and not wear and given.law == "weibull_exponential":
        wear = [wear_mode(lives)]
    fit = _labelled(lives, wear) if wear else _chosen(lives, ranking, given)
    by_mode = fit_modes(lives, given, wear) if several or given.mode_laws else {}
    if best and not by_mode:
        bounds = across_laws(fit, ranking, given.confidence)
    else:
        bounds = fit.bounds(given.confidence)
    if best and by_mode:
        bounds = together(_parts(lives, by_mode, given), bounds.parameters)

    def assessed(fit: LifeFit, bounds: LifeBounds) -> Assessment:
        bounds = with_slack(bounds, rounding.slack) if best and rounding else bounds
        return assess_within(fit, bounds, given.resamples, given.seed)

    modes = {name: assessed(*by_mode[name][:2]) for name in tracked(list(by_mode), "Failure modes")}
    unsettled = [name for name, mode in by_mode.items() if not mode.settled]
    sources = _sources(lives, by_mode, given) if best and by_mode else [ranking if best else fit]
    whole = assessed(fit, bounds)
    return Conclusion(whole, modes, unsettled, ranking, wear, rounding, heaps, sources)


def _rare(modes: dict[str, ModeFit], given: Parameters) -> list[str]:
    return [
        name
        for name, mode in modes.items()
        if mode.fit.lives.failures < LEAST_FOR_A_SHAPE and name not in given.mode_laws
    ]


def _sources(lives: Lives, modes: dict[str, ModeFit], given: Parameters) -> list[LifeFit | Ranking]:
    """As in `_parts`, the rare modes count as one, if they then have failures enough for a law."""
    rare = _rare(modes, given)
    sources = {
        name: mode.fit if name in rare else mode.ranking or mode.fit for name, mode in modes.items()
    }
    if sum(modes[name].fit.lives.failures for name in rare) < LEAST_FOR_A_SHAPE:
        return list(sources.values())
    return [rank_laws(lives.of_mode(*rare)), *(sources[name] for name in modes if name not in rare)]


def _parts(lives: Lives, modes: dict[str, ModeFit], given: Parameters) -> list[LifeBounds]:
    """The modes' bounds, with the rare ones bounded as one: apart, they would allow anything."""
    if len(rare := _rare(modes, given)) < 2:
        return [mode.bounds for mode in modes.values()]
    ranking = rank_laws(lives.of_mode(*rare))
    law = Together(tuple(modes[name].fit.distribution for name in rare))
    group = spanning(
        [
            LifeBounds(given.confidence, {}, [law]),
            across_laws(ranking.best, ranking, given.confidence),
        ]
    )
    return [group, *(mode.bounds for name, mode in modes.items() if name not in rare)]


def _labelled(lives: Lives, wear: list[str]) -> LifeFit:
    if set(wear) == set(lives.modes):
        raise InputError("wear_modes: every mode is named. Leave one for the random cause.")
    return fit_wear_and_random(lives, wear)


def _chosen(lives: Lives, ranking: Ranking, given: Parameters) -> LifeFit:
    if given.shape:
        return fit_known_shape(lives, given.shape)
    if (law := given.law) in ranking.refused:
        raise InputError(f"law: {ranking.refused[law]}")
    return ranking.best if law == "best" else next(fit for fit in ranking.fits if fit.law == law)
