"""From the keys to the findings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import pandas as pd

from relkit.errors import InputError
from relkit.streams import (
    Mixture,
    Semilog,
    Stream,
    StreamFit,
    StreamModel,
    fit_mixture,
    fit_semilog,
    fit_stream,
)
from relkit.studies import Findings
from relkit.studies.failure_stream import _sentences
from relkit.studies.failure_stream._paper import effectiveness_table
from relkit.studies.failure_stream._parameters import Parameters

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
    answer = _sentences.answer(parameters)
    if semilog:
        answer.append(_sentences.describe_sample(stream, semilog))
    return Findings(values, answer, warnings, tables, details)


def _pick(result: object, names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names.split()}
