"""The keys of results.json."""

import math
from typing import Any, NamedTuple

from relkit.distributions import Exponential, Gamma, Law, Lognormal, Weibull
from relkit.lives import Bounded, LifeFit, Lives, Ranking, Replacement, WeibullExponential
from relkit.lives._ranking import eligible, judged, unrejected
from relkit.reading import Account
from relkit.studies.life_data._assessment import Assessment, require_known
from relkit.studies.life_data._conclusion import Conclusion
from relkit.studies.life_data._decisions import Decisions, Groups
from relkit.studies.life_data._parameters import Parameters

_CAUSE_KEYS = {
    Exponential: ("rate",),
    Gamma: ("shape", "scale"),
    Lognormal: ("mu", "sigma"),
    Weibull: ("shape", "scale", "location"),
}


class Standing(NamedTuple):
    """A law's place in the ranking. Only `law: best` passes a verdict."""

    fit: LifeFit
    weight: float
    verdict: dict[str, str]


def counts(lives: Lives) -> dict[str, int]:
    """The units of each kind."""
    return {
        "units": lives.units,
        "failures": lives.failures,
        "suspensions": lives.units - lives.failures,
        "interval_failures": int(lives.count[lives.in_interval].sum()),
        "late_entries": int(lives.count[lives.entry > 0].sum()),
    }


def rows(account: Account) -> dict[str, Any]:
    """What became of the rows, and how they were read."""
    return {
        "total": account.rows,
        "used": account.used,
        "left_out": account.reasons,
        "columns": account.columns,
        "notes": account.notes,
    }


def of_fit(assessed: Assessment, given: Parameters) -> dict[str, Any]:
    """One fit. Every law has a shape, a scale and a location, beside its own parameters."""
    fit, bounds, tests = assessed.fit, assessed.bounds, assessed.tests
    usual: dict[str, float] = {}
    if isinstance(fit.distribution, Exponential):
        usual = {"shape": 1.0, "scale": fit.distribution.mean}
    elif isinstance(fit.distribution, Lognormal):
        usual = {"shape": fit.distribution.sigma, "scale": math.exp(fit.distribution.mu)}
    return {
        "law": fit.law,
        **usual,
        **fit.parameters,
        "location": fit.parameters.get("location", 0.0),
        "log_likelihood": fit.log_likelihood,
        "aicc": fit.aicc,
        "proper": fit.proper,
        "failures": fit.lives.failures,
        "bounds": {
            name: {"lower": found.lower, "upper": found.upper}
            for name, found in bounds.parameters.items()
        },
        "b10": assessed.b10._asdict(),
        "mean_life": assessed.mean_life._asdict(),
        "b_lives": [{"percent": p, **bounds.b_life(p)._asdict()} for p in given.b_lives],
        "reliability": [
            {"age": age, **found._asdict()} for age, found in reliabilities(assessed, given.ages)
        ],
        "ks": tests and tests.ks._asdict(),
        "chi_square": tests and tests.chi_square._asdict() | {"classes": tests.observed.size},
    }


def basis(found: Conclusion) -> dict[str, Any]:
    """What the figures of `law: best` rest on."""
    return {
        "modes_together": bool(found.modes),
        "rounded_to": found.rounding.step if found.rounding else None,
    }


def of_decisions(decided: Decisions, given: Parameters) -> dict[str, Any]:
    """Those that the keys ask for."""
    values = _of_groups(decided.groups, given) if decided.groups else {}
    if forecast := decided.forecast:
        names = ("horizon", "units", "expected", "lower", "upper", "replacements", "spares")
        values["forecast"] = {
            "law": decided.groups.comparison.law
            if decided.groups and decided.apart
            else decided.law,
            **{name: getattr(forecast, name) for name in (*names, "spares_chance", "beyond_data")},
            "most_at_risk": decided.at_risk.head(10).to_dict("records"),
        }
    if decided.replacement:
        by_group = {name: _of_replacement(own) for name, own in decided.group_replacements.items()}
        values["replacement"] = {
            "law": decided.law,
            **_of_replacement(decided.replacement),
            **({"groups": by_group} if by_group else {}),
        }
    return values


def _of_groups(groups: Groups, given: Parameters) -> dict[str, Any]:
    comparison, unknown = groups.comparison, dict.fromkeys(Bounded._fields)
    unfitted = dict.fromkeys(("law", "shape", "scale")) | {"b10": unknown, "mean_life": unknown}
    return {
        "groups": {
            name: (of_fit(groups.fits[name], given) if name in groups.fits else unfitted)
            | {"failures": lives.failures, "units": lives.units}
            for name, lives in comparison.groups.items()
        },
        "comparison": {
            "law": comparison.law,
            "reference": comparison.reference,
            "shape": comparison.shape.estimate,
            "bounds": {"shape": _span(comparison.shape[1:])},
            "p_value": comparison.p_value,
            "life_ratio": {name: own._asdict() for name, own in comparison.life_ratio.items()},
            "shape_p_value": comparison.shape_p_value,
        },
    }


def _of_replacement(found: Replacement) -> dict[str, Any]:
    figures = {name: getattr(found, name) for name in ("cost_rate", "saving", "run_to_failure")}
    return {
        "age": found.age,
        **{name: figure.estimate for name, figure in figures.items()},
        "bounds": {"age": _span(found.age_bounds)}
        | {name: _span(figure[1:]) for name, figure in figures.items()},
        "nearly_as_good": found.nearly_as_good and _span(found.nearly_as_good),
        "chance": found.chance,
    }


def _span(ends: tuple[float, ...]) -> dict[str, float]:
    return dict(zip(("lower", "upper"), ends, strict=True))


def reliabilities(assessed: Assessment, ages: list[float]) -> list[tuple[float, Bounded]]:
    """Each age, and the reliability at it."""
    curves = [curve.tolist() for curve in assessed.bounds.reliability(ages)] if ages else [[]]
    if not assessed.fit.lives.failures:
        curves[0] = [math.nan] * len(ages)
    return list(zip(ages, map(Bounded, *curves), strict=True))


def standings(ranking: Ranking, given: Parameters) -> list[Standing]:
    """The laws by AICc. Under `best` the best leads, and one that cannot win has no weight."""
    if given.law != "best":
        return [Standing(fit, ranking.weights[fit.law], {}) for fit in ranking.fits]
    weights, best = Ranking(tuple(eligible(ranking)), {}).weights, ranking.best
    verdicts = (
        dict.fromkeys(ranking.fits, "too few failures")
        | dict.fromkeys(judged(ranking), "rejected")
        | dict.fromkeys(unrejected(ranking, given.confidence), "not rejected")
        | {best: "best"}
    )
    return [
        Standing(fit, weights.get(fit.law, 0.0), {"verdict": verdicts[fit]})
        for fit in sorted(ranking.fits, key=lambda fit: (fit is not best, not fit.proper))
    ]


def of_ranking(ranked: list[Standing]) -> list[dict[str, Any]]:
    """Each law that could be fitted."""
    return [
        {
            "law": fit.law,
            **fit.parameters,
            "log_likelihood": fit.log_likelihood,
            "aicc": fit.aicc,
            "weight": weight,
            "proper": fit.proper,
            **verdict,
        }
        for fit, weight, verdict in ranked
    ]


def causes(fit: LifeFit, modes: dict[str, Assessment], hidden: list[str]) -> dict[str, Any]:
    """The block that `contact_plates` takes: a cause for each mode, or else the whole fit's."""
    if not fit.lives.failures:
        return {}
    (only,) = fit.lives.modes if len(fit.lives.modes) == 1 else ["failure"]
    laws: dict[str, Law] = {only: fit.distribution}
    if modes:
        laws = {name: mode.fit.distribution for name, mode in modes.items()}
    elif isinstance(fit.distribution, WeibullExponential):
        laws = fit.distribution.causes
    # `random` may be asked for in advance, and then turn out to have a rate of 0.
    possible = ["wear", "random"] if fit.law == "weibull_exponential" and not modes else list(laws)
    require_known("hidden_causes", hidden, possible, "cause")
    return {
        name: {
            "law": type(law).__name__.lower(),
            **{key: getattr(law, key) for key in _CAUSE_KEYS[type(law)]},
            "effect": "hidden" if name in hidden else "stopping",
        }
        for name, law in laws.items()
    }
