"""The short list of what to look into, each with its evidence."""

from collections.abc import Iterator
from typing import NamedTuple

from relkit._showing.text import bounded, counted, joined, number
from relkit.studies.failure_log._sentences import listed
from relkit.studies.fleet_review import _sentences
from relkit.studies.fleet_review._review import Review

_MOST = 7
_MOST_NAMED = 3


class Concern(NamedTuple):
    """What to look into, and why."""

    subject: str
    evidence: str


def concerns(review: Review) -> list[Concern]:
    """Broken promises first, then what is getting worse, and then where most is to be gained."""
    kinds = (_promises, _changes, _vehicles, _groups, _repeats, _largest)
    return [concern for kind in kinds for concern in kind(review)][:_MOST]


def _promises(review: Review) -> Iterator[Concern]:
    if review.contract and review.contract.found.verdict == "not met":
        yield Concern("The contract", _sentences.on_contract(review))
    if (target := review.parameters.target) and _sentences.standing(review)["verdict"] == "not met":
        found = bounded(
            review.last_year or review.between, review.fleet.unit_of(review.fleet.headline)
        )
        when = "in the last 12 months" if review.last_year else "over the log"
        yield Concern("The target", f"{found} between failures {when}, against {number(target)}.")
    if review.change and review.change.verdict == "made it worse":
        yield Concern("The modification", _sentences.on_change(review))


def _changes(review: Review) -> Iterator[Concern]:
    latest = review.outlook and review.outlook.latest
    if latest and latest.failures > latest.forecast.upper:
        yield Concern(
            f"The period {review.periods['period'].iloc[-1]}",
            f"{counted(latest.failures, 'failure')}, where the months before it would lead one to "
            f"expect {bounded(_sentences.count_of(latest.forecast))}.",
        )
    if review.growth and review.growth.shape.lower > 1:
        yield Concern("A rising rate", _sentences.on_growth(review))


def _vehicles(review: Review) -> Iterator[Concern]:
    if review.actors and len(bad := review.bad_actors):
        names, counts = review.fleet.log.vehicles.index[bad], review.fleet.compared.counts
        first = (
            f"{listed([name])} had {counts[at]:,.0f} against {review.actors.expected[at]:,.0f}"
            for name, at in zip(names[:_MOST_NAMED], bad, strict=False)
        )
        subject = f"Vehicle{'s' * (len(bad) > 1)} {listed(list(names))}"
        yield Concern(subject, f"{_sentences.on_actors(review)} {joined([*first])} expected.")


def _groups(review: Review) -> Iterator[Concern]:
    for comparison in review.comparisons:
        if differing := comparison.differing:
            worst = differing[0] if differing[0].rate_ratio.estimate > 1 else comparison.groups[0]
            subject = f"{comparison.noun.capitalize()} {listed([worst.name])}"
            yield Concern(subject, _sentences.on_groups(review, comparison))


def _repeats(review: Review) -> Iterator[Concern]:
    if clear := [part for part in review.subsystems if part.is_clustered]:
        part = max(clear, key=lambda part: part.secondaries.value)
        where = f" in {listed([part.name])}" if len(review.subsystems) > 1 else ""
        fewest, most = (number(round(float(f"{own:.2g}"))) for own in part.secondaries_range)
        yield Concern(
            f"Repeat failures{where}",
            f"Between {fewest} and {most} of {part.history.failures:,} failures follow another "
            "beyond chance. The study failure_log lists the jobs.",
        )


def _largest(review: Review) -> Iterator[Concern]:
    """The subsystem that takes most of the cost, or else of the downtime or the failures."""
    if not review.paretos or "subsystem" not in (table := [*review.paretos.values()][-1]):
        return
    if table["share"].iloc[0] * len(table) < 1.3:
        return
    name = table["subsystem"].iloc[0]
    shares = [
        f"{own.loc[own['subsystem'] == name, 'share'].sum():.0%} of the {amount}"
        for amount, own in review.paretos.items()
    ]
    yield Concern(f"Subsystem {listed([name])}", f"It accounts for {joined(shares)}.")
