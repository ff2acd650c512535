"""The first page of the study `failure_stream`."""

from collections.abc import Iterable

from relkit._showing.text import counted
from relkit.estimates import Bounded
from relkit.streams import effectiveness
from relkit.studies import Result
from relkit.studies._brief import Brief, KeyFigure
from relkit.studies.failure_stream import _plots
from relkit.studies.failure_stream._analysis import Details
from relkit.studies.failure_stream._parameters import MEASURED, Parameters
from relkit.studies.failure_stream._sentences import featured_cut


def brief(run: Result[Parameters, Details]) -> Brief:
    primary, cut = run.parameters.subsystems, featured_cut(run.parameters)
    repeats = {name: 1 - share for name, share in primary.items()}
    source = "the paper measured on city buses" if primary == MEASURED else "were given"
    figures = [
        _across("Failures that follow a poor repair", repeats.values()),
        _across(
            f"Failures avoided by preventing {cut:g}% of those",
            (cut / 100 * share for share in repeats.values()),
        ),
        _across(
            "Of those left, the part due to poor repairs",
            (1 - effectiveness(share, cut / 100) for share in primary.values()),
        ),
    ]
    worst, (now, avoided, _) = (
        max(repeats, key=repeats.__getitem__),
        (f.texts()[1] for f in figures),
    )
    return Brief(
        f"The shares of repeat failures that {source}, in {counted(len(primary), 'subsystem')}. "
        "The streams of failures in this report are simulated.",
        f"About {now} of the failures follow a poor repair, so preventing {cut:g}% of those would "
        f"avoid about {avoided} of all failures.",
        figures,
        lambda: (_plots.avoidable(primary, cut), "Each subsystem's failures, by their cause."),
        [
            f"Start with the repairs to '{worst}', which has the greatest share of repeats.",
            "Measure the shares on your own failure log before spending on better repairs.",
        ],
    )


def _across(label: str, shares: Iterable[float]) -> KeyFigure:
    """The mean of the subsystems, and their range."""
    own = list(shares)
    if min(own) == max(own):
        return KeyFigure.exact(label, own[0], "as given", "%")._replace(write="{:.0%}".format)
    found = Bounded(sum(own) / len(own), min(own), max(own))
    return KeyFigure(label, found, "%", "by subsystem", "{:.0%}".format)
