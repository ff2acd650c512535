"""From a table of lives to findings."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from relkit.errors import InputError
from relkit.lives import Lives, Ranking, SurvivalCurve, kaplan_meier
from relkit.reading import Account, LifeTable, read_lives
from relkit.studies import Findings
from relkit.studies._inputs import holds_example
from relkit.studies.life_data import _advice, _sentences, _tables, _values, _warnings
from relkit.studies.life_data._assessment import Assessment, require_known
from relkit.studies.life_data._conclusion import conclude
from relkit.studies.life_data._decisions import Decisions, decide
from relkit.studies.life_data._parameters import MOST_MODES, Parameters

MADE_UP = "These lives are made up."
_NO_MODE = "(no mode)"


@dataclass(frozen=True)
class Details:
    """The models' own results.

    `lives` are as fitted, with any rounded ages as intervals. `whole` is the headline for all
    failures, and `unit` may be empty.
    """

    lives: Lives
    unit: str
    account: Account
    whole: Assessment
    modes: dict[str, Assessment]
    ranking: Ranking
    survival: SurvivalCurve
    decisions: Decisions


def analyse(parameters: Parameters) -> Findings:
    """Read the lives, fit and rank the laws, assess the chosen one, and make the decisions."""
    table = read_lives(parameters.data, parameters)
    lives, unit = _lives_of(table), table.unit or ""
    require_known("mode_laws", list(parameters.mode_laws), list(lives.modes), "mode")
    require_known("wear_modes", parameters.wear_modes, list(lives.modes), "mode")
    found, best = conclude(lives, parameters), parameters.law == "best"
    whole, by_mode, wear = found.whole, found.modes, found.wear
    modes = by_mode or dict.fromkeys(lives.modes, whole)
    survival = kaplan_meier(whole.fit.lives, confidence=parameters.confidence)
    decided = decide(found, table, parameters)
    standings = _values.standings(found.ranking, parameters)

    values: dict[str, Any] = {
        "unit": table.unit,
        "confidence": parameters.confidence,
        "lives": _values.counts(lives),
        "rows": _values.rows(table.account),
        "fit": _values.of_fit(whole, parameters)
        | ({"wear_modes": wear} if wear else {})
        | (_values.basis(found) if best else {}),
        **(
            {"modes": {n: _values.of_fit(m, parameters) for n, m in modes.items()}} if modes else {}
        ),
        "ranking": _values.of_ranking(standings),
        **({"b10_across_laws": whole.b10._asdict()} if best else {}),
        "causes": _values.causes(whole.fit, by_mode, parameters.hidden_causes),
        **_values.of_decisions(decided, parameters),
    }
    tables = {
        "estimates": _tables.estimates(whole, values["fit"]),
        "ranking": _tables.ranking(standings),
        "survival": _tables.survival(survival, whole),
        **({"modes": _tables.modes(by_mode)} if by_mode else {}),
        **_tables.of_decisions(decided),
        "rows_left_out": table.account.left_out,
    }
    advice, life = (
        _advice.answer(decided, unit, parameters),
        _sentences.answer(found, unit, parameters),
    )
    answer = [
        *(advice + life if lives.failures else life + advice),
        f"{table.account.reading} {table.account} {_advice.group_hint(table.group_like)}".rstrip(),
    ]
    if holds_example(parameters.data, "made_up_pumps.csv"):
        answer[0] = f"{MADE_UP} {answer[0]}"
    warnings = [
        *table.account.warnings,
        *_warnings.of_decisions(decided, unit),
        *_warnings.of_whole(found, unit, parameters),
        *_warnings.of_modes(by_mode, whole.fit.lives, _NO_MODE),
    ]
    details = Details(
        whole.fit.lives, unit, table.account, whole, by_mode, found.ranking, survival, decided
    )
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
