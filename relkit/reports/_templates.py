"""The HTML templates. They escape every value that is not marked as markup."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from relkit import __version__
from relkit._showing.html import prose

_TEMPLATES = Environment(
    loader=PackageLoader("relkit.reports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["prose"] = lambda text: _TEMPLATES.filters["safe"](prose(text))


def render(template: str, **values: Any) -> str:
    """Fill in a template."""
    return _TEMPLATES.get_template(template).render(version=__version__, **values)
