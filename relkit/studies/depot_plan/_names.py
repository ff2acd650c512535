"""What the vehicles are called."""

import re
from typing import Annotated, NamedTuple

from pydantic import Field, StringConstraints

from relkit._showing.text import counted
from relkit.reading import FailureLog
from relkit.reading._values.cells import fold

_Word = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=40)]
GivenName = _Word | Annotated[list[_Word], Field(min_length=2, max_length=2)]

_WORDS = {
    "trolleybus": r"trolley ?bus(es)?|trolejbus\w*",
    "bus": r"(auto|omni)?bus(es|ses|y|u|se|no|nr|id|num\w*)?",
    "coach": "coach(es)?",
    "tram": r"trams?|tramwa\w+",
    "streetcar": "streetcars?",
    "locomotive": r"lo[ck]o(s|no|mot\w+)?|lok",
    "truck": "trucks?",
    "lorry": "lorry|lorries",
    "wagon": "wagon[sy]?",
    "aircraft": "aircraft",
}
# In a file's name, these often mean something else.
_IN_A_HEADER = {"train": "train(set)?s?", "van": "vans?", "car": "cars?"}


class Name(NamedTuple):
    """One vehicle, and several."""

    one: str
    many: str

    @classmethod
    def of(cls, one: str) -> "Name":
        """With the plural that English usually gives."""
        if re.search("(craft|stock|equipment)$", one):
            return cls(one, one)
        if re.search("[^aeiou]y$", one):
            return cls(one, f"{one[:-1]}ies")
        return cls(one, one + ("es" if re.search("([sxz]|[cs]h)$", one) else "s"))

    def counted(self, count: float, before: str = "") -> str:
        """Such as "1 bus" or "2 more buses"."""
        return counted(count, before + self.one, before + self.many)

    @property
    def key(self) -> str:
        """The spelling of the keys `depot.locomotives` and `levers.locomotives` that suits."""
        return "locomotives" if self.one == "locomotive" else "vehicles"


def name_of(given: str | list[str] | None, log: FailureLog) -> Name:
    """The name given, or the one in the vehicle column's header, or in the file's name."""
    if given:
        # A plural given alone is taken for its singular.
        known = (name for name in map(Name.of, [*_WORDS, *_IN_A_HEADER]) if name.many == given)
        return next(known, Name.of(given)) if isinstance(given, str) else Name(*given)
    files = " ".join(map(str, log.failures["source"].unique()))
    header = log.account.columns.get("vehicle", "")
    for text, words in ((header, _WORDS | _IN_A_HEADER), (files, _WORDS)):
        found = [one for one, own in words.items() if re.search(rf"\b({own})\d*\b", fold(text))]
        if len(found) == 1:
            return Name.of(found[0])
    return Name.of("vehicle")
