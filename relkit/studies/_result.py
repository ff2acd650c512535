"""Running a scenario, and the result that comes of it."""

import dataclasses
import math
import platform
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel

from relkit import __version__
from relkit._computing.threads import serial_linear_algebra
from relkit._showing.warnings import Grave, gravest_first
from relkit.estimates import Bounded, Estimate
from relkit.reading._paths import describe
from relkit.studies._base import study_module
from relkit.studies._inputs import fingerprint, inputs_of
from relkit.studies._scenario import Scenario, Source, blamed_on, load

if TYPE_CHECKING:
    from relkit.studies._exhibit import Exhibit

FORMAT = 1

P = TypeVar("P")
D = TypeVar("D")


@dataclass(frozen=True)
class Result(Generic[P, D]):
    """One scenario, computed.

    Attributes
    ----------
    summary
        The dict that results.json holds.
    tables
        The DataFrames that ``tables/*.csv`` hold.
    parameters
        The validated parameters.
    details
        The models' own results, which its exhibits show.
    """

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    parameters: P
    details: D = field(repr=False)
    _grave: int = 0  # how many of the warnings, from the first, could overturn the answer

    @property
    def study(self) -> str:
        """The name of the study."""
        return self.summary["study"]

    @property
    def answer(self) -> list[str]:
        """The answer, in sentences."""
        return self.summary["answer"]

    @property
    def warnings(self) -> list[str]:
        """What the data or the run cannot support, in sentences, the gravest first."""
        return self.summary["warnings"]

    @property
    def exhibits(self) -> list[str]:
        """The names of the study's key figures, tables and plots."""
        from relkit.studies._exhibit import declared

        return list(declared(self.study))

    def exhibit(self, name: str, /, **instead: Any) -> "Exhibit":
        """One exhibit. It is empty if this run has nothing for it.

        Some take keywords, which put an experiment of yours in place of the run's own.
        """
        from relkit.studies._exhibit import exhibit_of

        return exhibit_of(self, name, instead)

    def show(self, *names: str, **instead: Any) -> None:
        """Show exhibits in a notebook."""
        from IPython.display import display

        for name in names:
            display(self.exhibit(name, **instead))

    def __repr__(self) -> str:
        return "\n".join([*self.answer, *(f"Warning: {text}" for text in self.warnings)])


def run(source: Source, changes: Mapping[str, Any] | None = None) -> Result:
    """Compute one scenario.

    Parameters
    ----------
    source
        The path of a parameter file, or a mapping with the same keys.
    changes
        Values to set first, by dotted path, such as ``{"stations.B.channels": 4}``.

    Raises
    ------
    InputError
        If the parameters or the data cannot be used.
    """
    return compute(load(source, changes))


def compute(scenario: Scenario) -> Result:
    """Compute a validated scenario."""
    with blamed_on(scenario.origin), serial_linear_algebra(), _interruptible():
        findings = study_module(scenario.study).analyse(scenario.parameters)
        summary = {
            "format": FORMAT,
            "study": scenario.study,
            "answer": list(findings.answer),
            "warnings": gravest_first(findings.warnings),
            **plain(findings.values),
            "provenance": provenance(scenario),
        }
    grave = sum(isinstance(warning, Grave) for warning in findings.warnings)
    return Result(summary, dict(findings.tables), scenario.parameters, findings.details, grave)


@contextmanager
def _interruptible() -> Iterator[None]:
    """numba turns a Ctrl-C that lands as a kernel returns into a SystemError; turn it back."""
    try:
        yield
    except SystemError as error:
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if isinstance(cause, KeyboardInterrupt):
            raise cause from None
        raise


def provenance(scenario: Scenario, digest: Callable[[Any], str] = fingerprint) -> dict[str, Any]:
    """What is needed to compute a scenario again, and to tell that nothing changed."""
    return {
        "parameters": scenario.resolved(),
        "seed": getattr(scenario.parameters, "seed", None),
        "versions": dict(versions()),
        "inputs": {describe(data): digest(data) for data in inputs_of(scenario.parameters)},
    }


@cache
def versions() -> dict[str, str]:
    """The versions of what computes the numbers."""
    libraries = {name: version(name) for name in ("numpy", "scipy", "pandas", "numba")}
    return {"relkit": __version__, "python": platform.python_version(), **libraries}


def plain(value: Any) -> Any:
    """`value` in the types of strict JSON: what is not finite becomes None."""
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if isinstance(value, np.generic | np.ndarray):
        return plain(value.tolist())
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Estimate):
        return {"mean": plain(value.mean), "stderr": plain(value.stderr)}
    if isinstance(value, Bounded):
        return plain(value._asdict())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if dataclasses.is_dataclass(value):
        return {part.name: plain(getattr(value, part.name)) for part in dataclasses.fields(value)}
    raise TypeError(f"results.json cannot hold a {type(value).__name__}")
