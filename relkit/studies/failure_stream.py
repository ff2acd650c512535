"""What preventing secondary failures is worth, after Muślewski, Woropay and Bojar."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self, TypeVar

import numpy as np
import pandas as pd
from pydantic import Field, field_validator, model_validator

from relkit._progress import tracked
from relkit._schema import NonNegative, Positive, Section, Seed, Whole
from relkit._text import number
from relkit.distributions import Exponential, Gamma, GeneralisedGamma
from relkit.errors import InputError
from relkit.estimates import Estimate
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
    simulate_effectiveness,
)
from relkit.streams._effectiveness import MOST_SAMPLED
from relkit.studies import Check, Findings, StudyParameters

T = TypeVar("T")

HEADLINE = ("effectiveness.*.50.mean", "mean_time_between_failures")
_MOST_WORK = 200_000_000

# The paper's Table 1, in %: measured, and then simulated with 0, 25, … 100% fewer secondaries.
_MEASURED = {"IE": 0.326, "PN": 0.357, "NA": 0.302, "SI": 0.303, "HA": 0.363}
_PRINTED = {
    "IE": (32.4, 39.0, 48.9, 65.9, 100),
    "PN": (35.6, 42.1, 51.3, 68.2, 100),
    "NA": (30.1, 39.0, 47.2, 63.7, 100),
    "SI": (30.4, 38.6, 45.8, 59.8, 100),
    "HA": (36.3, 43.5, 49.8, 66.4, 100),
}
_REDUCTIONS = (0, 25, 50, 75, 100)


class PrimaryGap(Section):
    """The generalised gamma law of the days from one primary failure to the next."""

    scale: Annotated[Positive, Field(ge=1e-6, le=1e9)]
    """The paper's b, in days."""
    shape: Annotated[Positive, Field(ge=0.1, le=1000)] = 1
    """The paper's p. With `power` also 1, primary failures are a Poisson stream."""
    power: Annotated[Positive, Field(ge=0.2, le=100)] = 1
    """The paper's ν. At 1 the law is the plain gamma."""


class SecondaryGap(Section):
    """The Erlang law of the days between failures within a run."""

    order: Annotated[Whole, Field(ge=1, le=1000)]
    """The number of exponential stages."""
    rate: Annotated[Positive, Field(ge=1e-6, le=1e6)]
    """The rate of each stage, per day. The mean gap is `order / rate`."""


_PRIMARY_GAP: Any = {"scale": 1, "shape": 5, "power": 1.25}
_SECONDARY_GAP: Any = {"order": 3, "rate": 2}


class Parameters(StudyParameters):
    """A simulated stream of primary and secondary failures, and the worth of better repairs."""

    primary_gap: PrimaryGap = _PRIMARY_GAP
    """The law of the gap between primary failures."""
    secondaries: Annotated[NonNegative, Field(le=100)] = 2
    """The mean of the Poisson number of secondary failures after a primary one."""
    secondary_gap: SecondaryGap = _SECONDARY_GAP
    """The law of the gap between failures within a run."""
    events: Annotated[Whole, Field(ge=10, le=200_000)] = 500
    """The failures in one simulated stream."""
    daily_mileage: Annotated[Positive, Field(le=1e6)] = 200
    """Kilometres a day, for the mean mileage between failures. The default is illustrative."""
    subsystems: Annotated[
        dict[Annotated[str, Field(max_length=200)], Annotated[Positive, Field(ge=0.01, le=1)]],
        Field(min_length=1, max_length=50),
    ] = _MEASURED
    """Each subsystem's repair effectiveness today: primary failures over all, as a fraction."""
    reductions: Annotated[
        list[Annotated[NonNegative, Field(le=100)]], Field(min_length=1, max_length=101)
    ] = Field(default=list(_REDUCTIONS))
    """The cuts in secondary failures to try, in per cent."""
    replications: Annotated[Whole, Field(ge=2)] = 400
    """The streams simulated for each subsystem and cut."""
    seed: Seed = 1
    """Fixes the random numbers."""

    @model_validator(mode="after")
    def _limit_work(self) -> Self:
        cells = len(self.subsystems) * len(self.reductions)
        most = min(MOST_SAMPLED, _MOST_WORK // cells) // self.events
        if self.replications > most:
            raise ValueError(
                f"replications: at most {most:,} can be run with {self.events:,} events for each "
                f"of {cells:,} subsystems and reductions. Lower it, or `events`."
            )
        return self

    @field_validator("reductions")
    @classmethod
    def _refuse_fractions(cls, cuts: list[float]) -> list[float]:
        if max(cuts) <= 1 and any(cut % 1 for cut in cuts):
            raise ValueError("are in per cent. Write 25 for a quarter, not 0.25.")
        return cuts

    def model(self) -> StreamModel:
        """The stream that these parameters describe."""
        within = Gamma(self.secondary_gap.order, 1 / self.secondary_gap.rate)
        return StreamModel(GeneralisedGamma(**dict(self.primary_gap)), self.secondaries, within)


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
    table = _effectiveness_table(parameters)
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
            "estimates the share only if primary failures are Poisson and runs seldom overlap."
        )
    return Findings(values, answer, warnings, tables, details)


def _pick(result: object, names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names.split()}


def _effectiveness_table(parameters: Parameters) -> pd.DataFrame:
    """For each subsystem and cut: the formula, the simulation, and what the paper printed."""
    model, rows = parameters.model(), []
    cells = [
        (name, cut) for name in parameters.subsystems for cut in sorted({*parameters.reductions})
    ]
    for name, cut in tracked(cells, "Simulating streams"):
        share = parameters.subsystems[name]
        shares = simulate_effectiveness(
            replace(model, secondaries=(1 / share - 1) * (1 - cut / 100)),
            events=parameters.events,
            replications=parameters.replications,
            seed=parameters.seed,
        )
        in_paper = _MEASURED.get(name) == share and cut in _REDUCTIONS
        rows.append(
            {
                "subsystem": name,
                "reduction": cut,
                "formula": effectiveness(share, cut / 100),
                "simulated": Estimate.of(shares),
                "single_run_sd": shares.std(ddof=1),
                "printed": _PRINTED[name][_REDUCTIONS.index(cut)] / 100 if in_paper else np.nan,
            }
        )
    return pd.DataFrame(rows)


def _answer(parameters: Parameters) -> list[str]:
    shares, model = np.array(list(parameters.subsystems.values())), parameters.model()
    cut = min(parameters.reductions, key=lambda cut: (cut == 0, abs(cut - 50)))
    after = [effectiveness(share, cut / 100) for share in shares]
    source = "the paper's buses" if parameters.subsystems == _MEASURED else "the subsystems given"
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


def reproduction() -> list[Check]:
    """Recompute what the paper prints."""
    paper = Parameters()
    table = _effectiveness_table(paper)
    random = table[table["reduction"] < 100]
    distance = ((random["printed"] - random["formula"]) / random["single_run_sd"]).abs().max()
    perfect = all(cell.mean == 1 for cell in table["simulated"][table["reduction"] == 100])
    mean = paper.model().primary_gap.mean
    rare = replace(paper.model(), primary_gap=Exponential(1 / 30))
    intercept = fit_semilog(rare.simulate(300_000, seed=paper.seed).gaps)

    def check(claim: str, holds: bool, evidence: str) -> Check:
        return Check(claim, "reproduced" if holds else "differs", evidence)

    return [
        check(
            "The mean primary gap in the simulator's dialog (Fig. 4) is 3.5675723963",
            abs(mean - 3.5675723963) < 1e-9,
            f"Equation 12 with b = 1, p = 5 and ν = 1.25 gives {mean:.11f}.",
        ),
        check(
            "Table 1 and Fig. 5: effectiveness with 0 to 75% fewer secondary failures",
            distance < 3,
            f"All {len(random)} printed values lie within {distance:.1f} standard deviations of "
            "the formula, for one run of 500 events.",
        ),
        check(
            "With no secondary failures, effectiveness is 100%",
            perfect,
            "It follows from the definition, and was checked in every simulated stream.",
        ),
        check(
            "Equation 1: the semilog intercept is the share of primary failures",
            abs(intercept.p - rare.primary_share) < 0.01,
            f"With a primary every 30 days it is {intercept.p:.2f}, where the share is "
            f"{rare.primary_share:.2f}. The two agree only as far as runs do not overlap.",
        ),
        Check(
            "The measured effectiveness of the five subsystems, and the least S(i) at 5 to 12 days",
            "cannot be checked",
            "The buses' failure records are not published.",
        ),
    ]
