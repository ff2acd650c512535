"""One scenario's work. Wherever it runs, it hands back files; only the batch itself writes."""

from dataclasses import dataclass, field, replace
from typing import Any

from relkit import __version__
from relkit._files.faults import explain
from relkit.errors import InputError, ReportError
from relkit.reports._save import files_of
from relkit.studies._result import compute
from relkit.studies._scenario import Scenario

LOST = "its worker was lost each time it ran, perhaps for want of memory"


@dataclass(frozen=True)
class Job:
    """A scenario to compute, with the provenance that the batch expects of its result."""

    index: int
    scenario: Scenario
    provenance: dict[str, Any]
    report: bool


@dataclass(frozen=True)
class Outcome:
    """The files of a job, or why there are none."""

    index: int
    files: dict[str, bytes] = field(default_factory=dict)
    error: str = ""


def perform(job: Job) -> Outcome:
    """Compute a job. Whatever goes wrong is reported, so that the batch can go on."""
    try:
        if (wanted := job.provenance["versions"]["relkit"]) != __version__:
            raise InputError(f"the worker has relkit {__version__}. Install {wanted} on it.")
        result = compute(replace(job.scenario, origin=""))
        # A remote worker reads copies of the data; the record names the user's own files.
        found = result.summary["provenance"]
        if {*found["inputs"].values()} != {*job.provenance["inputs"].values()}:
            raise InputError("its data changed while the batch ran. Run the batch again.")
        found |= {key: job.provenance[key] for key in ("parameters", "inputs")}
        return Outcome(job.index, files_of(result, job.report))
    except (InputError, ReportError) as error:
        return Outcome(job.index, error=str(error))
    except OSError as error:
        return Outcome(job.index, error=explain(error))
    except Exception as error:
        return Outcome(job.index, error=f"{type(error).__name__}: {error}")
