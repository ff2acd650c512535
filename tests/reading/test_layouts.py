"""Layouts whose meaning is plain are read rightly, and harmless columns change nothing."""

from math import inf

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import relkit
from relkit import InputError
from relkit.reading import LifeFormat, LogFormat, read_lives, read_log
from relkit.reading._life.kinds import log_rank
from tests.reading import made_up
from tests.reading.made_up import closing, events, units, with_cancelled, with_planned
from tests.reading.workbooks import xlsx

LOG, LIVES = made_up.failures(), made_up.lives()
FITTED = np.random.default_rng(5).integers(10_000, 400_000, len(LIVES))
WORKING, REMOVED = LIVES["status"] == "S", FITTED + LIVES["km"]

LINES = made_up.with_lines(LOG, "Order")
LINE = LINES.groupby("Order").cumcount()


def headed(frame, names):
    return frame.set_axis(names.split(","), axis=1)


def beside(*columns):
    return pd.DataFrame(dict(enumerate(columns)))


@pytest.mark.parametrize(
    "data",
    [
        with_planned(LOG, "Rodzaj", "Naprawa awaryjna", "Przegląd okresowy"),
        with_planned(LOG, "Art", "Instandsetzung", "Wartung"),
        with_planned(LOG, "Nature", "Curatif", "Préventif"),
        with_planned(LOG, "Tipo", "Correctivo", "Preventivo"),
        with_planned(LOG, "Kind", "Unscheduled", "Scheduled"),
        with_planned(LOG, "Event", "Failure", "Inspection"),
        with_planned(LOG, "Planned?", "no", "yes"),
        with_planned(LOG, "Category", "Corrective", "Preventive"),
        with_cancelled(LOG, "Zustand", ["Offen", "Abgeschlossen"], "Storniert"),
        with_cancelled(LOG, "Stan", "Zamknięte", "Anulowane"),
        with_cancelled(LOG, "System status", ["NOCO ORAS", "OSNO"], "DLFL NOCO"),
        with_cancelled(LOG, "WO state", "Completed", "Void").assign(Event="Failure"),
        made_up.with_lines(LOG, "Nr zlecenia"),
        made_up.with_lines(LOG, "RO #"),
        made_up.with_lines(LOG, "Auftrag"),
        LINES.assign(Order=np.where(LINE, "５", "5") + LINES["Order"].astype(str)),
        LINES.assign(Order=LINES["Order"].astype(str) + "-" + (LINE + 1).astype(str)),
        LINES.assign(Order=LINES["Order"].astype(str) + "/00" + (10 * LINE + 10).astype(str)),
        LINES.assign(Order=LINES["Order"] + 1000 * LINE, Parent=LINES["Order"].where(LINE > 0)),
        LOG.assign(Failures=LOG.groupby("Vehicle").cumcount() + 1),
        LOG.assign(Failures=LOG.groupby("Vehicle")["Date"].transform("size")),
        LOG.rename(columns={"Date": "Notif.date"}).assign(**{"Malfunct. start": LOG["Date"][::2]}),
        made_up.with_lines(LOG, "WO")
        .astype({"WO": str})
        .replace({"WO": {"^5": "５ "}}, regex=True),
        headed(beside(closing(LOG), LOG["Date"], LOG["Vehicle"]), "Abschluss,Meldedatum,Fahrzeug"),
        headed(beside(LOG["Vehicle"], closing(LOG), LOG["Date"]), "Bus,Date out,Date in"),
        headed(
            beside(
                LOG["Vehicle"],
                LOG["Date"].dt.day,
                LOG["Date"].dt.strftime("%b"),
                LOG["Date"].dt.year % 100,
            ),
            "Pojazd,Dzień,Miesiąc,Rok",
        ),
    ],
    ids=lambda data: " ".join(data),
)
def test_logs(save, data):
    for source in (data, save(data.to_csv(index=False, sep=";"))):
        found = read_log(source)
        assert events(found) == events(LOG)
        assert not found.account.warnings


def test_named_columns_turn_a_refusal_into_a_warning():
    named = LogFormat(columns={"vehicle": "Vehicle", "time": "Date"})
    unknown = with_planned(LOG, "Laji", "K", "H")
    with pytest.raises(InputError, match="regular intervals"):
        read_log(unknown)
    found = read_log(unknown, named)
    assert len(found.failures) == len(unknown)
    assert "`columns.job: Laji`" in found.account.warnings[0]
    found = read_log(with_planned(LOG, "Job type", "Repair", "PM"), named)
    assert events(found) == events(LOG)
    assert "'Job type' was not named" in found.account.warnings[0]


def test_an_unknown_job_beside_repairs_is_refused_if_it_is_regular():
    with pytest.raises(InputError, match="'Huoltokäynti'"):
        read_log(with_planned(LOG, "Job type", "Repair", "Huoltokäynti"))
    accidents = LOG.assign(**{"Job type": np.resize(["Repair", "Repair", "Accident"], len(LOG))})
    assert "'Accident'" in read_log(accidents).account.warnings[0]


def test_a_row_of_readings_is_not_the_header_of_a_chart(lives):
    rows = ",181000,120000,101\n,295000,240000,102\n352000,,310000,104\n,82000,15000,105\n"
    found = lives(
        f"Current km,Removed km,Installed km,Bus\n{rows}45000,,20000,107\n130000,,100000,108\n"
    )
    assert found.lower.tolist() == [61000, 55000, 42000, 67000, 25000, 30000]


def test_rows_chosen_by_their_job_are_all_used():
    data = with_planned(LOG, "Job type", "Repair", "PM")
    assert len(read_log(data, LogFormat(keep_rows={"Job type": "PM"})).failures) == len(data) - len(
        LOG
    )


def test_one_message_asks_everything():
    data = made_up.with_lines(with_planned(LOG, "Order type", "ZM01", "ZM02"), "Tilaus")
    with pytest.raises(InputError, match=r"(?s)'ZM02'.*'ZM01'.*columns.order: Tilaus"):
        read_log(data)


def harmless(rows, rng):
    notes = ["", "see report", "driver complaint", "ok after test", "found at inspection", "noise"]
    return {
        "Serial": rng.integers(1, 99_999, rows),
        "Sarja": np.arange(rows) + 1001,
        "Tunnus": rng.choice(9000, rows, replace=False) + 4_100_000,
        "Ref": [f"A-{number}" for number in rng.integers(0, 10**6, rows)],
        "Shift": rng.choice(["AM", "PM"], rows),
        "Zmiana": rng.integers(1, 4, rows),
        "Vuoro": rng.choice(["aamu", "ilta", "yö"], rows),
        "Note": rng.choice(notes, rows),
        "Priority": rng.choice([1, 1, 1, 2, 2, 3], rows),
        "Depot": rng.choice(["North", "South"], rows),
        "Price": rng.uniform(20, 900, rows).round(2),
        "Site": "FLEET",
        "Exported": "2024-06-01",
    }


@pytest.mark.parametrize("seed", range(8))
def test_harmless_columns_bring_no_warning(seed):
    rng = np.random.default_rng(seed)
    log = made_up.failures(seed, vehicles=(3, 12, 60, 30)[seed % 4], gap=(10, 40)[seed // 4])
    found = read_log(log.assign(**harmless(len(log), rng)))
    assert (events(found), found.account.warnings) == (events(log), ())
    lives = made_up.lives(seed, units=(8, 30, 200, 15)[seed % 4])
    found = read_lives(lives.assign(**harmless(len(lives), rng)))
    assert (units(found), found.account.warnings) == (units(lives), ())


@pytest.mark.parametrize(
    "data",
    [
        headed(beside(FITTED, REMOVED, LIVES["status"]), "km Einbau,km Ausbau,Status"),
        headed(
            beside(FITTED, REMOVED, LIVES["status"]),
            "Przebieg przy montażu,Przebieg przy demontażu,Stan",
        ),
        headed(
            beside(FITTED, REMOVED, LIVES["status"]),
            "Odometer at install,Odometer at failure,Status",
        ),
        headed(
            beside(FITTED, REMOVED, LIVES["km"], LIVES["status"]),
            "Mileage at installation,Mileage at removal,Life,Status",
        ),
        headed(
            beside(FITTED, REMOVED.mask(WORKING), REMOVED + 5000 * ~WORKING),
            "km on,km off,Latest odometer",
        ),
        headed(
            beside(LIVES["km"].mask(WORKING), LIVES["km"].where(WORKING)),
            "Age at failure,Current age",
        ),
        headed(
            beside(LIVES["km"].mask(WORKING), LIVES["km"].where(WORKING)), "Failures,Suspensions"
        ),
        headed(beside(LIVES["km"], np.where(WORKING, "ja", "nein")), "km,Noch in Betrieb"),
        headed(beside(LIVES["km"], np.where(WORKING, "Preventive", "Failed")), "km,Why removed"),
        headed(beside(LIVES["km"], 1 * WORKING), "km,Status (0 = failed)"),
        headed(beside(LIVES["km"], 1 - WORKING), "km,Censored (0=censored; 1=failed)"),
        headed(beside(LIVES["km"], 1 * WORKING), "km,Stan (1 - sprawny)"),
        headed(
            beside(LIVES["km"], LIVES["km"].astype(object).mask(WORKING, "•")),
            "Time Left,Time Right",
        ),
        headed(beside(LIVES["status"], LIVES["km"]), "State F or S,Time to F or S"),
        headed(
            beside(LIVES["km"], LIVES["km"].mask(WORKING, -1), np.ones(len(LIVES))),
            "left,right,qty",
        ),
        headed(beside(LIVES["km"], LIVES["km"].mask(WORKING)), "Time Left,Time Right"),
        headed(beside(LIVES["km"], LIVES["km"].mask(WORKING)), "Start,End"),
    ],
    ids=lambda data: " ".join(data),
)
def test_lives(save, data):
    for source in (data, save(data.to_csv(index=False))):
        found = read_lives(source)
        assert (units(found), found.account.warnings) == (units(LIVES), ())


TABLE = {
    (0, 0, 6): 1,
    (0, 6, inf): 20,
    (0, 6, 12): 3,
    (0, 12, inf): 5,
    (0, 12, 18): 2,
    (0, 18, inf): 9,
}


@pytest.mark.parametrize(
    "content",
    [
        "From,To,Failed,Censored\n0,6,1,20\n6,12,3,5\n12,18,2,9\n",
        "Age (months),Number of failures,Number withdrawn\n0-6,1,20\n6-12,3,5\n12-18,2,9\n",
        "Age,Ausfälle,Zensiert\n1–6,1,20\n7–12,3,5\n13–18,2,9\nTotal,6,34\n",
        "start,end,at risk,deaths\n0,6,40,1\n6,12,19,3\n12,18,11,2\n",
    ],
)
def test_life_tables(lives, content):
    found = lives(content)
    assert (units(found), found.account.warnings) == (TABLE, ())


def test_two_lists_with_a_note_beside_them(lives):
    found = lives("Failure time,Suspension time,Note\n120,300,x\n260,,y\n")
    assert units(found) == {(0, 120, 120): 1, (0, 260, 260): 1, (0, 300, inf): 1}


def test_a_table_of_failures_alone_is_pointed_out(lives):
    assert "`columns.suspensions`" in lives("months,failures\n6,1\n12,3\n").account.warnings[0]


def test_a_life_table_in_another_language_is_not_two_lists(lives):
    content = "Heures;Défaillances;Suspensions\n500;1;14\n1000;3;20\n"
    assert lives(content).count.sum() == 38


def test_survivors_are_not_counted_in_every_row(lives):
    content = "months,failures,survivors\n6,1,39\n12,3,36\n18,0,36\n24,2,34\n"
    found = lives(content, columns={"suspensions": "survivors"})
    assert (found.count.sum(), found.count[~found.failed].tolist()) == (40, [34])
    with pytest.raises(InputError, match=r"columns\.suspensions: survivors"):
        lives(content)


CHART = {
    (0, 1, 1): 9,
    (0, 2, 2): 7,
    (0, 3, 3): 5,
    (0, 1, inf): 146,
    (0, 2, inf): 134,
    (0, 3, inf): 89,
}
NEVADA = """Shipped,Qty,Jul 2010,Aug 2010,Sep 2010
Jun 2010,100,3,3,5
Jul 2010,140,,2,4
Aug 2010,150,,,4
"""


@pytest.mark.parametrize(
    "content",
    [
        NEVADA,
        "Month,Qty,Sep 2010,Aug 2010,Jul 2010,Note\nJun 2010,100,5,3,3,a\nJul 2010,140,4,2,,\n"
        "Aug 2010,150,4,,,\n",
        "Warranty returns\n"
        + NEVADA.replace(",,2", ",0,2").replace(",,,", ",0,0,")
        + "Total,390,3,5,13\n",
        "Month,Sales,2010-07,2010-08,2010-09,Total\n2010-06,100,3,3,5,11\n2010-07,140,-,2,4,6\n2010-08,150,-,-,4,4\n",
        "Erä,Määrä,heinä 1,elo 2,syys 3\nA,100,3,3,5\nB,140,,2,4\nC,150,,,4\n",
        "Batch,Units,Month 1,Month 2,Month 3\nA,100,3,3,5\nB,140,2,4,\nC,150,4,,\n",
        "Period,Shipped,2,3,4\n1,100,3,3,5\n2,140,,2,4\n3,150,,,4\n",
        "Quantity,Month,Jul-10,Aug-10,Sep-10\n100,Jun-10,3,3,5\n140,Jul-10,,2,4\n150,Aug-10,,,4\n",
        xlsx(
            {
                "s": [
                    ["Ship", "Qty", *pd.date_range("2010-07", periods=3, freq="MS")],
                    [pd.Timestamp("2010-06"), 100, 3, 3, 5],
                    [pd.Timestamp("2010-07"), 140, None, 2, 4],
                    [pd.Timestamp("2010-08"), 150, None, None, 4],
                ]
            }
        ),
    ],
    ids=range(9),
)
def test_warranty_charts(lives, content):
    found = lives(content)
    assert (units(found), found.account.warnings) == (CHART, ())


def test_a_warranty_chart_gives_the_fit_of_its_units(save):
    result = relkit.run({"study": "life_data", "data": save(NEVADA), "law": "weibull"})
    working = np.repeat([1, 2, 3], [146, 134, 89])
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData(np.repeat([1, 2, 3], [9, 7, 5]), right=working), floc=0
    )
    fit = result.summary["fit"]
    assert (fit["shape"], fit["scale"]) == pytest.approx((shape, scale), rel=1e-4)
    assert result.summary["unit"] == "months"


def test_a_chart_with_a_month_skipped_or_returns_at_once(lives):
    skipped = lives("Ship,Qty,Jul 2010,Aug 2010,Sep 2010\nMay 2010,10,1,0,0\nAug 2010,5,,,1\n")
    assert units(skipped) == {(0, 1, 1): 1, (0, 1, inf): 4, (0, 2, 2): 1, (0, 4, inf): 9}
    at_once = lives("Ship,Qty,Jul 2010,Aug 2010,Sep 2010\nJul 2010,10,1,0,2\nAug 2010,5,,0,0\n")
    assert units(at_once) == {(0, 0, 0.5): 1, (0, 1.5, 2.5): 2, (0, 1.5, inf): 5, (0, 2.5, inf): 7}


@pytest.mark.parametrize("cell", ["#REF!", "#N/A", "#FORMULA!", "#WERT!", "?", "unknown"])
@pytest.mark.parametrize(
    "content",
    [
        "installed,removed,current\n10,50,60\n20,{},70\n",
        "lower,upper\n10,20\n15,{}\n",
        "lower,upper\n10,20\n{},30\n",
        "hours,entry\n10,2\n15,{}\n",
        "hours,count\n10,2\n15,{}\n",
        "hours,status\n10,F\n15,{}\n",
        "hours,failures,suspensions\n10,2,3\n15,4,{}\n20,3,8\n",
        "Failure time,Suspension time\n10,20\n15,{}\n18,30\n",
    ],
)
def test_an_error_is_never_a_blank(lives, content, cell):
    with pytest.raises(InputError, match="row 3"):
        lives(content.format(cell))


def test_a_row_whose_time_is_an_error_is_told_from_one_with_none(log):
    found = log("bus,date\n1,2021-01-01\n1,#N/A\n1,\n")
    assert found.account.reasons == {"spreadsheet error in 'date'": 1, "no time": 1}


def test_a_database_date_for_none_is_a_unit_still_fitted():
    frame = pd.DataFrame(
        {
            "installed": "01.01.2021",
            "removed": ["31.01.2021", "31.12.9999", "00.00.0000", "in service"],
        }
    )
    found = read_lives(frame, LifeFormat(observed_to="2021-03-02"))
    assert units(found) == {(0, 30, 30): 1, (0, 60, inf): 3}


def test_the_log_rank_test_agrees_with_scipy():
    one, other = made_up.lives(1).round(-4), made_up.lives(2, 20).round(-4)
    both = pd.concat([one, other])
    first = np.arange(len(both)) < len(one)
    ours = log_rank(
        both["km"].to_numpy(),
        both["status"].to_numpy() == "F",
        0 * first,
        1.0 + 0 * first,
        [first, ~first],
    )
    samples = (
        stats.CensoredData.right_censored(own["km"], own["status"] == "S") for own in (one, other)
    )
    assert ours == pytest.approx(stats.logrank(*samples).pvalue)


def sap_list():
    rows = [
        f"|{10004000 + at}|{date:%d.%m.%Y}  |08:15:00|{date:%d.%m.%Y}|{vehicle}     |NOCO|"
        for at, (vehicle, date) in enumerate(LOG.itertuples(index=False))
    ]
    head = "|Notifictn|Malf.start|MalfStTime|Notif.date|Equipment|System status|"
    rule = "-" * 70
    return "\n".join(["20.12.2024  Dynamic List Display  1", rule, head, f"|{rule}|", *rows, rule])


PAGE = f"<html><body><table><tr><td>Work Orders</td></tr></table>{LOG.to_html(index=False)}</html>"
ARCHIVE = (
    'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type: '
    f"text/html\nContent-Transfer-Encoding: quoted-printable\n\n{PAGE.replace('=', '=3D')}\n--b--\n"
)


@pytest.mark.parametrize("content", [sap_list(), PAGE, ARCHIVE], ids=["list", "HTML", "MHTML"])
def test_exports_as_they_come(save, content):
    found = read_log(save(content, "export.xls"))
    assert (events(found), found.account.warnings) == (events(LOG), ())


def test_a_cell_that_spans_rows_of_a_page(log):
    rows = "<td rowspan=2>007</td><td>2021-01-01</td></tr><tr><td>2021-01-05&nbsp;</td>"
    found = log(f"<table><tr><th>Bus</th><th>Date</th></tr><tr>{rows}</tr></table>")
    assert found.failures[["vehicle", "time"]].to_numpy().tolist() == [["007", 0], ["007", 4]]


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ("Warranty claim", ["Approved", "Rejected", "Pending"]),
        ("Trip status", ["Completed", "Cancelled"]),
        ("Priority", ["Emergency", "Routine"]),
        ("Found by", ["Inspection", "Breakdown"]),
        ("Action", ["Repair", "Inspection"]),
        ("Initials", ["CM", "PM"]),
        ("State", ["NY", "MI", "CAN"]),
        ("Number of passengers", [3, 40, 12, 1]),
        ("Bus system", ["CAN", "Doors"]),
    ],
)
def test_words_for_cancelled_or_planned_work_may_be_said_of_failures(column, words):
    assert events(read_log(LOG.assign(**{column: np.resize(words, len(LOG))}))) == events(LOG)
