"""The exhibits of the study `reserves`."""

from relkit.markov import Chain
from relkit.reserves import Design, MixChoice, performance
from relkit.studies import Result
from relkit.studies._exhibit import Answer, Pieces, Plot, Table
from relkit.studies.reserves import _paper, _plots, _sentences, _tables
from relkit.studies.reserves._analysis import Details
from relkit.studies.reserves._parameters import Parameters

Run = Result[Parameters, Details]


def state_graphs(run: Run) -> Pieces:
    yield Plot(_plots.paper_graphs(), "The three systems. A dark state is down.")


def paper_table(run: Run) -> Pieces:
    printed = _paper.PRINTED_TABLE
    recomputed = _tables.reserve_table(printed.index, *_paper.RATES)
    beside = recomputed.map("{:.5f}".format) + printed.map(" ({:.3f})".format)
    yield Table(
        beside.rename(columns=_tables.RESERVE_NAMES).rename_axis("Locomotives"),
        "Table 1 of the paper: availability as recomputed and, in brackets, as printed.",
    )


def reserves(run: Run) -> Pieces:
    given = run.parameters
    same_task = _tables.reserve_table(given.fleet_sizes, *given.rates, same_task=True)
    yield Plot(
        _plots.reserve_comparison(run.tables["availability"], same_task),
        "Left: the reserve is taken out of the fleet. Right: it is added to it.",
    )
    yield Table(
        same_task.rename(columns=_tables.RESERVE_NAMES).rename_axis("Vehicles working"),
        "Availability for the same task, with the reserve added to the fleet.",
        dict.fromkeys(_tables.RESERVE_NAMES.values(), ".5f"),
    )


def design(run: Run) -> Pieces:
    yield Plot(_plots.design_graph(run.details.design), "This design's first states. Dark is down.")


def long_run(run: Run) -> Pieces:
    figures = _tables.figures_table(run.details.performance, run.parameters.time_unit)
    yield Table(figures, "This design in the long run.")


def over_time(run: Run) -> Pieces:
    drawing = _plots.over_time(run.details.design, *run.parameters.rates, run.parameters.time_unit)
    yield Plot(drawing, "From every vehicle sound.")


def sensitivity(run: Run) -> Pieces:
    found, unit = run.details.performance, run.parameters.time_unit
    down, life = found.unavailability_elasticity, found.mttf_elasticity
    longer = f"adds {-1 - life:,.2f}% to the MTTF" if life < -1.005 else "leaves the MTTF as it is"
    yield Answer(
        f"For small changes, each 1% on the failure rate adds {down:,.2f}% to the unavailability "
        f"and takes {-life:,.2f}% off the MTTF; each 1% on the repair rate takes {down:,.2f}% off "
        f"the unavailability and {longer}."
    )
    case = run.details.design, *run.parameters.rates
    yield Plot(_plots.sensitivity(*case, unit), "One rate at a time.")
    yield Table(_tables.sensitivity_table(*case), f"A tenth either way. MTTF in {unit}s.")


def spares_and_crews(
    run: Run, *, design: Design | None = None, rates: tuple[float, float] | None = None
) -> Pieces:
    case = design or run.details.design, *(rates or run.parameters.rates)
    if design or rates:
        yield _sentences.describe_design(case[0], performance(*case), run.parameters.time_unit)
    yield Plot(_plots.spares_and_crews(*case), "The neighbours of this design.")


def frontier(run: Run, *, choice: MixChoice | None = None) -> Pieces:
    if choice := choice or run.details.choice:
        yield Answer(_sentences.describe_choice(choice))
        yield Plot(_plots.frontier(choice), "No cheaper mix matches any of these.")


def chain(run: Run, *, example: tuple[Chain, str, str] | None = None) -> Pieces:
    """`example` is a chain, its first state and a caption, to show if the run has no chain."""
    given = run.parameters
    if own := given.chain:
        steady = run.tables["chain"].set_axis(["State", "Probability"], axis=1)
        yield Table(steady, "Your chain in the long run.")
        example = own.build(*given.rates), own.start, "Your chain's likeliest states over time."
    if example:
        shown, start, caption = example
        yield Plot(_plots.chain_over_time(shown, start, given.time_unit), caption)
