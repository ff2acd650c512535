"""The study's answer, in words."""

from typing import Any

import numpy as np

from relkit._showing.text import number
from relkit.streams import Semilog, Stream, effectiveness
from relkit.studies.failure_stream._parameters import MEASURED, Parameters


def describe_sample(stream: Stream, line: Semilog) -> str:
    """One stream's share, beside the intercept that is found from its bare gaps."""
    return (
        f"In one stream of {len(stream.time):,} failures the primary share is "
        f"{stream.primary_share:.2f}, and the semilog intercept {line.p:.2f}. The intercept "
        "and the mixture's p estimate the share only if primary failures are Poisson and runs "
        f"seldom overlap. {on_search(line)}"
    ).strip()


def on_search(line: Semilog) -> str:
    """A remark if S(i) has no minimum inside the cut-offs tried."""
    if line.cutoff < line.cutoffs[-1]:
        return ""
    return (
        f"The least S(i) is at the last cut-off tried, {number(line.cutoff)}, so the search "
        "found no minimum: a longer one might fit better, and give another intercept."
    )


def featured_cut(parameters: Parameters) -> float:
    """The cut in secondary failures that is nearest to a half, in percent."""
    return min(parameters.reductions, key=lambda cut: (cut == 0, abs(cut - 50)))


def answer(parameters: Parameters) -> list[str]:
    """What a cut in secondary failures is worth, and how often the stream fails."""
    shares, model = np.array(list(parameters.subsystems.values())), parameters.model()
    cut = featured_cut(parameters)
    after = [effectiveness(share, cut / 100) for share in shares]
    source = "the paper's buses" if parameters.subsystems == MEASURED else "the subsystems given"
    return [
        f"In {source}, {_span(1 - shares)} of failures are secondary. Preventing {cut:g}% of those "
        f"would avoid {_span((1 - shares) * cut / 100)} of all failures, and take repair "
        f"effectiveness from {_span(shares)} to {_span(after)}.",
        f"The simulated stream fails every {number(model.mean_gap, 3)} days in the long run, or "
        f"every {number(model.mean_gap * parameters.daily_mileage, 3)} km at "
        f"{number(parameters.daily_mileage)} km a day. Without its secondary failures it would "
        f"fail every {number(model.primary_gap.mean, 3)} days.",
    ]


def _span(shares: Any) -> str:
    low, high = f"{100 * min(shares):.1f}", f"{100 * max(shares):.1f}"
    return f"{low}%" if low == high else f"{low}–{high}%"
