"""The first page of the study `reserves`."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from matplotlib.figure import Figure

from relkit._showing.text import counted, joined, number, two_digits
from relkit.errors import InputError
from relkit.estimates import Bounded
from relkit.reserves import Design, Mix, MixChoice, Performance, performance
from relkit.studies import Result
from relkit.studies._brief import Brief, KeyFigure
from relkit.studies._exhibit import sentences
from relkit.studies.reserves import _plots
from relkit.studies.reserves._analysis import Details
from relkit.studies.reserves._parameters import ChainSection, Parameters

Run = Result[Parameters, Details]
_SLACK = 0.1  # The figures are exact for the rates, so their range is that of rates so far off.
_OFF = f"if the rates are {_SLACK:.0%} off"


def brief(run: Run) -> Brief:
    if run.parameters.chain:
        return _of_chain(run, run.parameters.chain)
    given, design, choice = run.parameters, run.details.design, run.details.choice
    borrowed, unit = given.borrowed(), given.time_unit
    failure, repair = (two_digits(1 / rate) for rate in given.rates)
    subject = sentences(
        f"A fleet that needs {counted(design.required, 'vehicle')} at work, and has "
        f"{_mix(design)}. A vehicle fails every {failure} {unit}s on average, and a repair takes "
        f"{repair} {unit}s.",
        "The fleet is illustrative." * ("design" in borrowed),
        "Rates not given are the paper's, for the SM48 locomotive."
        * any(key != "design" for key in borrowed),
    )
    up = _share(run.details.performance.availability)
    headline = f"With {_mix(design)}, the fleet can do its task {up} of the time."
    shares = _neighbours(run)

    def chart() -> tuple[Figure, str]:
        if choice:
            return _plots.frontier(choice), "The least time out of action that each cost can buy."
        caption = (
            "The share of the time that the fleet is short, with one spare or crew more or less."
        )
        return _plots.shortages(shares), caption

    steps = list(_steps(run, shares))
    return Brief(
        subject, _of_choice(choice) if choice else headline, [*_figures(run)], chart, steps
    )


def _neighbours(run: Run) -> dict[str, float]:
    """The availability of this design, and of those one step from it."""
    design, shares = run.details.design, {}
    for name, spares, crews in (
        ("one spare fewer", -1, 0),
        ("one crew fewer", 0, -1),
        ("as it is", 0, 0),
        ("one more spare", 1, 0),
        ("one more crew", 0, 1),
    ):
        with suppress(InputError):  # There may be none to take away, or no room for more.
            other = replace(design, spares=design.spares + spares, crews=design.crews + crews)
            shares[name] = performance(other, *run.parameters.rates).availability
    return shares


def _of_choice(choice: MixChoice) -> str:
    best, target = choice.best, f"{100 * choice.target:.15g}% of the time"
    if choice.meets_target:
        return f"The cheapest way to be up {target} is {_mix(best)}, for {number(best.cost)}."
    nearest = f"{_mix(best)} come nearest, at {_share(best.availability)}"
    return f"No mix on offer is up {target}; {nearest}."


def _figures(run: Run) -> Iterator[KeyFigure]:
    design, (failure, repair) = run.details.design, run.parameters.rates
    unit = f"{run.parameters.time_unit}s"
    if choice := run.details.choice:
        design = replace(design, spares=choice.best.spares, crews=choice.best.crews)
    cases = [
        performance(design, failure * (1 + way * _SLACK), repair * (1 - way * _SLACK))
        for way in (0, 1, -1)
    ]

    def ranged(of: Callable[[Performance], float]) -> Bounded:
        values = list(map(of, cases))
        return Bounded(values[0], min(values), max(values))

    label = "Time up" + " with that mix" * bool(choice)
    yield KeyFigure(label, ranged(lambda own: own.availability), "%", _OFF, _share)
    yield KeyFigure("Mean time to a first shortage", ranged(lambda own: own.mttf), unit, _OFF)
    yield KeyFigure("Mean length of a shortage", ranged(lambda own: own.mean_outage), unit, _OFF)
    yield KeyFigure("The crews are busy", ranged(lambda own: own.crew_utilisation), "%", _OFF)


def _steps(run: Run, shares: dict[str, float]) -> Iterator[str]:
    if (choice := run.details.choice) and not choice.meets_target:
        yield "Allow more spares or crews, shorten the repairs, or lower the target."
    elif choice:
        now, best = _mix(run.details.design), _mix(choice.best)
        yield f"Keep the present {now}." if best == now else f"Go from {now} to {best}."
    else:
        now = _share(shares["as it is"])
        more = {name: _share(up) for name, up in shares.items() if "more" in name}
        if gains := [f"{name} gives {up}" for name, up in more.items() if up != now]:
            yield f"If {now} is too little: {joined(gains)}."
        yield "For the cheapest mix that meets a target, run this again with your prices."
    yield "Check the two rates against your own records: every figure follows from them."


def _of_chain(run: Run, chain: ChainSection) -> Brief:
    given, found = run.parameters, run.summary["chain"]
    steady, exact = found["steady_state"], "exact, for the rates given"
    likeliest = max(steady, key=steady.__getitem__)

    def figure(label: str, value: float, unit: str, write: Callable[[float], str]) -> KeyFigure:
        return KeyFigure.exact(label, value, exact, unit)._replace(write=write)

    figures = [
        figure(f"Time in '{likeliest[:30]}'", steady[likeliest], "%", _share),
        figure("Time in the other states", 1 - steady[likeliest], "%", _share),
        KeyFigure.exact("States", len(steady), "counted"),
    ]
    headline = (
        f"In the long run your chain is in '{likeliest}' {_share(steady[likeliest])} of the time."
    )
    if chain.down:
        headline = f"In the long run your chain is up {_share(found['availability'])} of the time."
        figures[1:2] = [figure("Time up", found["availability"], "%", _share)]
        if found["mttf"] is not None:
            figures.append(
                figure(
                    "Mean time until first down", found["mttf"], f"{given.time_unit}s", two_digits
                )
            )
    return Brief(
        f"A chain of your own, with {counted(len(steady), 'state')}, from '{chain.start}'.",
        headline,
        figures,
        lambda: (
            _plots.chain_over_time(chain.build(*given.rates), chain.start, given.time_unit),
            "The chance of each of the likeliest states, over time.",
        ),
        ["Check the rates against your own records: every figure follows from them."],
    )


def _mix(design: Design | Mix) -> str:
    return f"{counted(design.spares, 'spare')} and {counted(design.crews, 'repair crew')}"


def _share(share: float) -> str:
    """With one digit of the distance to 100%, and never rounded to it or to 0."""
    if not 1e-3 <= share <= 1 - 1e-6:
        return "over 99.9999%" if share > 0.5 else "under 0.1%"
    short = float(f"{1 - share:.0e}")
    return f"{share:.{max(1, -2 - math.floor(math.log10(short)))}%}"
