"""From the keys to the findings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from relkit._showing.text import number
from relkit.errors import InputError
from relkit.streams import (
    Mixture,
    Semilog,
    Stream,
    StreamFit,
    StreamModel,
    effectiveness,
    fit_mixture,
    fit_semilog,
    fit_stream,
)
from relkit.studies import Findings
from relkit.studies.failure_stream._paper import effectiveness_table
from relkit.studies.failure_stream._parameters import MEASURED, Parameters

T = TypeVar("T")


@dataclass(frozen=True)
class Details:
    """One simulated stream and the fits to it; None where it is too short for one."""

    model: StreamModel
    stream: Stream
    semilog: Semilog | None
    mixture: Mixture | None
    laws: StreamFit | None


def analyse(parameters: Parameters) -> Findings:
    """Simulate one stream and fit it, and tabulate effectiveness against the cut in secondaries."""
    model, warnings = parameters.model(), list[str]()
    stream = model.simulate(parameters.events, seed=parameters.seed)

    def attempt(what: str, fit: Callable[[], T]) -> T | None:
        try:
            return fit()
        except InputError:
            warnings.append(f"The simulated stream has too few suitable gaps for {what}.")
            return None

    step = float(f"{model.primary_gap.mean / 30:.1g}")
    semilog = attempt("the semilog regression", lambda: fit_semilog(stream.gaps, step=step))
    longest = 5 * model.secondary_gap.mean
    mixture = attempt("the mixture", lambda: fit_mixture(stream.gaps, cutoff=longest))
    laws = attempt("a fit of its three laws", lambda: fit_stream(stream))
    table = effectiveness_table(parameters)
    values = {
        "effectiveness": {
            name: {f"{row.reduction:.15g}": row.simulated for row in rows.itertuples()}
            for name, rows in table.groupby("subsystem", sort=False)
        },
        "primary_share": model.primary_share,
        "mean_primary_gap": model.primary_gap.mean,
        "mean_time_between_failures": model.mean_gap,
        "mean_mileage_between_failures": model.mean_gap * parameters.daily_mileage,
        "sample": {
            "primary_share": stream.primary_share,
            "mean_gap": stream.gaps.mean(),
            "semilog": semilog and _pick(semilog, "cutoff p rate"),
            "mixture": mixture and _pick(mixture, "p rate"),
            "laws": laws and _pick(laws, "scale shape power primary_mean secondaries order rate"),
        },
    }
    events = pd.DataFrame({"day": stream.time, "run": stream.run, "secondary": stream.is_secondary})
    details = Details(model, stream, semilog, mixture, laws)
    tables = {"effectiveness": table, "stream": events}
    answer = _answer(parameters)
    if semilog:
        answer.append(
            f"In one stream of {parameters.events:,} failures the primary share is "
            f"{stream.primary_share:.2f}, and the semilog intercept {semilog.p:.2f}. The intercept "
            "and the mixture's p estimate the share only if primary failures are Poisson and runs "
            "seldom overlap."
        )
    return Findings(values, answer, warnings, tables, details)


def _pick(result: object, names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names.split()}


def _answer(parameters: Parameters) -> list[str]:
    shares, model = np.array(list(parameters.subsystems.values())), parameters.model()
    cut = min(parameters.reductions, key=lambda cut: (cut == 0, abs(cut - 50)))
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
