"""Spreadsheets and text files, as people save them, to tidy tables."""

from relkit.reading._check import FileCheck, check
from relkit.reading._doubts import Choice, Doubt
from relkit.reading._formats import LifeFormat, LogFormat
from relkit.reading._life.read import read_lives
from relkit.reading._logs.read import read_log
from relkit.reading._results import Account, FailureLog, LifeTable

__all__ = [
    "Account",
    "Choice",
    "Doubt",
    "FailureLog",
    "FileCheck",
    "LifeFormat",
    "LifeTable",
    "LogFormat",
    "check",
    "read_lives",
    "read_log",
]
