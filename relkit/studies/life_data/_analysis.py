"""From a table of lives to findings."""

from dataclasses import dataclass

import numpy as np

from relkit.errors import InputError
from relkit.lives import (
    LifeFit,
    Lives,
    Ranking,
    SurvivalCurve,
    fit_wear_and_random,
    kaplan_meier,
    rank_laws,
    wear_mode,
)
from relkit.reading import Account, LifeTable, read_lives
from relkit.studies import Findings
from relkit.studies.life_data import _sentences, _tables, _values
from relkit.studies.life_data._assessment import Assessment, assess, assess_modes, require_known
from relkit.studies.life_data._parameters import MOST_MODES, Parameters

_NO_MODE = "(no mode)"


@dataclass(frozen=True)
class Details:
    """The models' own results. `whole` is the fit to all failures, and `unit` may be empty."""

    lives: Lives
    unit: str
    account: Account
    whole: Assessment
    modes: dict[str, Assessment]
    ranking: Ranking
    survival: SurvivalCurve


def analyse(parameters: Parameters) -> Findings:
    """Read the lives, fit and rank the laws, and assess the chosen one."""
    table = read_lives(parameters.data, parameters)
    lives, unit = _lives_of(table), table.unit or ""
    require_known("mode_laws", list(parameters.mode_laws), list(lives.modes), "mode")
    require_known("wear_modes", parameters.wear_modes, list(lives.modes), "mode")
    ranking = rank_laws(lives)
    several = len(lives.modes) > 1
    wear = parameters.wear_modes
    if several and not wear and parameters.law == "weibull_exponential":
        wear = [wear_mode(lives)]
    fit = _labelled(lives, wear) if wear else _chosen(ranking, parameters.law)
    whole = assess(fit, parameters.confidence, resamples=parameters.resamples, seed=parameters.seed)
    by_mode = assess_modes(lives, parameters, wear) if several or parameters.mode_laws else {}
    modes = by_mode or dict.fromkeys(lives.modes, whole)
    survival = kaplan_meier(lives, confidence=parameters.confidence)
    across = ranking.b_life(confidence=parameters.confidence) if parameters.law == "best" else None

    values = {
        "unit": table.unit,
        "confidence": parameters.confidence,
        "lives": _values.counts(lives),
        "rows": _values.rows(table.account),
        "fit": _values.of_fit(whole, parameters) | ({"wear_modes": wear} if wear else {}),
        **(
            {"modes": {n: _values.of_fit(m, parameters) for n, m in modes.items()}} if modes else {}
        ),
        "ranking": _values.of_ranking(ranking),
        **({"b10_across_laws": across._asdict()} if across else {}),
        "causes": _values.causes(fit, by_mode, parameters.hidden_causes),
    }
    tables = {
        "estimates": _tables.estimates(whole, parameters),
        "ranking": _tables.ranking(ranking),
        "survival": _tables.survival(survival, whole.fit),
        **({"modes": _tables.modes(by_mode)} if by_mode else {}),
        "rows_left_out": table.account.left_out,
    }
    answer = [
        *_sentences.of_whole(whole, across, unit, parameters.ages),
        *_sentences.of_choice(whole, ranking, wear),
        *_sentences.of_modes(by_mode, unit),
        str(table.account),
    ]
    warnings = [
        *table.account.warnings,
        *_sentences.doubts(whole, ranking, unit, parameters),
        *_sentences.doubts_of_modes(by_mode, lives, _NO_MODE),
    ]
    details = Details(lives, unit, table.account, whole, by_mode, ranking, survival)
    return Findings(values, answer, warnings, tables, details)


def _lives_of(table: LifeTable) -> Lives:
    ages = np.stack([table.lower, table.entry, np.where(table.failed, table.upper, 0)])
    if (absurd := ((ages > 1e30) | ((ages > 0) & (ages < 1e-30))).any(axis=0)).any():
        raise InputError(
            f"Row {table.row[absurd.argmax()]} has an age outside 1e-30 to 1e30. Correct it."
        )
    mode = None if table.mode is None else np.where(table.mode == "", _NO_MODE, table.mode)
    lives = Lives(
        table.lower,
        table.failed,
        found=table.upper,
        entry=table.entry,
        count=table.count,
        mode=mode,
    )
    if len(lives.modes) > MOST_MODES:
        raise InputError(
            f"The failures have {len(lives.modes):,} different modes; the limit is {MOST_MODES}. "
            "Group them, or set `columns.mode: none`."
        )
    return lives


def _labelled(lives: Lives, wear: list[str]) -> LifeFit:
    if set(wear) == set(lives.modes):
        raise InputError("wear_modes: every mode is named. Leave one for the random cause.")
    return fit_wear_and_random(lives, wear)


def _chosen(ranking: Ranking, law: str) -> LifeFit:
    if law in ranking.refused:
        raise InputError(f"law: {ranking.refused[law]}")
    return next(fit for fit in ranking.fits if law in ("best", fit.law))
