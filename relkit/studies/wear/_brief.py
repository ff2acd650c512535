"""The first page of the study `wear`."""

from collections.abc import Iterator

from relkit._showing.text import bounded, counted, two_digits
from relkit.estimates import Bounded
from relkit.studies import Result
from relkit.studies._brief import Brief, KeyFigure, level, origin
from relkit.studies._exhibit import sentences
from relkit.studies._inputs import holds_example
from relkit.studies.wear import _plots, _sentences
from relkit.studies.wear._analysis import MADE_UP, MADE_UP_CARDS
from relkit.studies.wear._details import Details
from relkit.studies.wear._laws import Laws
from relkit.studies.wear._parameters import Parameters
from relkit.studies.wear._schedule import Schedule

Run = Result[Parameters, Details]
_CAPTION = "Each line joins the readings of one part."


def brief(run: Run) -> Brief:
    found, given, summary = run.details, run.parameters, run.summary
    subject = sentences(
        MADE_UP * holds_example(given.data, *MADE_UP_CARDS),
        f"{counted(summary['readings'], 'reading')} of wear, in "
        f"{counted(summary['parts'], 'place')}, against a limit of {given.limit:,g}.",
        origin(given, found.table.account),
    )
    if found.laws and found.schedule:
        gap = f"{two_digits(found.schedule.interval)} {found.unit}".strip()
        subject += f" The next inspection is taken to come about {gap} after a part's last."
        headline = _headline(found.laws, found.schedule, found.unit)
        figures = list(_figures(run, found.laws))
        steps = list(_steps(found.laws, found.schedule, found.unit))
    else:
        headline = "These readings cannot yet say how long a part lasts."
        names = {"Readings": "readings", "Places": "parts", "Lives": "lives"}
        figures = [KeyFigure.exact(name, summary[key], "counted") for name, key in names.items()]
        past = _sentences.read_past_limit(found)
        steps = [f"Look at the parts last read at or past the limit: {_sentences.named(past)}."]
        steps = [*steps * bool(past), f"Run this again with more readings. {found.lacking}"]
    return Brief(subject, headline, figures, lambda: (_plots.paths_plot(found), _CAPTION), steps)


def _headline(laws: Laws, schedule: Schedule, unit: str) -> str:
    life = f"half of all new parts reach the limit within {bounded(laws.life.median, unit)}"
    if schedule.due.empty:
        return f"No part is now fitted; {life}."
    fitted, renew = counted(len(schedule.due), "part"), schedule.to_renew.sum()
    if renew:
        verdict = f"{renew:,} will probably not last to the next inspection"
    elif doubted := schedule.due["measure_again"].sum():
        verdict = f"{doubted:,} may be worn out already"
    else:
        verdict = "each will probably last to the next inspection"
    return f"Of the {fitted} now fitted, {verdict}; {life}."


def _figures(run: Run, laws: Laws) -> Iterator[KeyFigure]:
    due, ahead, unit = run.summary["due"], run.summary["forecast"], run.details.unit
    basis = level(run.parameters.confidence)
    fitted = f"of {counted(due['parts'], 'part')} now fitted"
    yield KeyFigure.exact("To renew", due["to_renew"], fitted)
    label = f"Renewals in {counted(ahead['periods'], ahead['by'].split()[-1])}"
    yield KeyFigure(label, Bounded(ahead["expected"], ahead["lower"], ahead["upper"]), "", basis)
    yield KeyFigure("One in ten is worn out by (B10)", laws.life.b10, unit, basis)
    yield KeyFigure("Half are worn out by", laws.life.median, unit, basis)


def _steps(laws: Laws, schedule: Schedule, unit: str) -> Iterator[str]:
    due, renew = schedule.due, schedule.to_renew
    lists = {
        "Measure again now, as the last reading is past the limit": schedule.to_measure,
        "Renew now, as the limit is reached": due["past_limit"],
        "Renew before the next inspection": renew & ~due["past_limit"],
        "Inspect early, as the risk is 1 in 20 or more": schedule.to_watch,
    }
    for action, chosen in lists.items():
        if chosen.any():
            yield f"{action}: {_sentences.named(due['part'][chosen])}."
    if due.empty:
        yield "Add the readings of the parts now fitted, to learn which are due."
    elif most := schedule.renewals["total_upper"].iloc[-1]:
        yield f"Allow for up to {counted(most, 'renewal')} {_sentences.horizon(schedule, unit)}."
    else:
        yield f"Go on inspecting: no renewal is expected {_sentences.horizon(schedule, unit)}."
    if clear := {n: own for n, own in laws.ratios.items() if not own.lower <= 1 <= own.upper}:
        name = max(clear, key=lambda name: clear[name].estimate)
        yield (
            f"Weigh the prices of the groups: '{name}' lasts {bounded(clear[name], 'times')} as "
            f"long as '{laws.reference}'."
        )
