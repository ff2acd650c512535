"""The exhibits of the study `contact_plates`.

Where one takes a `case`, that is the parameters of a worked example, given with its outcome.
"""

from relkit import systems
from relkit.studies import Result
from relkit.studies._exhibit import Answer, Pieces, Plot, Table, sentences
from relkit.studies.contact_plates import _examples, _paper, _plots, _sentences, _tables
from relkit.studies.contact_plates._analysis import Details
from relkit.studies.contact_plates._parameters import Parameters

Run = Result[Parameters, Details]


def causes(run: Run) -> Pieces:
    yield _sentences.describe_operation(run.parameters)
    yield Table(_tables.causes_table(run.parameters), "The causes of failure.", rows=100)


def states(run: Run) -> Pieces:
    caption = (
        "The states of an element: our drawing, from the paper's account of its Figs. 1a and 2. "
        "The arrows marked * are our additions."
    )
    yield Plot(_plots.element_states(), caption, "element_states")
    caption = "The states of the system: our drawing, from the account of Fig. 1b."
    yield Plot(_plots.system_states(), caption, "system_states")


def history(run: Run) -> Pieces:
    p, system = run.parameters, run.details.runs.system
    start = _examples.opening_distance(p)
    events = _examples.opening_events(p)
    caption = "The start of one run. A thick line marks an element that is overworn or stopped."
    if p.elements > _plots.MOST_LANES:
        caption += f" Only the first {_plots.MOST_LANES} elements are drawn."
    yield Plot(_plots.timeline(system, events, start, p.unit), caption)
    yield Table(_tables.events_table(events, p.unit), "Its events.", rows=8)


def reliability(run: Run) -> Pieces:
    p, runs = run.parameters, run.details.runs
    yield Table(_tables.runs_table(p, runs), f"Over {p.horizon:,.10g} {p.unit}.", rows=104)
    caption = "The probability of no failure so far: of the system, and of one element alone."
    yield Plot(_plots.reliability(runs, {"simulated": _examples.single_runs(p)}, p.unit), caption)


def failures(run: Run) -> Pieces:
    runs = run.details.runs
    theory = systems.exceedance_distribution(runs.system, runs.horizon)
    panels = {
        name: (counts, theory if name in runs.system.laws("hidden") else None)
        for name, counts in runs.failures.items()
    }
    caption = "The failures in a run, by cause (six causes at most)."
    yield Plot(_plots.counts(panels, "failures in a run"), caption)


def past_limit(run: Run) -> Pieces:
    p, past = run.parameters, run.details.past_limit
    yield _sentences.describe_past_limit(p, past)
    if len(table := _tables.past_limit_table(past, p.unit)):
        yield Table(table, "Each element's own work past its limit, by what ended it.")
    if past.sample.size:
        caption = f"The spread among those taken out, from a sample of {past.sample.size:,}"
        yield Table(_tables.quantiles_table(past, p.unit), f"{caption}, with 95% bounds.")
        yield Plot(_plots.past_limit(past, p.unit), f"{caption}.")


def cost_curve(
    run: Run, *, case: Parameters | None = None, best: systems.BestInterval | None = None
) -> Pieces:
    case = case or run.parameters
    if best := best or run.details.best:
        note = _examples.example_note(run.parameters, case, "costs")
        yield sentences(note, _sentences.describe_prices(case))
        yield Answer(*_sentences.describe_best(case, best))
        drawing = _plots.cost_curve(best, case.system().inspection_interval, case.unit)
        yield Plot(drawing, "The cost against the interval, and what it is spent on.")


def renewal(
    run: Run, *, case: Parameters | None = None, found: systems.BestRenewal | None = None
) -> Pieces:
    case = case or run.parameters
    if found := found or run.details.renewal:
        note = _examples.example_note(run.parameters, case, "renewal_age")
        yield sentences(note, _sentences.describe_prices(case))
        yield Answer(*_sentences.describe_renewal(case, found))
        caption = (
            "Left: the pairs tried, on the first runs of the search. Right: on fresh runs, the "
            "cost less that of the best plan with no preventive renewal, with its 95% band."
        )
        yield Plot(_plots.renewal(found, case.unit), caption)


def overworn_curve(
    run: Run, *, case: Parameters | None = None, longest: systems.LongestInterval | None = None
) -> Pieces:
    case = case or run.parameters
    if longest := longest or run.details.longest:
        yield _examples.example_note(run.parameters, case, "overworn_limit")
        yield Answer(_sentences.describe_longest(case, longest))
        if case.system().laws("hidden"):
            drawing = _plots.overworn_curve(longest, case.system().inspection_interval, case.unit)
            yield Plot(drawing, "The overworn share against the interval.")


def materials(
    run: Run, *, case: Parameters | None = None, ranked: systems.MaterialComparison | None = None
) -> Pieces:
    case = case or run.parameters
    if ranked := ranked or run.details.materials:
        note = _examples.example_note(run.parameters, case, "materials")
        yield sentences(note, _sentences.describe_offers(case))
        yield Answer(_sentences.describe_materials(case, ranked))
        table = _tables.materials_table(case, ranked)
        yield Table(table.iloc[:, :4], "Best first, all at the present interval.")
        if case.costs:
            yield Table(table.iloc[:, 4:], "Each at its own cheapest interval.")
        drawing = _plots.materials(ranked, case.system().inspection_interval, case.unit)
        yield Plot(drawing, "The leading materials. A star marks a chosen interval.")


def paper_fig_3(run: Run) -> Pieces:
    variants = _paper.experiment()
    singles = {f"θ = {location:,} km": variant.single for location, variant in variants.items()}
    caption = "Fig. 3 redrawn: (a) the two pantographs, (b) one set of plates at each location."
    yield Plot(_plots.reliability(variants[10_000].pair, singles, "km"), caption)


def paper_figs_4_5(run: Run) -> Pieces:
    panels = {
        f"θ = {location:,} km": (variant.pair.failures["wear"], variant.exceedances)
        for location, variant in _paper.experiment().items()
    }
    caption = "Figs. 5b, 4 and 5a redrawn: how often plates pass the wear limit in a run."
    yield Plot(_plots.counts(panels, "exceedances in a run"), caption)
    yield Table(_tables.paper_table(), "The experiment in numbers.")


def overview(run: Run, **changes: float) -> Pieces:
    base = _examples.quick(run.parameters, 2000)
    p = _examples.changed(base, **changes)
    runs = systems.simulate(p.system(), p.horizon, replications=p.replications, seed=p.seed)
    yield sentences(_examples.stand_in(run.parameters, base), *_sentences.describe_runs(p, runs))
    yield Plot(_plots.overview(runs, p.unit), "The system's reliability, and its overworn work.")
