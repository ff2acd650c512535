"""From measurement cards to findings."""

import pandas as pd

from relkit.reading import read_wear
from relkit.studies import Findings
from relkit.studies._inputs import holds_example
from relkit.studies.wear import _sentences, _tables, _values, _warnings
from relkit.studies.wear._details import Details
from relkit.studies.wear._laws import fit_laws
from relkit.studies.wear._parameters import Parameters
from relkit.studies.wear._schedule import plan
from relkit.wear import trace_paths
from relkit.wear._fit import TooLittleError
from relkit.wear._straightness import straightness

MADE_UP = "These cards are made up."
MADE_UP_CARDS = ("strip_cards.csv", "pad_card.csv")


def analyse(parameters: Parameters) -> Findings:
    """Read the cards, sort them into lives, fit the wear and look ahead."""
    table = read_wear(parameters.data, parameters)
    rows, aged = table.readings, table.time_kind == "age"
    part, time, reading = rows["part"], rows["time"], rows["reading"]
    restarts, vehicle = rows["restarts"], rows.get("vehicle")
    paths = trace_paths(
        part, time, reading, parameters.limit, aged=aged, restarts=restarts, vehicle=vehicle
    )
    group = pd.Series("", paths.lives.index)
    if "group" in rows:
        group = rows["group"].groupby(paths.readings["life"].sort_index()).agg("last")
    laws, schedule, lacking = None, None, ""
    try:
        laws = fit_laws(paths, group, parameters)
        schedule = plan(table, paths, group, laws, parameters)
    except TooLittleError as error:
        lacking = str(error)
    details = Details(table, paths, group, straightness(paths), laws, schedule, lacking)
    tables = {
        **({"due": schedule.due, "renewals": schedule.renewals} if schedule else {}),
        "lives": _tables.lives(details),
        "slips": _tables.slips(details),
        "rows_left_out": table.account.left_out,
    }
    answer = _sentences.answer(details, parameters)
    if holds_example(parameters.data, *MADE_UP_CARDS):
        answer[0] = f"{MADE_UP} {answer[0]}"
    return Findings(
        _values.of_study(details, tables["lives"], parameters),
        answer,
        [*table.account.warnings, *_warnings.of_study(details, tables["slips"], parameters)],
        tables,
        details,
    )
