"""A fit with its bounds and tests, for all the failures or for each mode."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from relkit._computing.progress import tracked
from relkit._showing.text import counted, number
from relkit.distributions import Law
from relkit.errors import InputError, suggestion
from relkit.lives import (
    LAWS,
    Bounded,
    GoodnessOfFit,
    LifeBounds,
    LifeFit,
    Lives,
    Ranking,
    fit_known_shape,
    fit_law,
    goodness_of_fit,
    rank_laws,
)
from relkit.lives._fit import LEAST_FOR_A_SHAPE, fit_given_shape
from relkit.lives._known_shape import KnownShapeFit
from relkit.lives._ranking import across_laws, rejects, unrejected
from relkit.studies.life_data._parameters import Parameters

_SINGLE_CAUSES = [law for law in LAWS if law != "weibull_exponential"]


@dataclass(frozen=True)
class Assessment:
    """A fit, and what can be said of it. `untested` is the reason, if `tests` is None.

    Under `law: best`, `bounds`, `b10` and `mean_life` allow for the choice of law. For all failures
    of several modes they are then the figures of the modes together, and not those of `fit`.
    """

    fit: LifeFit
    bounds: LifeBounds
    b10: Bounded
    mean_life: Bounded
    tests: GoodnessOfFit | None
    untested: str

    @property
    def distribution(self) -> Law:
        """The law that gives the estimates: the fit's, or that of the modes together."""
        return self.bounds._laws[0]

    @property
    def rejected(self) -> bool:
        """Whether either test rejects the law at the 5% level."""
        tests = self.tests
        return tests is not None and min(tests.ks.p_value, tests.chi_square.p_value) <= 0.05


class ModeFit(NamedTuple):
    """A mode's law. It is `settled` if it was named, or if the data reject every other.

    `ranking` holds the laws that it was chosen from, if it was.
    """

    fit: LifeFit
    bounds: LifeBounds
    settled: bool
    ranking: Ranking | None = None


def assess(fit: LifeFit, confidence: float, *, resamples: int = 0, seed: int = 1) -> Assessment:
    """Bound a fit, and test it unless `resamples` is 0."""
    return assess_within(fit, fit.bounds(confidence), resamples, seed)


def assess_within(fit: LifeFit, bounds: LifeBounds, resamples: int, seed: int) -> Assessment:
    """As `assess`, with the bounds given."""
    tests, untested = None, "The tests of fit are turned off."
    if isinstance(fit, KnownShapeFit):
        untested = "No test of fit is made of a law whose shape is given."
    elif resamples:
        try:
            tests, untested = (
                goodness_of_fit(fit.lives, fit.law, resamples=resamples, seed=seed),
                "",
            )
        except InputError as refusal:
            untested = str(refusal)
    return Assessment(fit, bounds, bounds.b_life(10), bounds.mean_life, tests, untested)


def fit_modes(lives: Lives, given: Parameters, wear: list[str]) -> dict[str, ModeFit]:
    """Each mode by itself, with the other modes' failures as suspensions."""
    found = {}
    for mode in tracked(lives.modes, "Failure modes"):
        own, law = lives.of_mode(mode), given.mode_laws.get(mode, given.law)
        if law == "best":
            ranking = rank_laws(own, _SINGLE_CAUSES)
            fit = ranking.best if mode in given.mode_laws else _usual_or_best(ranking, lives)
            settled = unrejected(ranking, given.confidence) == [fit] and len(ranking.fits) > 1
            found[mode] = ModeFit(
                fit, across_laws(fit, ranking, given.confidence), settled, ranking
            )
            continue
        if given.shape:
            fit = fit_known_shape(own, given.shape)
        elif mode in given.mode_laws:
            try:
                fit = fit_law(own, law)
            except InputError as refusal:
                raise InputError(f"mode_laws.{mode}: {refusal}") from None
        elif law == "weibull_exponential":
            fit = _fit_or_constant_rate(own, "weibull" if mode in wear else "exponential")
        else:
            fit = _fit_or_constant_rate(own, law)
        found[mode] = ModeFit(fit, fit.bounds(given.confidence), settled=True)
    return found


def free_shape(ranking: Ranking, confidence: float) -> Bounded | None:
    """The Weibull shape that the data give by themselves, if they give one."""
    fit = next((fit for fit in ranking.fits if fit.law == "weibull"), None)
    return fit.bounds(confidence).parameters["shape"] if fit else None


def require_known(key: str, names: list[str], known: list[str], kind: str) -> None:
    """Refuse a key that names a mode or a cause which the data do not have."""
    for name in names:
        if name not in known:
            mend = suggestion(name, known) if known else "Name a column of modes in `columns.mode`."
            raise InputError(f"{key}: there is no {kind} '{name}'. {mend}")


def _usual_or_best(ranking: Ranking, pooled: Lives) -> LifeFit:
    """Among a mode's few failures, a slight lead over the Weibull law is chance."""
    close = ranking.contenders
    usual = next((fit for fit in close if fit.law == "weibull"), close[0])
    if usual.lives.failures >= LEAST_FOR_A_SHAPE and len(ranking.fits) > 1:
        return usual
    assumed = _with_assumed_shape(usual.lives, pooled)
    return usual if rejects(usual, assumed) else assumed


def _with_assumed_shape(lives: Lives, pooled: Lives) -> LifeFit:
    """A constant rate would spread a rare mode's late failures over every early age."""
    constant = _constant_rate(lives)
    try:
        shape = fit_law(pooled).parameters["shape"]
    except InputError:
        return constant
    fit = fit_given_shape(lives, shape)
    if not fit.log_likelihood > constant.log_likelihood - 1:  # a lead of 2 in AICc
        return constant
    mend = f"so it is given that of all failures, {number(shape)}."
    return replace(fit, warnings=(f"{_shapeless(lives)}, {mend}",))


def _fit_or_constant_rate(lives: Lives, law: str) -> LifeFit:
    """A rare mode must still count among the causes, and a shape from so little would be wild."""
    if law == "exponential" or lives.failures >= LEAST_FOR_A_SHAPE:
        try:
            return fit_law(lives, law)
        except InputError:
            pass
    return _constant_rate(lives)


def _constant_rate(lives: Lives) -> LifeFit:
    fit = fit_law(lives, "exponential")
    return replace(fit, warnings=(f"{_shapeless(lives)}, so it is given a constant rate.",))


def _shapeless(lives: Lives) -> str:
    return f"No shape can be fitted to its {counted(lives.failures, 'failure')}"
