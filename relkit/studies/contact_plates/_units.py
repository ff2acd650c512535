"""The words for a unit, and for the quantity that it measures."""

_MEASURES = {
    "distance": "km tkm m mi mile kilometre kilometer metre meter",
    "time": "s sec second min minute h hr hour d day wk week month y yr year",
}


def singular(unit: str) -> str:
    """A day for days. Short symbols such as ms or hrs stay as they are."""
    return unit.removesuffix("s") if len(unit) > 3 else unit


def measure(unit: str) -> str:
    """Distance for km, time for operating hours, and use for cycles or any unknown unit."""
    last = "".join(unit.lower().replace("-", " ").split()[-1:])
    for name, units in _MEASURES.items():
        if {last, last.removesuffix("s")} & set(units.split()):
            return name
    return "use"
