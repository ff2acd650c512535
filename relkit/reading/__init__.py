"""Spreadsheets and text files, as people save them, to tidy tables."""

from relkit.reading._check import FileCheck, check
from relkit.reading._doubts import Choice, Doubt
from relkit.reading._formats import LifeFormat, LogFormat
from relkit.reading._life.read import read_lives
from relkit.reading._logs.read import read_log
from relkit.reading._results import Account, FailureLog, LifeTable
from relkit.reading._wear.formats import WearFormat, WearTable
from relkit.reading._wear.read import read_wear

__all__ = [
    "Account",
    "Choice",
    "Doubt",
    "FailureLog",
    "FileCheck",
    "LifeFormat",
    "LifeTable",
    "LogFormat",
    "WearFormat",
    "WearTable",
    "check",
    "read_lives",
    "read_log",
    "read_wear",
]
