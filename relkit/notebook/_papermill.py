"""What the papermill command that started this kernel was given.

papermill reads YAML 1.1, in which 040 is 32 and NO is false, and passes on neither the spelling
nor the file's folder. Both can be had from its command line.
"""

import ast
import base64
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
import yaml

from relkit._files.yaml import parse_yaml
from relkit.errors import InputError
from relkit.studies._scenario import read_parameters


def as_typed(
    injected: Mapping[str, ast.expr | None], namespace: Mapping[str, Any]
) -> tuple[dict[str, Any], Path]:
    """The injected parameters as `relkit run` reads them, and the folder of their file."""
    command = _command() if injected else None
    if command is None:
        return {}, Path.cwd()
    options, start = command
    files = [Path(start, name) for name in options["parameters_file"] or ()]
    theirs: dict[str, Any] = {}
    ours: dict[str, Any] = {}
    for their_keys, our_keys in _readings(options, files):
        theirs |= their_keys
        ours |= our_keys
    for name in ours.keys() | theirs.keys():
        code = injected.get(name)
        if (
            name not in ours
            or name not in theirs
            or not code
            or _code(theirs[name]) != ast.dump(code)
        ):
            raise InputError(
                f"{name}: papermill passed on something else than its parameters now hold. Check "
                "the key, and leave the file unchanged until the notebook has started."
            )
    # A later cell may have set a parameter anew.
    kept = {name: ours[name] for name in ours if _code(namespace.get(name)) == _code(theirs[name])}
    return kept, files[-1].parent if files else Path.cwd()


def _command() -> tuple[dict[str, Any], Path] | None:
    """papermill's options and the folder that it started in; None if no such command runs us."""
    with suppress(psutil.Error):
        for parent in psutil.Process().parents():
            words = parent.cmdline()
            for at, word in enumerate(words):
                if Path(word).stem == "papermill" and (at < 3 or words[at - 1] == "-m"):
                    from papermill.cli import papermill

                    given = papermill.make_context(word, words[at + 1 :], resilient_parsing=True)
                    # With --cwd papermill has left that folder; PWD still has it.
                    left = given.params["cwd"] and os.environ.get("PWD")
                    return given.params, Path(left or parent.cwd())
            if any(word.endswith(".json") and word not in sys.argv for word in words):
                break  # Another notebook's kernel, with its own connection file.
    return None


def _readings(options: dict[str, Any], files: list[Path]) -> Iterator[tuple[Any, Any]]:
    """Each source of parameters, in papermill's order, as papermill reads it and as we do."""
    from papermill.cli import _resolve_type
    from papermill.iorw import NoDatesSafeLoader, read_yaml_file

    def both(text: str) -> tuple[Any, Any]:
        return yaml.load(text, NoDatesSafeLoader) or {}, parse_yaml(text) or {}

    for text in options["parameters_base64"] or ():
        yield both(base64.b64decode(text).decode())
    for name, file in zip(options["parameters_file"] or (), files, strict=True):
        if not file.is_file():
            raise InputError(
                f"{name} cannot be read again, to see that papermill has not taken 040 for 32 or "
                "NO for false. Give -f the full path of a file on this machine."
            )
        keys = read_yaml_file(str(file))
        yield keys or {}, read_parameters(file) if keys else {}
    yield from map(both, options["parameters_yaml"] or ())
    for name, text in options["parameters"] or ():
        value = _resolve_type(text)
        yield {name: value}, {name: parse_yaml(text) if type(value) in (int, float) else value}
    for name, text in options["parameters_raw"] or ():
        yield {name: text}, {name: text}


def _code(value: Any) -> str:
    """The code that papermill injects for a value, less its layout."""
    from papermill.translators import PythonTranslator

    try:
        return ast.dump(ast.parse(PythonTranslator.translate(value), mode="eval").body)
    except SyntaxError:
        return ""
