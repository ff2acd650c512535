"""A command's help, in the user's words. Typer's own shows Python's names for types."""

from typing import Any

from typer.core import TyperCommand


class PlainCommand(TyperCommand):
    """Shows what each argument and option takes by its metavar alone."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(_spelling(p) for p in self.params if _is_argument(p))]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        parameter: Any
        for parameter in self.get_params(ctx):
            panel = getattr(parameter, "rich_help_panel", None)
            heading = "Arguments" if _is_argument(parameter) else panel or "Options"
            text = parameter.help
            if parameter.default:
                text += f" Default: {parameter.default}"
            sections.setdefault(heading, []).append((_spelling(parameter), text))
        for heading, rows in sections.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)


def _is_argument(parameter: Any) -> bool:
    return parameter.param_type_name == "argument"


def _spelling(parameter: Any) -> str:
    value = parameter.metavar or parameter.name.upper()
    if _is_argument(parameter):
        return value
    flags = ", ".join(sorted(parameter.opts, key=len))
    return flags if parameter.is_flag else f"{flags} {value}"
