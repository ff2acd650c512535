"""Each report with no network, on screen and on paper."""

import io
import re
import unicodedata
from pathlib import Path

import pypdf
import pytest

from relkit._files.shipped import parameter_file, study_names
from tests.commands import ROOT, relkit_command, summary_in

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    relkit_command("reproduce", "--out", folder)
    return folder


@pytest.fixture
def page(browser):
    context = browser.new_context(offline=True, viewport={"width": 1000, "height": 1200})
    page, requests = context.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    yield page
    context.close()
    assert len([url for url in requests if not url.startswith("data:")]) == 1


def open_report(page, reports, study):
    folder = reports / study
    if not folder.exists():
        relkit_command("run", parameter_file(study), "--out", folder)
    page.goto((folder / "report.html").as_uri())
    return folder


def sentences_of(page):
    """The paragraphs as results.json spells them."""
    return page.locator("p").evaluate_all(
        """all => all.map(p => [...p.childNodes].map(
            node => node.nodeName == "CODE" ? "`" + node.textContent + "`" : node.textContent
        ).join(""))"""
    )


def sheets_of(page, height):
    """The text of each printed sheet, with no spaces."""
    printed = pypdf.PdfReader(io.BytesIO(page.pdf(width="210mm", height=f"{height}mm")))
    texts = (unicodedata.normalize("NFKC", sheet.extract_text()) for sheet in printed.pages)
    return ["".join(text.split()) for text in texts]


@pytest.mark.parametrize("study", study_names())
def test_in_print_the_first_page_is_one_sheet_and_no_heading_ends_a_sheet(page, reports, study):
    open_report(page, reports, study)
    last = "".join(page.locator(".first-page li").last.inner_text().split())
    assert last in sheets_of(page, 297)[0]
    page.locator("h2, h3, h4, caption, th:last-child, .warnings p, .steps p").evaluate_all(
        "all => all.forEach(heading => heading.append('§'))"
    )
    # Other heights put the breaks elsewhere.
    for height in (297, 279, 262, 245, 228):
        assert not [sheet[-60:] for sheet in sheets_of(page, height) if sheet.endswith("§")], height


@pytest.mark.parametrize("study", study_names())
def test_a_report_reads_offline(page, reports, pictures, study):
    folder = open_report(page, reports, study)
    headings = page.locator("h2").all_inner_texts()
    assert (headings[0], headings[-1]) == ("Answer", "Provenance")
    assert set(summary_in(folder)["answer"]) <= set(sentences_of(page))
    appendix = any(heading.startswith("Appendix") for heading in headings)
    assert appendix == (study not in study_names()[:4])
    first = page.locator(".first-page")
    assert first.locator("img, .answer, .key-figures, .steps").count() == 4
    assert (folder / "results.xlsx").is_file()
    assert str(ROOT) not in page.content()
    assert page.locator("details[open], script").count() == 0
    assert not re.search(r"`|\$|\\[a-z]+|\bnan\b|np\.float", page.locator("main").inner_text())
    assert page.locator("img").count() == len(list(folder.glob("figures/*.png")))
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    page.screenshot(path=pictures / f"report-{study}.png", full_page=True)
    for medium, width in (("screen", 1000), ("print", 688)):
        page.emulate_media(media=medium)
        page.set_viewport_size({"width": width, "height": 1200})
        for kind in ("svg.math", "img", "table"):
            boxes = [element.bounding_box() for element in page.locator(kind).all()]
            boxes = [box for box in boxes if box]
            assert boxes
            assert all(box["height"] > 2 and box["x"] + box["width"] <= width + 1 for box in boxes)
    printed = page.pdf(path=pictures / f"report-{study}.pdf", format="A4")
    assert printed.count(b"/Subtype /Image") >= len(
        {*map(Path.read_bytes, folder.glob("figures/*"))}
    )


def test_the_index_says_what_reproduced(page, reports, pictures):
    page.goto((reports / "index.html").as_uri())
    links = [link.get_attribute("href") for link in page.locator("h2 a").all()]
    assert links == [f"{study}/report.html" for study in study_names()[:4]]
    assert all((reports / link).is_file() for link in links)
    assert {"reproduced", "cannot be checked"} <= {*page.locator("td").all_inner_texts()}
    page.screenshot(path=pictures / "index.png", full_page=True)
