"""The keys of results.json."""

from typing import Any

import pandas as pd

from relkit.errors import InputError
from relkit.estimates import Bounded
from relkit.lives import Lives, fit_law
from relkit.studies.life_data._values import rows
from relkit.studies.wear._details import Details
from relkit.studies.wear._laws import Laws, Life
from relkit.studies.wear._parameters import Parameters
from relkit.studies.wear._schedule import MONTH, Schedule, as_dates
from relkit.wear import WearFit


def of_study(found: Details, lives: pd.DataFrame, given: Parameters) -> dict[str, Any]:
    """What the readings cannot support is null."""
    laws, paths = found.laws, found.paths
    scale, unit = _working(found, given)
    values = {
        "unit": found.table.unit,
        "time_kind": found.table.time_kind,
        "direction": "rising" if paths.sign > 0 else "falling",
        "confidence": given.confidence,
        "rows": rows(found.table.account),
        "readings": int(paths.lives["count"].sum()),
        "slips": int(paths.readings["slip"].sum()),
        "parts": paths.lives["part"].nunique(),
        "lives": len(lives),
        "renewals_seen": int(paths.lives["renewed"].sum()),
        "linear": found.straightness.linear,
        **_of_fit(laws.fit if laws else None, laws.life if laws else None, scale, given),
        "causes_unit": unit,
    }
    if laws and found.schedule:
        values |= {"own_lines": _own_lines(lives), **_of_schedule(found.schedule)}
    return values | (_of_groups(laws, scale, given) if laws and laws.groups else {})


def _working(found: Details, given: Parameters) -> tuple[float, str | None]:
    """What turns the file's time into the distance that a part works, and that distance's unit."""
    if found.dated and given.monthly_usage:
        return given.working_share * given.monthly_usage / MONTH, "km"
    if found.unit == "thousand km":
        return given.working_share * 1000, "km"
    return given.working_share, found.table.unit


def _of_fit(
    fit: WearFit | None, life: Life | None, scale: float, given: Parameters
) -> dict[str, Any]:
    if fit is None or life is None:
        unknown = dict.fromkeys(Life._fields, Bounded.unknown())
        return {"life": unknown, "new": None, "model": None, "causes": None}
    law, model = life.law(scale), fit.model._asdict()
    if not fit.lives["part"][fit.lives["leverage"] > 0].duplicated().any():
        model["place_share"] = None
    return {
        "life": life._asdict(),
        "new": fit.new(given.confidence),
        "model": {**model, "rate_law": fit.rates.law},
        "causes": {"wear": {"law": "lognormal", **vars(law), "effect": "hidden"}},
    }


def _of_groups(laws: Laws, scale: float, given: Parameters) -> dict[str, Any]:
    return {
        "groups": {
            name: {"lives": own.lives, **_of_fit(own.fit, own.life, scale, given)}
            for name, own in laws.groups.items()
        },
        "comparison": {
            "reference": laws.reference,
            "p_value": laws.p_value,
            "life_ratio": laws.ratios,
        },
    }


def _of_schedule(schedule: Schedule) -> dict[str, Any]:
    due, last, today = schedule.due, schedule.renewals.iloc[-1], schedule.today
    return {
        "due": {
            "parts": len(due),
            "past_limit": int(due["past_limit"].sum()),
            "to_renew": int(schedule.to_renew.sum()),
            "inspection_interval": schedule.interval,
        },
        "forecast": {
            "by": "month" if schedule.monthly else "inspection interval",
            "from": None if today is None else as_dates(pd.Series([today]))[0],
            "periods": len(schedule.renewals),
            **{key: last[f"total_{key}"] for key in ("expected", "lower", "upper")},
        },
    }


def _own_lines(lives: pd.DataFrame) -> dict[str, float] | None:
    """The customary short cut: a Weibull law of the lives that each line gives alone."""
    try:
        return fit_law(Lives(lives["own_life"][lives["own_life"] > 0]), "weibull").parameters
    except InputError:
        return None
