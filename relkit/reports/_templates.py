"""The HTML templates. They escape every value that is not marked as markup."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from relkit import __version__

_TEMPLATES = Environment(
    loader=PackageLoader("relkit.reports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render(template: str, **values: Any) -> str:
    """Fill in a template."""
    return _TEMPLATES.get_template(template).render(version=__version__, **values)
