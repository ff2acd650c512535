"""Write docs/parameters.md from the parameter classes. With --check, fail if it is out of date."""

import json
import re
import sys
import types
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from relkit._files.shipped import study_names
from relkit.studies._base import study_module
from relkit.studies._scenario import default_of

PAGE = Path(__file__).parents[1] / "docs" / "parameters.md"
OPENING = """\
# Parameters

<!-- Generated from the parameter classes by `make docs`. -->

A parameter file is YAML with a `study` key. `relkit new STUDY` writes a commented one.

- A top-level key that is left out takes its default. A mapping that is given replaces the default
  whole, and its own keys that are left out take the defaults listed for them.
- `--set key.path=value` changes one value and keeps the rest of its mapping.
- A relative path starts from the parameter file's folder. `example:NAME.csv` is a file that ships
  with relkit.
- `1e-6` and `3e6` are numbers; `007`, `NO` and `NA` are text. A key that holds text takes a
  number as it is spelt, so the code `1.10` is not `1.1`.
- An unknown or repeated key is refused.
"""
SIGNS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def parts(kind: Any, path: str) -> Iterator[tuple[str, Any]]:
    """Each type and constraint inside an annotation, with the path at which it applies."""
    origin, inside = get_origin(kind), get_args(kind)
    if origin in (Annotated, typing.Union, types.UnionType):
        for part in inside:
            yield from parts(part, path)
    elif isinstance(kind, FieldInfo):
        yield from ((path, part) for part in kind.metadata)
    elif origin in (dict, list, tuple):
        step = "NAME" if origin is dict else "N"
        yield from parts(inside[-1 if origin is dict else 0], f"{path}.{step}")
    else:
        yield path, kind


def allowed(found: list[Any]) -> str:
    words = [
        f"`{word}`" for kind in found if get_origin(kind) is Literal for word in get_args(kind)
    ]
    for names, tightest in ((("ge", "gt"), max), (("lt", "le"), min)):
        bounds = [(getattr(part, name, None), name) for part in found for name in names]
        if bounds := [bound for bound in bounds if isinstance(bound[0], int | float)]:
            value, name = tightest(bounds, key=lambda bound: (bound[0], bound[1] in ("gt", "le")))
            words.append(f"{SIGNS[name]} {value:,.7g}")
    return ", ".join(words)


def rows(model: type[BaseModel], prefix: str, seen: dict[type, str]) -> Iterator[str]:
    for name, field in model.model_fields.items():
        key = prefix + name
        found = [*parts(field.annotation, key), *((key, part) for part in field.metadata)]
        inner = [(p, k) for p, k in found if isinstance(k, type) and issubclass(k, BaseModel)]
        default = json.dumps(default_of(model, name), ensure_ascii=False).replace('"', "")
        if field.is_required():
            default = "required"
        elif default in ("null", "{}", "[]") or not re.search(
            r"\w", re.sub(r"\w+:|null", "", default)
        ):
            default = ""
        else:
            default = f"`{default}`" if len(default) <= 60 else "as in `relkit new`"
        meaning = " ".join((field.description or "").split()).replace("|", "\\|")
        meaning += "".join(f" Keys as in `{seen[kind]}`." for _, kind in inner if kind in seen)
        yield f"| `{key}` | {default} | {allowed([k for p, k in found if p == key])} | {meaning} |"
        for path, kind in inner:
            if kind not in seen:
                seen[kind] = path
                yield from rows(kind, f"{path}.", seen)


def page() -> str:
    sections = [OPENING]
    for study in study_names():
        table = "\n".join(rows(study_module(study).Parameters, "", {}))
        sections.append(
            f"## {study}\n\n[Method and results](methods/{study}.md)\n\n"
            f"| key | default | allowed | meaning |\n|---|---|---|---|\n{table}\n"
        )
    return "\n".join(sections)


if "--check" not in sys.argv:
    PAGE.write_text(page(), encoding="utf-8")
elif PAGE.read_text(encoding="utf-8") != page():
    sys.exit("docs/parameters.md is out of date: run `make docs`.")
