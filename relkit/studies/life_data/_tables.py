"""The study's tables."""

from typing import Any

import numpy as np
import pandas as pd
import yaml

from relkit._showing.text import rough
from relkit.lives import Bounded, LifeFit, SurvivalCurve
from relkit.studies.life_data._assessment import Assessment
from relkit.studies.life_data._decisions import Decisions, Groups
from relkit.studies.life_data._values import Standing


def estimates(assessed: Assessment, fit: dict[str, Any]) -> pd.DataFrame:
    """The figures that results.json holds as `fit`, after the parameters if those give them."""
    b_lives = {10: fit["b10"]} | {found["percent"]: found for found in fit["b_lives"]}
    figures = {
        **{f"B{percent:g} life": b_lives[percent] for percent in sorted(b_lives)},
        "mean life": fit["mean_life"],
        **{f"reliability at {found['age']:.12g}": found for found in fit["reliability"]},
    }
    rows = {
        **({} if fit.get("modes_together") else assessed.bounds.parameters),
        **{name: Bounded(*map(found.get, Bounded._fields)) for name, found in figures.items()},
    }
    frame = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="quantity"))
    return frame if fit["failures"] else frame.replace({"estimate": {np.inf: np.nan}})


def ranking(ranked: list[Standing]) -> pd.DataFrame:
    """The laws, with what each would answer."""
    with np.errstate(over="ignore"):
        rows = [
            {
                "law": fit.law,
                "parameters": _in_words(fit),
                "log_likelihood": fit.log_likelihood,
                "aicc": fit.aicc,
                "weight": weight,
                "b10": float(fit.distribution.quantile(0.1)),
                "mean_life": fit.distribution.mean,
                **verdict,
            }
            for fit, weight, verdict in ranked
        ]
    return pd.DataFrame(rows)


def survival(curve: SurvivalCurve, whole: Assessment) -> pd.DataFrame:
    """The law-free estimate, beside the fitted law on the same condition of entry."""
    columns = {name: column for name, column in vars(curve).items() if name != "method"}
    law, entry = whole.distribution, whole.fit.lives.entry.min()
    fitted = np.exp(law.log_reliability(curve.age) - law.log_reliability(entry))
    return pd.DataFrame({**columns, "fitted": fitted})


def modes(assessed: dict[str, Assessment]) -> pd.DataFrame:
    """The figures of each mode, were it the only one."""
    frames = {
        name: pd.DataFrame(
            [
                (mode.fit.law, mode.fit.lives.failures, quantity, *found)
                for quantity, found in {
                    **mode.bounds.parameters,
                    "B10 life": mode.b10,
                    "mean life": mode.mean_life,
                }.items()
            ],
            columns=["law", "failures", "quantity", "estimate", "lower", "upper"],
        )
        for name, mode in assessed.items()
    }
    return pd.concat(frames, names=["mode", None]).reset_index("mode").reset_index(drop=True)


def of_decisions(decided: Decisions) -> dict[str, pd.DataFrame]:
    """The tables of those that the keys ask for."""
    tables = {"groups": _groups(decided.groups)} if decided.groups else {}
    if forecast := decided.forecast:
        path = pd.DataFrame(forecast.path.T, columns=["expected", "lower", "upper"])
        tables["forecast"] = path.set_index(pd.Index(forecast.steps, name="further_age"))
        tables["most_at_risk"] = decided.at_risk
    return tables


def _groups(groups: Groups) -> pd.DataFrame:
    comparison, unknown = groups.comparison, (np.nan,) * 3
    rows = [
        (
            name,
            lives.units,
            lives.failures,
            *(groups.fits[name].b10 if name in groups.fits else unknown),
            *comparison.life_ratio.get(name, (1.0, np.nan, np.nan)),
        )
        for name, lives in comparison.groups.items()
    ]
    figures = [name + side for name in ("b10", "life_ratio") for side in ("", "_lower", "_upper")]
    frame = pd.DataFrame(rows, columns=["group", "units", "failures", *figures])
    return frame.replace({"b10": {np.inf: np.nan}})


def tests_table(whole: Assessment, by_mode: dict[str, Assessment]) -> pd.DataFrame:
    """The tests of fit that could be made."""
    rows = [
        (name, part.fit.title, *tests.ks[:2], tests.observed.size, *tests.chi_square[:2])
        for name, part in [("all", whole), *by_mode.items()]
        if (tests := part.tests)
    ]
    names = ["failures", "law", "K–S distance", "K–S p", "classes", "χ²", "χ² p"]
    return pd.DataFrame(rows, columns=names)


def causes_yaml(causes: dict[str, dict[str, Any]]) -> str:
    """A `causes` block as text for a parameter file, to six digits."""
    rounded = {
        name: {key: float(f"{v:.6g}") if isinstance(v, float) else v for key, v in cause.items()}
        for name, cause in causes.items()
    }
    return yaml.safe_dump(
        {"causes": rounded}, sort_keys=False, default_flow_style=None, allow_unicode=True, width=200
    )


def _in_words(fit: LifeFit) -> str:
    listed = ", ".join(
        f"{name} {rough(value) if value else 0}" for name, value in fit.parameters.items()
    )
    return listed if fit.proper else f"{listed} (fallback)"
