"""Names that look like markup, formulas or paths stay text in every study's report."""

import csv

import pandas as pd
import pytest

import relkit
from relkit._files.shipped import EXAMPLES, parameter_file

pytestmark = pytest.mark.browser
NAMES = ["<script>window.ran=1</script>", "=1+1", r"$\x$", "../x", '12" <b>x</b>']
WEAR = {"law": "weibull", "shape": 2, "scale": 9000, "effect": "hidden"}


def renamed_log(folder):
    log = pd.read_csv(EXAMPLES / "bus_log.csv", skiprows=1, dtype=str)
    log["vehicle"] = log["vehicle"].replace(dict(zip(log["vehicle"].unique(), NAMES, strict=False)))
    log["subsystem"] = [NAMES[row % 5] for row in range(len(log))]
    log.to_csv(folder / "$x$ <b>.csv", index=False)
    return {"data": folder / "$x$ <b>.csv"}


def lives_by_mode(folder):
    rows = [(20 + 7 * n + n * n % 11, NAMES[n % 5]) for n in range(40)]
    table = pd.DataFrame(rows, columns=["time", "mode"])
    table.assign(maker=sorted(NAMES * 8)).to_csv(folder / "lives.csv", index=False)
    keys = {"unit": NAMES[2], "law": "weibull", "columns": {"group": "maker"}}
    return {"data": folder / "lives.csv", **keys}


def renamed_review(folder):
    names = dict(zip(["107", "118", "311", "101", "102"], NAMES, strict=True))
    for key, name in (("data", "work_orders"), ("register", "fleet_register")):
        table = pd.read_csv(EXAMPLES / f"{name}.csv", skiprows=1, dtype=str).replace({"bus": names})
        table["class" if key == "register" else "subsystem"] = [NAMES[n % 5] for n in table.index]
        table.to_csv(folder / f"{key}.csv", index=False)
    files = {key: folder / f"{key}.csv" for key in ("data", "register")}
    return files | {"distances": None, "contract": None, "modification": None, "target": 40}


def renamed_cards(folder):
    cards = pd.read_csv(EXAMPLES / "strip_cards.csv", skiprows=1, dtype=str)
    cards["Material"] = [NAMES[int(name[1:]) % 5] for name in cards["Locomotive"]]
    cards.to_csv(folder / "cards.csv", index=False)
    return {"data": folder / "cards.csv"}


CHANGES = {
    "fleet_review": renamed_review,
    "wear": renamed_cards,
    "reserves": lambda _: {
        "chain": {"rates": {a: {b: 1} for a, b in zip(NAMES, NAMES[1:] + NAMES[:1], strict=True)}}
        | {"start": NAMES[0], "down": NAMES[3:]}
    },
    "failure_stream": lambda _: {"subsystems": dict.fromkeys(NAMES, 0.4), "replications": 20},
    "contact_plates": lambda _: {
        "causes": dict.fromkeys(NAMES, WEAR),
        "materials": {name: {"causes": {name: WEAR | {"scale": 12000}}} for name in NAMES[:3]},
        "unit": NAMES[2],
        "horizon": 200_000,
        "replications": 50,
    },
    "failure_log": renamed_log,
    "life_data": lives_by_mode,
    "depot_plan": lambda _: {
        "levers": {
            "currency": NAMES[2],
            "locomotives": {"cost": 9, "most": 6},
            "repairs": {name: {"cost": 1, "poor_repairs_prevented": 0.5} for name in NAMES},
        },
        "replications": 16,
        "periods": 700,
    },
}


@pytest.mark.parametrize("study", CHANGES)
def test_names_stay_text(browser, pictures, tmp_path, study):
    changes = CHANGES[study](tmp_path) | {"title": NAMES[0]}
    before = set(tmp_path.iterdir())
    relkit.save(relkit.run(parameter_file(study), changes), tmp_path / "out")
    assert set(tmp_path.iterdir()) == before | {tmp_path / "out"}
    page = browser.new_page()
    page.goto((tmp_path / "out/report.html").as_uri())
    assert page.locator("script, td b, .answer b").count() == 0
    shown = " ".join(page.locator("td, th, p").all_inner_texts())
    assert [name for name in NAMES if name not in shown] == []
    page.screenshot(path=pictures / f"names-{study}.png", full_page=True)
    page.close()
    for table in tmp_path.glob("out/tables/*.csv"):
        rows = csv.reader(table.read_text(encoding="utf-8-sig").splitlines())
        assert not [cell for row in rows for cell in row if cell.startswith("=")]
