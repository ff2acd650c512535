"""A fit with its bounds and tests, for all the failures or for each mode."""

from dataclasses import dataclass, replace

from relkit._progress import tracked
from relkit._text import counted
from relkit.errors import InputError, suggestion
from relkit.lives import (
    LAWS,
    Bounded,
    GoodnessOfFit,
    LifeBounds,
    LifeFit,
    Lives,
    fit_law,
    goodness_of_fit,
    rank_laws,
)
from relkit.lives._fit import LEAST_FOR_A_SHAPE
from relkit.studies.life_data._parameters import Parameters

_SINGLE_CAUSES = [law for law in LAWS if law != "weibull_exponential"]


@dataclass(frozen=True)
class Assessment:
    """A fit, and what can be said of it. `untested` is the reason, if `tests` is None."""

    fit: LifeFit
    bounds: LifeBounds
    b10: Bounded
    mean_life: Bounded
    tests: GoodnessOfFit | None
    untested: str

    @property
    def rejected(self) -> bool:
        """Whether either test rejects the law at the 5% level."""
        tests = self.tests
        return tests is not None and min(tests.ks.p_value, tests.chi_square.p_value) <= 0.05


def assess(fit: LifeFit, confidence: float, *, resamples: int = 0, seed: int = 1) -> Assessment:
    """Bound a fit, and test it unless `resamples` is 0."""
    bounds = fit.bounds(confidence)
    tests, untested = None, "The tests of fit are turned off."
    if resamples:
        try:
            tests, untested = (
                goodness_of_fit(fit.lives, fit.law, resamples=resamples, seed=seed),
                "",
            )
        except InputError as refusal:
            untested = str(refusal)
    return Assessment(fit, bounds, bounds.b_life(10), bounds.mean_life, tests, untested)


def assess_modes(lives: Lives, given: Parameters, wear: list[str]) -> dict[str, Assessment]:
    """Each mode by itself, with the other modes' failures as suspensions."""
    found = {}
    for mode in tracked(lives.modes, "Failure modes"):
        own = lives.of_mode(mode)
        if mode in given.mode_laws:
            try:
                fit = _fit(own, given.mode_laws[mode])
            except InputError as refusal:
                raise InputError(f"mode_laws.{mode}: {refusal}") from None
        elif given.law == "weibull_exponential":
            fit = _fit_or_constant_rate(own, "weibull" if mode in wear else "exponential")
        else:
            fit = _fit_or_constant_rate(own, given.law)
        found[mode] = assess(fit, given.confidence, resamples=given.resamples, seed=given.seed)
    return found


def require_known(key: str, names: list[str], known: list[str], kind: str) -> None:
    """Refuse a key that names a mode or a cause which the data do not have."""
    for name in names:
        if name not in known:
            mend = suggestion(name, known) if known else "Name a column of modes in `columns.mode`."
            raise InputError(f"{key}: there is no {kind} '{name}'. {mend}")


def _fit(lives: Lives, law: str) -> LifeFit:
    return rank_laws(lives, _SINGLE_CAUSES).best if law == "best" else fit_law(lives, law)


def _usual_or_best(lives: Lives) -> LifeFit:
    """Among a mode's few failures, a slight lead over the Weibull law is chance."""
    close = rank_laws(lives, _SINGLE_CAUSES).contenders
    return next((fit for fit in close if fit.law == "weibull"), close[0])


def _fit_or_constant_rate(lives: Lives, law: str) -> LifeFit:
    """A rare mode must still count among the causes, and a shape from so little would be wild."""
    if law == "exponential" or lives.failures >= LEAST_FOR_A_SHAPE:
        try:
            return _usual_or_best(lives) if law == "best" else fit_law(lives, law)
        except InputError:
            pass
    fit = fit_law(lives, "exponential")
    reason = f"No shape can be fitted to its {counted(lives.failures, 'failure')}"
    return replace(fit, warnings=(f"{reason}, so it is given a constant rate.",))
