"""What a study's notebook calls: its parameters in, and sentences, tables and figures out."""

from relkit.notebook._display import answer, checks, formula, say, show, table
from relkit.notebook._parameters import run

__all__ = ["answer", "checks", "formula", "run", "say", "show", "table"]
