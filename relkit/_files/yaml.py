"""The YAML of parameter files, with plain scalars read as YAML 1.2 reads them, within limits."""

import re
from typing import Any, ClassVar

import yaml

from relkit.errors import InputError

MAX_DEPTH = 20
MAX_VALUES = 200_000
_PLAIN_KEY = re.compile(r"<<|0|-?[1-9][0-9]*")


class Spelt:
    """A number that keeps its spelling, which is what a key that holds text takes: 1.10, 1E3."""

    spelling: str

    def __str__(self) -> str:
        return self.spelling


class _SpeltInt(Spelt, int):
    pass


class _SpeltFloat(Spelt, float):
    pass


def spelt(number: float, spelling: str) -> float:
    """A number whose `str` is `spelling`."""
    if str(number) == spelling:
        return number
    kept = _SpeltInt(number) if isinstance(number, int) else _SpeltFloat(number)
    kept.spelling = spelling
    return kept


class _Loader(yaml.SafeLoader):
    """Reads 1e-6 as a number, and 007, NO, 12:30 and 2024-01-31 as text."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]
    depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise _fault(f"nesting goes past the limit of {MAX_DEPTH} levels", self.peek_event())
        node = super().compose_node(parent, index)
        self.depth -= 1
        is_key = isinstance(parent, yaml.MappingNode) and index is None
        if is_key and isinstance(node, yaml.ScalarNode) and not _PLAIN_KEY.fullmatch(node.value):
            # As numbers, the keys 1.1 and 1.10 would be one.
            return yaml.ScalarNode(self.DEFAULT_SCALAR_TAG, node.value, node.start_mark)
        return node

    def construct_object(self, node: Any, deep: bool = False) -> Any:
        value = super().construct_object(node, deep)
        return spelt(value, node.value) if type(value) in (int, float) else value


class _Dumper(yaml.SafeDumper):
    """Quotes any text that this loader, or a YAML 1.1 one, would take for something else."""


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]{0,99}|[1-9][0-9]{0,2}(_[0-9]{3}){1,30})",
    "float": r"[-+]?(([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)",
    "merge": r"<<",
}.items():
    for _side in (_Loader, _Dumper):
        _side.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"({_pattern})$"), None)


def parse_yaml(text: str) -> Any:
    """The value that a YAML text holds."""
    try:
        loader = _Loader(text)
        node = loader.get_single_node()
        if node is None:
            return None
        _check(node)
        return loader.construct_document(node)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        line = f"line {mark.line + 1}: " if mark else ""
        raise InputError(
            f"{line}not valid YAML ({error.problem}). Indent with spaces, and put text that "
            "holds punctuation, or a Windows path, in single quotes."
        ) from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, LookupError, AttributeError, TypeError) as error:
        raise InputError(f"not valid YAML ({str(error).splitlines()[0]}).") from None


def yaml_text(keys: dict[str, Any]) -> str:
    """A parameter file that holds `keys`, with the innermost mappings and lists on one line."""

    def entry(key: str, value: Any) -> str:
        flow = None if isinstance(value, dict | list) else False
        style: dict[str, Any] = {"sort_keys": False, "allow_unicode": True}
        return yaml.dump({key: value}, None, _Dumper, default_flow_style=flow, **style)

    return "".join(entry(key, value) for key, value in keys.items())


def printable(line: str) -> str:
    """A line for a comment, with escapes for the characters that would end it or be refused."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)


def _check(root: yaml.Node) -> None:
    """Refuse repeated keys, and aliases that would expand without bound, before they do."""
    waiting, values = [(root, 1, "")], 0
    while waiting:
        node, depth, top_key = waiting.pop()
        values += 1
        if values > MAX_VALUES or depth > MAX_DEPTH:
            raise _fault(
                f"with its aliases expanded, '{top_key}' goes past the limit of {MAX_VALUES:,} "
                f"values or {MAX_DEPTH} levels",
                node,
            )
        if isinstance(node, yaml.SequenceNode):
            waiting += [(item, depth + 1, top_key) for item in node.value]
        elif isinstance(node, yaml.MappingNode):
            keys = set()
            for key, value in node.value:
                if not isinstance(key, yaml.ScalarNode):
                    raise _fault("a key must be a word or a number", key)
                if key.value in keys:
                    raise _fault(f"the key '{key.value}' is given twice; keep one", key)
                keys.add(key.value)
                waiting.append((value, depth + 1, top_key or key.value))


def _fault(problem: str, place: Any) -> InputError:
    return InputError(f"line {place.start_mark.line + 1}: {problem}.")
