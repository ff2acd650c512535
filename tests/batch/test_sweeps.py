import pandas as pd
import pytest

import relkit
from relkit import InputError
from relkit.batch import _run, run_batch
from relkit.estimates import Estimate
from tests.commands import contents, relkit_command, summary_in, write_parameters

FLEET = {"study": "fleet", "periods": 200, "warm_up": 20, "replications": 8}
LIVES = "time,status\n5,S\n12,F\n20,F\n31,F\n44,F\n"


def test_a_grid_over_nested_keys_gives_what_single_runs_give(tmp_path):
    sweep = {"locomotives": [38, 40], "stations": {"B": {"channels": [2, 3]}}}
    run_batch(write_parameters(tmp_path / "p.yaml", **FLEET, sweep=sweep), tmp_path / "out")
    table = pd.read_csv(tmp_path / "out/results.csv", float_precision="round_trip")
    keys = ["locomotives", "stations.B.channels"]
    assert table[keys].to_numpy().tolist() == [[38, 2], [38, 3], [40, 2], [40, 3]]
    for row in table.to_dict("records"):
        alone = relkit.run(FLEET, {key: row[key] for key in keys}).summary
        assert row["readiness.mean"] == alone["readiness"]["mean"]
        assert summary_in(tmp_path / "out/scenarios" / row["scenario"]) == alone
    assert "data:image/png" in (tmp_path / "out/index.html").read_text(encoding="utf-8")


def test_the_page_has_the_intervals_of_the_single_runs(tmp_path):
    review = {"study": "fleet_review", "data": "example:bus_log.csv"}
    files = [write_parameters(tmp_path / f"{k['study']}.yaml", **k) for k in (FLEET, review)]
    run_batch(files, tmp_path / "out")
    page = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    readiness = Estimate(**relkit.run(FLEET).summary["readiness"], count=8)
    assert "{:.4f} to {:.4f}".format(*readiness.interval()) in page
    assert "{lower:,.0f} to {upper:,.0f}".format(**relkit.run(review).summary["forecast"]) in page


def test_several_files_show_the_keys_in_which_they_differ(tmp_path):
    (tmp_path / "other").mkdir()
    files = [
        write_parameters(tmp_path / "p.yaml", **FLEET, locomotives=38),
        write_parameters(tmp_path / "other/p.yaml", **FLEET, locomotives=41),
        write_parameters(tmp_path / "r.yaml", study="reserves"),
    ]
    table = run_batch(files, tmp_path / "out")
    assert list(table["scenario"]) == ["p", "p-2", "r"]
    assert list(table["locomotives"][:2]) == [38, 41]
    assert "periods" not in table


def test_a_spreadsheet_of_scenarios_as_polish_excel_saves_it(tmp_path):
    text = "Warianty;;\n;;\ntitle;failure_probability;demand\nŁódź część;0,05;\n007;0,02;{30: 1}\n"
    (tmp_path / "s.csv").write_bytes(text.encode("cp1250"))
    table = run_batch(write_parameters(tmp_path / "p.yaml", **FLEET, sweep="s.csv"), tmp_path / "o")
    assert list(table["title"]) == ["Łódź część", "007"]
    assert list(table["failure_probability"]) == [0.05, 0.02]
    alone = relkit.run(FLEET, {"failure_probability": 0.02, "demand": 30}).summary
    assert table["readiness.mean"][1] == alone["readiness"]["mean"]


def test_names_stay_text_everywhere(tmp_path):
    names = ["<script>alert(1)</script>", "=1+1", r"$\x$", "../x"]
    file = write_parameters(tmp_path / "p.yaml", **FLEET, sweep=[{"title": name} for name in names])
    run_batch(file, tmp_path / "out")
    assert {path.name for path in tmp_path.iterdir()} == {"p.yaml", "out"}
    assert len(list(tmp_path.glob("out/scenarios/*/results.json"))) == 4
    assert "<script" not in (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert list(pd.read_csv(tmp_path / "out/results.csv")["title"]) == [
        names[0],
        "'=1+1",
        *names[2:],
    ]


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"locomotives": [40, -1]}, r"p.yaml \(with locomotives = -1\): locomotives"),
        ({"locomotivs": [40]}, "Did you mean 'locomotives'"),
        ({"locomotives": 40}, "sweep: locomotives should be a list"),
        ([1, 2], "sweep: should be a grid"),
    ],
)
def test_nothing_starts_unless_everything_is_valid(tmp_path, sweep, message):
    with pytest.raises(InputError, match=message):
        run_batch(write_parameters(tmp_path / "p.yaml", **FLEET, sweep=sweep), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_failing_scenario_is_reported_and_the_rest_go_on(tmp_path):
    (tmp_path / "good.csv").write_text(LIVES)
    (tmp_path / "bad.csv").write_text("time,status\n5,S\n6,S\n")
    sweep = {"data": ["bad.csv", "good.csv"]}
    file = write_parameters(tmp_path / "p.yaml", study="life_data", law="weibull", sweep=sweep)
    done = relkit_command("batch", file, "--out", tmp_path / "out", code=1)
    table = pd.read_csv(tmp_path / "out/results.csv")
    assert list(table["status"]) == ["failed", "ok"]
    assert table["error"][0] in done.stderr


def test_only_what_changed_is_done_again(tmp_path, monkeypatch):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text(LIVES)

    def reused(*files, law="weibull"):
        sweep = {"data": [f"{name}.csv" for name in files]}
        file = write_parameters(tmp_path / "p.yaml", study="life_data", law=law, sweep=sweep)
        return run_batch(file, tmp_path / "out").attrs["reused"]

    assert [reused("b"), reused("a", "b")] == [0, 1]
    before = contents(tmp_path / "out")
    assert reused("a", "b") == 2
    assert contents(tmp_path / "out") == before
    (tmp_path / "a.csv").write_text(f"{LIVES}50,F\n")
    assert reused("a", "b") == 1
    next(tmp_path.glob("out/scenarios/*/tables/*.csv")).unlink()
    assert reused("a", "b") == 1
    assert reused("a", "b", law="exponential") == 0
    newer = _run.provenance
    monkeypatch.setattr(_run, "provenance", lambda *a: newer(*a) | {"versions": {"relkit": "99"}})
    assert reused("a", "b", law="exponential") == 0
