"""Whoever does as a refusal or a warning says reaches the right answer, and is asked no more."""

import re
from math import inf
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import relkit
from relkit import InputError
from relkit._files.yaml import parse_yaml
from relkit.reading import LifeFormat, LogFormat, check, read_lives, read_log
from relkit.reading._check import _nested
from tests.reading import made_up
from tests.reading.made_up import closing, days, events, units, with_cancelled, with_planned
from tests.reading.workbooks import xlsx

LOG, LIVES = made_up.failures(), made_up.lives()
RNG = np.random.default_rng(5)
FITTED = RNG.integers(10_000, 400_000, len(LIVES))
WORKING = LIVES["status"] == "S"
INTERVALS = pd.DataFrame(
    {"km": [0, 100, 200, 300, 400], "upper": [100, 200, 300, 400, inf], "n": [2, 5, 7, 4, 12]}
).assign(status="F")
TABLE = pd.DataFrame(
    {
        "km": [6, 12, 18, 24, 30] * 2,
        "status": [*"FFFFFSSSSS"],
        "n": [1, 3, 6, 9, 4, 20, 25, 30, 22, 40],
    }
)
FOUND = pd.DataFrame(
    {"km": [0, 0, 0, 10, 20, 30], "upper": [10, 20, 30, inf, inf, inf], "n": [1, 4, 9, 19, 16, 11]}
).assign(status="F")


def said(read, data, keys):
    try:
        return "\n".join(read(data, keys).account.warnings)
    except InputError as error:
        return str(error)


def follow(message, *answers):
    """The keys after each answer, which is a pattern that ends where the right choice begins."""
    keys = {}
    for answer in answers:
        found = re.search(rf"{answer}[^`\n]*set (`[^`]+`(?: and `[^`]+`)*)", message)
        assert found, f"{answer} is not in: {message}"
        for setting in re.findall("`([^`]+)`", found[found.re.groups]):
            ((key, value),) = parse_yaml(setting).items()
            keys[key] = keys.get(key, []) + value if isinstance(value, list) else value
    return keys


def log(data, keys):
    return read_log(data, LogFormat(**_nested(keys)))


def lives(data, keys):
    return read_lives(data, LifeFormat(**_nested(keys)))


def renamed(frame, **names):
    return frame.rename(columns=names)


def table(**columns):
    return pd.DataFrame(columns)


STRAYS = table(Vehicle=["B1011", "B11", "8104"], Date=LOG["Date"][[9, 50, 99]].to_numpy())
ACCOUNT = table(Vehicle="SHOP", Date=LOG["Date"][::2])
FINNISH = renamed(with_planned(LOG, "Laji", "korjaus", "huolto"), Vehicle="Kalusto", Date="Päivä")
BUSES = LOG[["Vehicle"]].drop_duplicates()
ELSEWHEN = made_up.failures(9, gap=200)
NEXT_DAY = LOG.assign(Date=LOG["Date"] + pd.Timedelta(days=1))
EARLY = LOG[LOG["Date"].dt.day <= 12]
COUNTED = LOG.assign(Kpl=RNG.choice([1, 1, 1, 1, 1, 2, 2, 3], len(LOG)))

# The data, the right choices, and the failures that it truly holds.
LOGS = {
    "unknown words at regular intervals": (
        with_planned(LOG, "Laji", "K", "H"),
        ["are planned"],
        LOG,
    ),
    "everything at once": (FINNISH, ["it is 'Kalusto'", "are planned"], LOG),
    "local codes": (
        with_planned(LOG, "Order Type", "PM01", "PM02"),
        ["'PM01'.*?it marks the repair", "'PM02'.*?if planned work"],
        LOG,
    ),
    "one unknown job": (
        pd.concat(
            [with_planned(LOG, "Job", "Repair", "Service A"), LOG[9:99:4].assign(Job="Wash")]
        ),
        ["other work"],
        LOG,
    ),
    "free text": (
        with_planned(LOG, "Text", "broken", "Inspection").pipe(
            lambda f: f.assign(Text=f["Text"] + " no. " + f.index.astype(str))
        ),
        ["are planned"],
        LOG,
    ),
    "planned work among the parts": (
        with_planned(LOG, "Component", "Doors", "PM-A"),
        ["are planned"],
        LOG,
    ),
    "a flag for breakdowns": (with_cancelled(LOG, "Breakdown", "X", ""), ["are planned"], LOG),
    "a flag for cancelling": (
        with_cancelled(LOG, "Cancelled", "no", "yes"),
        ["are cancelled"],
        LOG,
    ),
    "a cancelled trip": (
        LOG.assign(Effect=np.resize(["Delayed", "Cancelled", "None"], len(LOG))),
        ["no bearing"],
        LOG,
    ),
    "an unknown state": (with_cancelled(LOG, "Status", "Closed", "XX"), ["to leave out"], LOG),
    "all states unknown": (
        with_cancelled(LOG, "Status", "valmis", "peruttu"),
        ["'peruttu' marks"],
        LOG,
    ),
    "unknown words for cancelling": (
        with_cancelled(LOG, "Tila", "valmis", "peruttu"),
        ["are cancelled"],
        LOG,
    ),
    "other work beside repairs": (
        with_cancelled(LOG, "Type", "Repair", "Wash"),
        ["are planned"],
        LOG,
    ),
    "an unknown word beside closed orders": (
        pd.concat([LOG.assign(Vaihe="Closed"), ELSEWHEN.assign(Vaihe="hylätty")]),
        ["a cancelled order"],
        LOG,
    ),
    "a date of cancelling": (
        pd.concat([LOG, ELSEWHEN.assign(**{"Cancelled on": ELSEWHEN["Date"]})]),
        ["were cancelled"],
        LOG,
    ),
    "the number of a plan": (
        pd.concat([LOG, ELSEWHEN.assign(PMNUM=ELSEWHEN.index + 100)]),
        ["are planned"],
        LOG,
    ),
    "steps of one failure": (
        pd.concat([LOG.assign(Status="Open"), NEXT_DAY.assign(Status="Closed")]),
        ["steps of that"],
        LOG,
    ),
    "a number on the first line only": (
        pd.concat([LOG.assign(Order=LOG.index + 1), NEXT_DAY]),
        ["further lines"],
        LOG,
    ),
    "unknown words for start and end": (
        pd.concat(
            [
                BUSES.assign(Date=pd.Timestamp("2021-12-01"), Mitä="alku"),
                LOG.assign(Mitä="vika"),
                BUSES.assign(Date=pd.Timestamp("2024-01-09"), Mitä="loppu"),
            ]
        ),
        ["start or end"],
        LOG,
    ),
    "equipment within a vehicle": (
        table(
            Equipment=LOG["Vehicle"] + np.resize([*"abcde"], len(LOG)),
            TPLNR=LOG["Vehicle"],
            Date=LOG["Date"],
        ),
        ["'TPLNR' names"],
        LOG,
    ),
    "one number in two series": (
        pd.concat([LOG.assign(Series="A"), made_up.failures(9, gap=60).assign(Series="B")]),
        ["different vehicles"],
        LOG,
    ),
    "part numbers": (LOG.assign(Part=LOG.index + 100), ["belong together"], LOG),
    "lines of orders": (made_up.with_lines(LOG, "Tilaus"), ["one work order"], LOG),
    "a standing order": (LOG.assign(Order=LOG["Vehicle"].str[1:]), ["a failure of its own"], LOG),
    "counts": (COUNTED, ["counts failures"], COUNTED.loc[COUNTED.index.repeat(COUNTED["Kpl"])]),
    "two unknown dates": (
        table(Vehicle=LOG["Vehicle"], Valmis=closing(LOG), Alku=LOG["Date"]),
        ["it is 'Alku'", "returned to service"],
        LOG,
    ),
    "the date is that of closing": (
        table(Vehicle=LOG["Vehicle"], Date=closing(LOG), Opened=LOG["Date"]),
        ["when the vehicle failed"],
        LOG,
    ),
    "a constant for the vehicle": (
        table(Vehicle="Bus", Kylki=LOG["Vehicle"], Date=LOG["Date"]),
        ["'Kylki' names"],
        LOG,
    ),
    "two vehicle columns": (LOG.assign(Veh="7"), ["it is 'Vehicle'"], LOG),
    "an odometer": (
        LOG.assign(
            Mittari=LOG["Vehicle"].str[1:].astype(int) * 9000
            + 200 * (LOG["Date"] - LOG["Date"][0]).dt.days
        ),
        ["is the odometer"],
        LOG,
    ),
    "strays": (pd.concat([LOG, STRAYS]), ["mistyped"], LOG),
    "an account": (pd.concat([LOG, ACCOUNT]), ["are accounts"], LOG),
    "an account of nines": (
        pd.concat([LOG, ACCOUNT.assign(Vehicle="9999")]),
        ["are accounts"],
        LOG,
    ),
    "vehicle 0": (pd.concat([LOG, ACCOUNT.assign(Vehicle="0")]), ["unknown one"], LOG),
    "double entries": (pd.concat([LOG, LOG[::9]]), ["double entries"], LOG),
    "day or month": (
        EARLY.assign(Date=EARLY["Date"].dt.strftime("%m/%d/%Y")),
        [f"it is {next(d for d in EARLY['Date'] if d.day != d.month):%Y-%m-%d}"],
        EARLY,
    ),
}


@pytest.mark.parametrize("case", LOGS)
def test_logs(case):
    data, answers, truth = LOGS[case]
    found = log(data, follow(said(log, data, {}), *answers))
    assert events(found) == events(truth)
    assert [doubt for doubt in found.account.doubts if "identical" not in doubt.finding] == []


AGES = table(bus=[*"aaabbb"], t=[30, 10, 20, 9, 40, 5])
METER = table(bus=[*"aaa"], hours=[9000, 9050, 9100])


@pytest.mark.parametrize(
    ("data", "answer", "times", "start"),
    [
        (AGES, "holds the gap", [30, 40, 60, 9, 49, 54], 0),
        (AGES, "vehicle's age", [10, 20, 30, 5, 9, 40], 0),
        (AGES, "odometer readings", [10, 20, 30, 5, 9, 40], 10),
        (AGES.sort_values(["bus", "t"]), "holds the gap", [10, 30, 60, 5, 14, 54], 0),
        (table(bus="a", t=[44269, 44300]), "holds dates", [0, 31], 0),
        (METER, "began later", [9000, 9050, 9100], 9000),
        (table(bus=[*"ab"], odometer=[5, 7]), "from new", [5, 7], 0),
    ],
)
def test_kinds_of_time(data, answer, times, start):
    found = log(data, follow(said(log, data, {}), answer))
    assert (found.failures["time"].tolist(), found.vehicles["start"].iloc[0]) == (times, start)
    assert not found.account.doubts


def tabled(**columns):
    return table(Ikä=[6, 12, 18, 24, 30], Viat=[1, 3, 6, 9, 4], **columns)


MANY = LIVES.assign(n=np.where(WORKING, RNG.integers(5, 60, len(LIVES)), 1))
LATE = LIVES.assign(entry=(LIVES["km"] * RNG.uniform(0.3, 0.9, len(LIVES))).round())
REMOVED = FITTED + LIVES["km"]
STOPPED = table(km=[20, 35, 41, 58, 60, 60, 60], status=[*"FFFFSSS"])
TWO = pd.concat([LIVES.assign(Maker="A"), LIVES[5:].assign(Maker="B", km=LIVES["km"] * 3)])
DATED = np.datetime64("2015-01-01") + days(FITTED // 400)

LIFE_CASES = {
    "a reading at fitting": (
        table(Alussa=FITTED, km=REMOVED, status=LIVES["status"]),
        ["at fitting"],
        LIVES,
    ),
    "an unknown pair": (
        table(Alussa=FITTED, Lopussa=REMOVED, status=LIVES["status"]),
        ["it is 'Lopussa'", "at fitting"],
        LIVES,
    ),
    "the time is the reading at fitting": (
        table(km=FITTED, Lopussa=REMOVED, status=LIVES["status"]),
        ["at removal"],
        LIVES,
    ),
    "present readings": (
        table(Installed=FITTED, Removed=REMOVED.mask(WORKING), Nyt=REMOVED.where(WORKING)),
        ["present figure"],
        LIVES,
    ),
    "two clocks": (
        table(
            **{
                "Date installed": DATED,
                "Date removed": DATED + days(LIVES["km"] // 200),
                "Installed km": FITTED,
                "Removed km": REMOVED,
                "status": LIVES["status"],
            }
        ),
        ["from 'Installed km'"],
        LIVES,
    ),
    "unknown dates": (
        table(Alku=DATED, Loppu=DATED + days(LIVES["km"] // 100), status=LIVES["status"]),
        ["each life runs"],
        LIVES.assign(km=LIVES["km"] // 100),
    ),
    "a late entry": (renamed(LATE, entry="Alussa"), ["observation began"], LATE),
    "start and stop": (renamed(LATE, entry="start", km="stop"), ["observation began"], LATE),
    "start and stop of a meter": (
        table(start=FITTED, stop=REMOVED, status=LIVES["status"]),
        ["a meter's"],
        LIVES,
    ),
    "unknown bounds": (
        table(Alku=INTERVALS["km"], km=[100, 200, 300, 400, None], count=INTERVALS["n"]),
        ["last seen working"],
        INTERVALS,
    ),
    "an unknown upper bound": (
        table(km=INTERVALS["km"], Loppu=[100, 200, 300, 400, None], count=INTERVALS["n"]),
        ["found failed"],
        INTERVALS,
    ),
    "unknown counts": (renamed(MANY, n="Kpl"), ["counts the units of"], MANY),
    "row numbers": (LIVES.assign(n=range(1, len(LIVES) + 1)), ["If it does"], LIVES),
    "an unknown life table": (
        tabled(Poistetut=[20, 25, 30, 22, 40]),
        [
            "it is 'Ikä'",
            "'Viat' was not.*?counts the units of",
            "'Poistetut' was not.*?suspended at each",
        ],
        TABLE,
    ),
    "units at risk": (
        tabled(Mukana=[160, 139, 111, 75, 44]),
        ["it is 'Ikä'", "'Viat' was not.*?counts the units of", "'Mukana' was not.*?reached each"],
        TABLE,
    ),
    "units inspected": (
        table(hours=[10, 20, 30], failures=[1, 4, 9], Tutkitut=20),
        ["inspected once"],
        FOUND,
    ),
    "a second list": (
        table(
            km=LIVES["km"][~WORKING].reset_index(drop=True),
            Ehjät=LIVES["km"][WORKING].reset_index(drop=True),
        ),
        ["lists the ages"],
        LIVES,
    ),
    "unknown status words": (
        LIVES.assign(status=np.where(WORKING, "ehjä", "rikki")),
        ["'rikki'.*?failed at that age", "'ehjä'.*?still working"],
        LIVES,
    ),
    "found cracked": (
        table(hours=[10, 20, 30] * 2, state=["cracked"] * 3 + ["intact"] * 3, n=FOUND["n"]),
        ["found failed"],
        FOUND,
    ),
    "1 and 2": (LIVES.assign(status=2 - WORKING), ["'2'.*?failed at that age"], LIVES),
    "an unknown flag": (
        table(km=LIVES["km"], Käytössä=np.where(WORKING, "yes", "no")),
        ["marks a suspension"],
        LIVES,
    ),
    "a censor column": (table(km=LIVES["km"], Censor=1 * WORKING), ["'1'.*?still working"], LIVES),
    "a doubtful mode": (
        table(km=LIVES["km"], mode=np.where(WORKING, "removed", "wear")),
        ["still working"],
        LIVES,
    ),
    "an unknown status column": (
        table(km=STOPPED["km"], Tulos=["rikki"] * 4 + ["ehjä"] * 3),
        ["'ehjä' marks"],
        STOPPED,
    ),
    "a date for failures only": (
        table(km=LIVES["km"], Päivä=pd.Series(DATED).mask(WORKING)),
        ["still working"],
        LIVES,
    ),
    "unknown reasons for removal": (
        table(
            Installed=FITTED,
            Removed=REMOVED.mask(WORKING & (LIVES.index % 2 == 0)),
            Current=REMOVED,
            Syy=np.where(WORKING, np.where(LIVES.index % 2, "huolto", ""), "rikki"),
        ),
        ["'huolto' marks"],
        LIVES,
    ),
    "an unknown word among the modes": (
        table(km=LIVES["km"], mode=np.where(WORKING, "ehjä", "wear")),
        ["'ehjä' marks"],
        LIVES,
    ),
    "letters that are no status": (
        table(km=LIVES["km"], Position=np.where(WORKING, "C", "F")),
        ["every row is a"],
        LIVES.assign(status="F"),
    ),
    "an unknown legend": (
        table(**{"km": LIVES["km"], "Status (1 = ehjä)": 1 * WORKING}),
        ["'1'.*?still working"],
        LIVES,
    ),
    "a chain of readings": (
        table(Start=LIVES["km"].cumsum() - LIVES["km"], End=LIVES["km"].cumsum()),
        ["a meter's"],
        LIVES.assign(status="F"),
    ),
    "planned removals": (
        table(km=LIVES["km"], status="F", Reason=np.where(WORKING, "Overhaul", "Leak")),
        ["'Overhaul' marks"],
        LIVES,
    ),
    "two makers": (TWO, ["unlike parts"], LIVES),
    "two units": (LIVES.assign(hours=LIVES["km"] / 31), ["it is 'km'"], LIVES),
    "an odometer from new": (renamed(LIVES, km="Odometer at removal"), ["new at 0"], LIVES),
    "decimals": (
        LIVES.assign(km=[f"{km:,.0f}".replace(",", ".") for km in LIVES["km"]]),
        ["a comma"],
        LIVES,
    ),
}


@pytest.mark.parametrize("case", LIFE_CASES)
def test_lives(case):
    data, answers, truth = LIFE_CASES[case]
    found = lives(data, follow(said(lives, data, {}), *answers))
    assert units(found) == units(truth)
    assert not found.account.warnings


@pytest.mark.parametrize(
    ("study", "case"),
    [*(("failure_log", case) for case in LOGS), *(("life_data", case) for case in LIFE_CASES)],
)
def test_check_has_each_question_as_data(study, case):
    data, answers, _ = {"failure_log": LOGS, "life_data": LIFE_CASES}[study][case]
    doubts = check(data, study=study).doubts
    keys = follow("\n".join(map(str, doubts)), *answers)
    offered = {key for doubt in doubts for choice in doubt.choices for key in choice.keys}
    assert keys.keys() <= offered
    assert check(data, keys, study=study).account is not None


PARTS = LOG.assign(Osa=np.resize(["Doors", "Brakes"], len(LOG)))
FLEET = table(Kylki=LOG["Vehicle"].unique(), Nimi=[*"abcdefghijkl"])
IN_PLACE = "installed,removed\n2021-01-01,2021-01-31\n2021-12-01,\n"
NEWEST_FIRST = "Month,Qty,Jul 2010,Aug 2010,Sep 2010\nAug 2010,15,,,4\nJun 2010,10,3,3,1\n"
GAPS = "bus,gap,system\na,3,x\na,4,y\n"
TYPO = pd.concat([LOG, table(Vehicle=["B101"], Date=[pd.Timestamp("2002-01-05")])])
MONTHS = {"Jan": [["hours"], [10], [12]], "Feb": [["hours"], [20], [30]]}

# Advice that is given in prose: the data, the keys that fail, the mend, and what is then right.
PROSE = [
    (log, PARTS, {"subsystems": "Doors"}, {"columns.subsystem": "Osa"}, len(LOG[::2])),
    (log, TYPO, {}, {"observed_from": "2022-01-01", "observed_to": "2023-12-31"}, len(LOG)),
    (log, LOG.assign(km="far"), {}, {"columns.mileage": "none"}, len(LOG)),
    (
        log,
        LOG.assign(Status=np.resize([1, 0, 1], len(LOG))),
        {},
        {"columns.status": "none"},
        len(LOG),
    ),
    (log, LOG.assign(**{"Service type": "Scheduled"}), {}, {"columns.job": "none"}, len(LOG)),
    (log, LOG.assign(Failures=10**6 * (LOG.index + 1)), {}, {"columns.count": "none"}, len(LOG)),
    (log, LOG, {"register": FLEET}, {"register_columns.vehicle": "Kylki"}, len(LOG)),
    (log, pd.concat([LOG, STRAYS]), {}, {"register": FLEET[["Kylki"]]}, len(LOG)),
    (log, GAPS, {"drop_rows": {"system": "x"}}, {"drop_rows": {}, "subsystems": "y"}, 1),
    (log, "bus,age,event\na,5,failure\na,7,sold\n", {}, {"status_words.end": "sold"}, 1),
    (log, "bus,age,event\na,2,bought\na,7,failure\n", {}, {"status_words.start": "bought"}, 1),
    (
        log,
        "автобус,дата\nпервый,2021-01-01\n".encode("cp1251"),
        {"columns.vehicle": "автобус"},
        {"encoding": "cp1251"},
        1,
    ),
    (lives, NEWEST_FIRST, {}, {"columns.shipped": "Qty"}, 25),
    (lives, IN_PLACE, {}, {"observed_to": "2021-12-21"}, 2),
    (lives, "installed,removed\n100,400\n200,\n", {}, {"observed_to": 500}, 2),
    (lives, "a,time\n2020-01-01,2021-01-01\n", {}, {"columns.installed": "a"}, 1),
    (
        lives,
        "hours,status,by\n10,interval,20\n",
        {"columns.time": "hours"},
        {"columns.upper": "by"},
        1,
    ),
    (lives, "life,unit\n10,km\n12,miles\n", {}, {"keep_rows": {"unit": "km"}}, 1),
    (lives, "hours,n\n10,1.5\n", {}, {"columns.count": "none"}, 1),
    (lives, xlsx(MONTHS), {}, {"sheets": "Feb"}, 2),
]


@pytest.mark.parametrize(("read", "data", "keys", "mend", "rows"), PROSE, ids=range(len(PROSE)))
def test_advice_in_prose(save, read, data, keys, mend, rows):
    data = data if isinstance(data, pd.DataFrame) else save(data)
    message = said(read, data, keys)
    assert all(f"`{key}" in message for key in mend.keys() - {"drop_rows"}), message
    found = read(data, keys | mend)
    assert (len(found.failures) if read is log else found.count.sum()) == rows


def test_vehicles_that_come_and_go_are_mended_by_a_register():
    joined = LOG["Vehicle"].map(
        lambda name: pd.Timestamp("2021-06-01") + days([int(name[2:]) * 50])[0]
    )
    log = LOG.assign(Commissioned=joined)[LOG["Date"] >= joined]
    assert "`register`" in relkit.run({"study": "failure_log", "data": log}).warnings[0]
    result = relkit.run(
        {"study": "failure_log", "data": log, "register": log[["Vehicle", "Commissioned"]]}
    )
    low, high = result.summary["subsystems"]["all"]["mean_time_between_failures_interval"]
    assert low < 40 < high
    assert not result.warnings


def test_every_key_that_the_reader_offers_is_followed_here():
    source = "".join(
        path.read_text(encoding="utf-8")
        for path in Path(relkit.__file__).parent.glob("reading/*.py")
    )
    offered = {
        *re.findall(r'Choice\([^{}]*\{"([a-z_.]+)":', source),
        *re.findall(r"[sS]et `([a-z_.]+)[`:]", source),
    }
    followed = {"time_kind", *(key for case in PROSE for key in case[3])}
    for read, cases in ((log, LOGS), (lives, LIFE_CASES)):
        for data, answers, _ in cases.values():
            followed |= follow(said(read, data, {}), *answers).keys()
    assert offered <= followed
