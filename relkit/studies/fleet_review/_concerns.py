"""The short list of what to look into, each with its evidence."""

from collections.abc import Iterator
from typing import NamedTuple

from relkit._showing.text import bounded, capital, counted, joined, number
from relkit.studies.failure_log._sentences import listed, rough_count
from relkit.studies.fleet_review import _sentences
from relkit.studies.fleet_review._review import Review

_MOST = 7
_MOST_NAMED = 3


class Concern(NamedTuple):
    """What to look into, and why. `action` is the two in a sentence, for the first page."""

    subject: str
    evidence: str
    action: str


def concerns(review: Review) -> list[Concern]:
    """Broken promises first, then what is getting worse, and then where most is to be gained."""
    kinds = (_promises, _changes, _vehicles, _groups, _repeats, _largest)
    return [concern for kind in kinds for concern in kind(review)][:_MOST]


def _promises(review: Review) -> Iterator[Concern]:
    if review.contract and review.contract.verdict == "not met":
        action = (
            f"Take up the contract: its {_sentences.promise(review)} between failures is not met."
        )
        yield Concern("The contract", _sentences.on_contract(review), action)
    if (target := review.parameters.target) and _sentences.standing(review)["verdict"] == "not met":
        found = bounded(
            review.last_year or review.between, review.fleet.unit_of(review.fleet.headline)
        )
        when = "in the last 12 months" if review.last_year else "over the log"
        evidence = f"{found} between failures {when}, against {number(target)}."
        yield Concern("The target", evidence, "Plan for fewer failures, or revise the target.")
    if review.change and review.change.verdict == "made it worse":
        action = "Halt the modification: the vehicles that have it fail more."
        yield Concern("The modification", _sentences.on_change(review), action)


def _changes(review: Review) -> Iterator[Concern]:
    latest = review.outlook and review.outlook.latest
    if latest and latest.failures > latest.forecast.upper:
        period = review.periods["period"].iloc[-1]
        yield Concern(
            f"The period {period}",
            f"{counted(latest.failures, 'failure')}, where the months before it would lead one to "
            f"expect {bounded(_sentences.count_of(latest.forecast))}.",
            f"Ask what changed in {period}: its {latest.failures:,} failures are beyond chance.",
        )
    if review.growth and review.growth.shape.lower > 1:
        action = "Find out why failures have been growing more frequent."
        yield Concern("A rising rate", _sentences.on_growth(review), action)


def _vehicles(review: Review) -> Iterator[Concern]:
    if review.actors and len(bad := review.bad_actors):
        names, counts = review.fleet.log.vehicles.index[bad], review.fleet.compared.counts
        first = (
            f"{listed([name])} had {counts[at]:,.0f} against {review.actors.expected[at]:,.0f}"
            for name, at in zip(names[:_MOST_NAMED], bad, strict=False)
        )
        named = f"vehicle{'s' * (len(bad) > 1)} {listed(list(names))}"
        yield Concern(
            capital(named),
            f"{_sentences.on_actors(review)} {joined([*first])} expected.",
            f"Examine {named}, with more failures than chance explains.",
        )


def _groups(review: Review) -> Iterator[Concern]:
    for comparison in review.comparisons:
        if differing := comparison.differing:
            worst = differing[0] if differing[0].rate_ratio.estimate > 1 else comparison.groups[0]
            named = f"{comparison.noun} {listed([worst.name])}"
            other = differing[0] if worst is comparison.groups[0] else comparison.groups[0]
            action = f"Ask why {named} fails more often than {listed([other.name])}."
            yield Concern(capital(named), _sentences.on_groups(review, comparison), action)


def _repeats(review: Review) -> Iterator[Concern]:
    if clear := [part for part in review.subsystems if part.is_clustered]:
        part = max(clear, key=lambda part: part.secondaries.value)
        where = f" in {listed([part.name])}" if len(review.subsystems) > 1 else ""
        fewest, most = map(rough_count, part.secondaries_range)
        also = listed([other.name for other in clear if other is not part])
        yield Concern(
            f"Repeat failures{where}",
            f"Between {fewest} and {most} of {part.failures:,} failures follow another beyond "
            f"chance.{f' So do some in {also}.' * bool(also)} The study failure_log lists the "
            "jobs.",
            f"Find out why failures come back{where}{f', and in {also}' * bool(also)}. The report "
            "on repeats names the jobs, and any shop that stands out.",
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
    yield Concern(
        f"Subsystem {listed([name])}",
        f"It accounts for {joined(shares)}.",
        f"Look for savings in {listed([name])}, which has {shares[-1]}.",
    )
