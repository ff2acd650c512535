import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relkit
from relkit import InputError
from relkit._files.shipped import parameter_file, study_names
from relkit._files.yaml import parse_yaml, yaml_text
from relkit.studies._scenario import load

SCALARS = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(-3, 50),
    st.floats(),
    st.floats(0, 1),
    st.text(max_size=8),
    st.sampled_from([10**12, 10**400, 1e-300, 1e300, "1e-6", "nan", "0,5", "../x", "\0"]),
)
VALUES = st.recursive(
    SCALARS,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.text(max_size=3) | st.integers(-1, 9), inner, max_size=3)
    ),
    max_leaves=5,
)


def paths_in(value, prefix=""):
    for key, inner in value.items():
        yield f"{prefix}{key}"
        if isinstance(inner, dict):
            yield from paths_in(inner, f"{prefix}{key}.")


@pytest.mark.parametrize("study", study_names())
def test_any_value_of_any_key_is_accepted_or_clearly_refused(study):
    keys = load(parameter_file(study)).resolved()

    @settings(max_examples=300)
    @given(st.sampled_from(list(paths_in(keys))), VALUES)
    def check(path, value):
        try:
            outcome = load(keys, {path: value})
        except InputError as error:
            outcome = str(error)
        if isinstance(outcome, str):
            assert 10 < len(outcome) < 2000
            assert "pydantic" not in outcome
        else:
            assert json.dumps(outcome.resolved(), allow_nan=False)

    check()


@settings(max_examples=400)
@given(st.text(alphabet="ab1e.:-[]{},&*!<|>'\"\n \t#%?\0ż", max_size=30))
def test_any_text_is_yaml_or_clearly_refused(text):
    try:
        outcome = repr(parse_yaml(text))
    except InputError as error:
        outcome = str(error)
    assert outcome


@given(st.dictionaries(st.just("key"), st.text() | st.sampled_from(["1e3", "007", "no", "1_000"])))
def test_written_parameters_read_back(keys):
    assert (parse_yaml(yaml_text(keys)) or {}) == keys


def test_numbers_are_numbers_and_names_are_names():
    read = parse_yaml("[1e-6, 3e6, 3_000_000, 007, NO, NA, 12:30, false]")
    assert read == [1e-6, 3e6, 3_000_000, "007", "NO", "NA", "12:30", False]


def test_a_typo_is_refused_with_the_file_and_a_suggestion(tmp_path):
    file = tmp_path / "plates.yaml"
    file.write_text("study: contact_plates\nreplicatons: 10\n")
    with pytest.raises(ValueError, match=r"plates\.yaml.*'replicatons'.*mean 'replications'"):
        relkit.run(file)


def test_numbers_that_papermill_passes_as_text():
    changes = {"horizon": "3e6", "causes.random.rate": "1e-6", "replications": "1e2"}
    parameters = load({"study": "contact_plates"}, changes).parameters
    assert (parameters.horizon, parameters.replications) == (3e6, 100)
    assert parameters.causes["random"].rate == 1e-6


def test_a_change_keeps_the_rest_of_a_default_mapping_and_of_the_callers():
    plain = load({"study": "fleet"}).resolved()
    frozen = json.dumps(plain)
    for keys in ({"study": "fleet"}, plain):
        stations = load(keys, {"stations.B.channels": 7}).resolved()["stations"]
        assert stations == plain["stations"] | {"B": plain["stations"]["B"] | {"channels": 7}}
    assert json.dumps(plain) == frozen


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
def test_a_parameter_file_as_notepad_saves_it(tmp_path, encoding):
    title = "Lokomotywownia Łódź, część zapasowa"
    (tmp_path / "p.yaml").write_bytes(f"study: reserves\r\ntitle: {title}\r\n".encode(encoding))
    assert load(tmp_path / "p.yaml").parameters.title == title


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "key: value"),
        ("seed: 1", "study: should be one of"),
        ("study: flet", "Did you mean 'fleet'"),
        ("study: fleet\nseed: 1\nseed: 2", "line 3: the key 'seed' is given twice"),
        ("study: fleet\n\tseed: 1", "line 2: not valid YAML"),
        ("study: fleet\nreplications: true", "replications: should be a number"),
        ("study: fleet\nfailure_probability: 0,04", "failure_probability: .* with a point"),
        ("study: fleet\nstations: {B: {chanels: 2}}", r"stations\.B: .*mean 'channels'"),
        ("study: fleet\nsweep: {seed: [1]}", "relkit batch"),
        ("study: life_data\ndata: absent.csv", "data: .*absent.csv does not exist"),
        ("study: !!python/name:os.getcwd ''", "not valid YAML"),
    ],
)
def test_refusals_name_the_cause(tmp_path, text, message):
    (tmp_path / "p.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load(tmp_path / "p.yaml")
