"""What to call the quantity that a unit measures."""

_MEASURES = {
    "distance": "km tkm m mi mile kilometre kilometer metre meter",
    "time": "s sec second min minute h hr hour d day wk week month y yr year",
}


def measure(unit: str) -> str:
    """Distance for km, time for operating hours, and use for cycles or any unknown unit."""
    last = "".join(unit.lower().replace("-", " ").split()[-1:])
    for name, units in _MEASURES.items():
        if {last, last.removesuffix("s")} & set(units.split()):
            return name
    return "use"
