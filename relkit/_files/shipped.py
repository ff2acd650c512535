"""Where the notebooks, parameter files and example data are, installed or in a checkout."""

from pathlib import Path

from relkit.errors import InputError, suggestion

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent

EXAMPLES = _ROOT / "params" / "examples"
START_NOTEBOOK = _ROOT / "notebooks" / "00_start.ipynb"


def study_names() -> list[str]:
    """Every study, in the order of the notebooks."""
    paths = sorted(_ROOT.glob("notebooks/??_*.ipynb"))
    return [path.stem.partition("_")[2] for path in paths if path != START_NOTEBOOK]


def notebook_file(study: str) -> Path:
    """The notebook of a study."""
    if study not in (names := study_names()):
        raise InputError(f"there is no study '{study}'. {suggestion(study, names)}")
    return next(_ROOT.glob(f"notebooks/??_{study}.ipynb"))


def parameter_file(study: str) -> Path:
    """The commented parameter file of a study."""
    return _ROOT / "params" / f"{study}.yaml"
