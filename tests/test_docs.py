"""The manual's examples run, and its links lead somewhere."""

import re
import shlex

import pytest

from tests.commands import ROOT, relkit_command

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), ROOT / "params/examples/README.md"]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def blocks(page):
    """Fenced blocks as (language, text). Those marked `text` need what only a user has."""
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@each_page
def test_examples_run(page, tmp_path, monkeypatch):
    """In order, in one folder. A YAML block that opens with `# name.yaml` is that file."""
    from relkit.batch._sweep import expand

    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif language == "yaml" and (named := re.match(r"# (\S+\.yaml)\n", text)):
            (tmp_path / named[1]).write_text(text, encoding="utf-8")
            assert expand([tmp_path / named[1]], {})
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                if line.startswith("relkit "):
                    relkit_command(*shlex.split(line, comments=True)[1:])


@each_page
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
