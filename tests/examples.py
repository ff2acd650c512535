"""The shipped scenarios, with the slow ones cut short."""

from functools import cache

import relkit
from relkit._files.shipped import parameter_file


def result_of(study, **changes):
    return _run(study, changes) if changes else _unchanged(study)


@cache
def _unchanged(study):
    return _run(study, {})


def _run(study, changes):
    quick = {"replications": 16, "periods": 730} if study in ("depot_plan", "fleet") else {}
    return relkit.run(parameter_file(study), quick | changes)
