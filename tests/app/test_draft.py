"""Roles, answers and settings, as they become keys."""

import pytest

from relkit._files.shipped import EXAMPLES as SHIPPED
from relkit.app._draft import Draft
from relkit.app._questions import EXAMPLES, FORMATS, QUESTIONS, ROLES
from relkit.app._settings import SETTINGS, in_plain_words
from relkit.errors import InputError
from relkit.studies._base import study_module

CODED = "hours,status\n" + "".join(f"{100 + 37 * n},{'PQQR'[n % 4]}\n" for n in range(24))


@pytest.fixture
def draft_of(tmp_path):
    def checked(text):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        draft = Draft({"data": [str(tmp_path / "data.csv")]})
        draft.check()
        return draft

    return checked


def choose(draft, finding, meaning):
    (doubt,) = [own for own in draft.doubts if finding in own.finding]
    draft.answer(doubt, next((own for own in doubt.choices if meaning in own.meaning), None))
    draft.check()


def test_answers_add_up_and_an_earlier_one_can_be_changed(draft_of):
    draft = draft_of(CODED)
    order = [doubt.finding for doubt in draft.doubts]
    for word, meaning in ("'P'", "failed at"), ("'Q'", "failed at"), ("'R'", "still working"):
        assert not draft.ready
        choose(draft, word, meaning)
    assert draft.run().details.lives.failed.sum() == 18
    choose(draft, "'P'", "still working")
    assert draft.run().details.lives.failed.sum() == 12
    assert [doubt.finding for doubt in draft.doubts][:3] == order
    choose(draft, "'P'", "no such choice")
    assert not draft.ready


def test_the_latest_of_a_role_and_an_answer_holds(draft_of):
    rows = (f"{100 + n + 900 * (n % 2)},failed,{'AB'[n % 2]}\n" for n in range(30))
    draft = draft_of("km,status,supplier\n" + "".join(rows))
    choose(draft, "'supplier'", "groups to compare")
    assert draft.role_of("supplier") == "group"
    draft.give_role("supplier", "")
    draft.check()
    assert (draft.role_of("supplier"), draft.answers, draft.ready) == (None, {}, True)


def test_a_role_moves_to_the_column_that_is_given_it(draft_of):
    draft = draft_of("a,b\n" + "".join(f"{10 + n},{500 + 7 * n}\n" for n in range(12)))
    for column, least in ("a", 10), ("b", 500):
        draft.give_role(column, "time")
        draft.check()
        assert [name for name in "ab" if draft.role_of(name) == "time"] == [column]
        assert draft.run().details.lives.lower.min() == least


def test_a_part_is_named_by_several_columns():
    draft = Draft({"data": ["example:strip_cards.csv"]})
    draft.check()
    draft.give_role("Material", "part")
    draft.check()
    parts = [name for name in draft.found.roles if draft.role_of(name) == "part"]
    assert parts == ["Locomotive", "Pantograph", "Material"]


def test_the_day_that_an_answer_supposes_is_shown_and_can_be_mended(draft_of):
    draft = draft_of(
        "installed,removed\n2020-01-01,2021-01-01\n2020-02-01,2021-06-01\n2020-03-01,\n"
    )
    choose(draft, "gives no removal", "still worked")
    assert draft.text_of("observed_to") == "2021-06-01"
    draft.enter("observed_to", "2022-03-01")
    draft.check()
    assert draft.run().details.lives.lower.max() == 730


def test_another_question_keeps_only_what_means_the_same():
    draft = Draft({"data": ["example:work_orders.csv"], "distances": ["example:distances.csv"]})
    draft.ask("fleet_review")
    draft.enter("title", "North")
    draft.enter("forecast_horizon", "90")
    draft.give_role("cost", "")
    draft.ask("failure_log")
    draft.check()
    assert (draft.ready, draft.role_of("cost")) == (True, None)
    draft.ask("life_data")
    assert (draft.typed, draft.roles) == ({"title": "North"}, {})


def test_a_bad_setting_blocks_until_it_is_mended(draft_of):
    draft = draft_of("hours\n10\n20\n35\n")
    for text, ready in ("hours", False), ("", True):
        draft.enter("keep_rows", text)
        draft.check()
        assert (draft.ready, list(draft.found.roles)) == (ready, ["hours"])


@pytest.mark.parametrize("text", ["6,500", "6.500", "6500 km"])
def test_a_number_that_could_be_read_two_ways_is_refused(draft_of, text):
    draft = draft_of("hours\n10\n20\n35\n")
    draft.enter("forecast_horizon", text)
    with pytest.raises(InputError, match="no comma"):
        draft.run()


def test_an_encoding_opens_a_file_and_renames_its_columns(tmp_path):
    (tmp_path / "data.csv").write_text("hours,часть\n10,а\n20,б\n35,в\n", encoding="cp1251")
    draft = Draft({"data": [str(tmp_path / "data.csv")]}, roles={"÷àñòü": None})
    draft.enter("encoding", "cp1251")
    draft.check()
    assert (draft.ready, list(draft.found.roles)) == (True, ["hours", "часть"])


@pytest.mark.parametrize("label", EXAMPLES)
def test_an_example_is_ready_and_says_whether_it_is_real(label):
    study, files, typed = EXAMPLES[label]
    draft = Draft({key: [f"example:{own}"] for key, own in files.items()}, study, typed=dict(typed))
    draft.check()
    assert draft.ready == ("doubts" not in label)
    lines = (SHIPPED / "README.md").read_text("utf-8").splitlines()
    (line,) = [own for own in lines if own.startswith(f"| `{files['data']}`")]
    assert ("made up" in label, "real" in label) == ("simulated" in line, "published" in line)


@pytest.mark.parametrize("study", QUESTIONS)
def test_every_role_is_offered_and_every_setting_is_a_key(study):
    assert set(ROLES[study]) == set(dict(FORMATS[study]().columns))
    keys = {own.key.partition(".")[0] for own in SETTINGS if study in own.studies}
    assert keys <= set(study_module(study).Parameters.model_fields)


@pytest.mark.parametrize(
    ("message", "plain"),
    [
        ("limit: is required. Add it.", "Wear limit: is required. Add it."),
        ("Choose with `sheets`.", "Choose with “Sheets to read” (under More settings)."),
        ("Set `time_kind: age`.", "Set “Kind of times” (under More settings) to age."),
        ("Name it with `columns.time`.", "Name it with the role “When measured”."),
        ("Or set `columns.group: none`.", "Or set the column read as “Group” to “Not used”."),
    ],
)
def test_messages_name_the_page_s_labels(message, plain):
    assert in_plain_words(message, "wear") == plain
