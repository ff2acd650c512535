"""The page of `relkit app`, from upload to download."""

import os
import shutil
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from relkit._files.shipped import EXAMPLES, START_NOTEBOOK
from tests.app.serving import served
from tests.commands import relkit_command, summary_in, wait_until

pytestmark = pytest.mark.browser
PATIENCE = 300_000
DROP = """(zone, files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
    zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    home = tmp_path_factory.mktemp("app")
    with served(home) as (_, address):
        yield home / "tmp", address


@pytest.fixture
def page(browser):
    """A tab that must ask nothing of any other computer."""
    page, asked = browser.new_page(viewport={"width": 1200, "height": 1150}), []
    page.set_default_timeout(PATIENCE)
    page.on("request", lambda request: asked.append(urlsplit(request.url)))
    yield page
    page.context.close()
    assert {url.hostname for url in asked if url.scheme.startswith("http")} == {"127.0.0.1"}


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """Over 50 MB, in 100,000 rows."""
    path = tmp_path_factory.mktemp("large") / "large.csv"
    rows = (f"{100 + n % 9973},failed,note {n} {'x' * 520}\n" for n in range(100_000))
    path.write_text("hours,status,notes\n" + "".join(rows))
    assert path.stat().st_size > 50 * 2**20
    return path


def see(page, text):
    page.get_by_text(text).first.wait_for()


def choose_files(page, *paths):
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Choose files").first.click()
    chooser.value.set_files(paths)


def copies(folder, file):
    """Not by `rglob`, which fails if another tab's folder goes meanwhile."""
    return [Path(top, file.name) for top, _, names in os.walk(folder) if file.name in names]


def download(page, what, folder):
    # A click just after a scroll may land in the report's frame.
    with page.expect_download() as started:
        page.get_by_role("link", name=f"Download the {what}").press("Enter")
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_work_orders_from_upload_to_download(page, server, pictures, tmp_path):
    temporary, address = server
    orders = tmp_path / "Zlecenia bieżące.csv"
    lines = (EXAMPLES / "work_orders.csv").read_text().splitlines(keepends=True)[1:]
    orders.write_text("".join(lines).replace("Inspection", "ZM7"))
    page.goto(address)
    see(page, "up to 300 MB")
    page.screenshot(path=pictures / "app-1-start.png")

    choose_files(page, orders)
    see(page, "To settle first")
    page.get_by_label("Fleet review").check()
    see(page, "Distances (optional)")
    doubt, make = page.locator(".rk-blocking"), page.get_by_role("button", name="Make the report")
    expect(doubt).to_contain_text("'ZM7'")
    expect(doubt.locator("option:checked")).to_have_text("Choose…")
    expect(make).to_be_disabled()
    page.screenshot(path=pictures / "app-2-doubt.png")

    doubt.locator("select").select_option(index=2)
    see(page, "Rows used: 1,772 of 2,109. Left out: planned work (337).")
    expect(page.locator(".rk-settled option:checked")).to_have_text("Planned work")
    page.locator("input[type=file]").last.set_input_files(EXAMPLES / "distances.csv")
    see(page, "Columns of the distances")
    page.get_by_label("Title of the report").fill("North depot")
    page.screenshot(path=pictures / "app-3-settled.png")

    make.click()
    see(page, "Writing the report")
    page.screenshot(path=pictures / "app-4-progress.png")
    report = page.frame_locator("iframe[sandbox='']")
    see(report, "North depot")
    expect(page.get_by_role("link", name="Download the report")).to_be_in_viewport()
    page.screenshot(path=pictures / "app-5-report.png")
    report.locator("a[href='#provenance']").press("Enter")
    expect(report.locator("#provenance")).to_be_in_viewport()

    written = download(page, "report", tmp_path).read_text("utf-8")
    with zipfile.ZipFile(download(page, "workbook", tmp_path)) as workbook:
        cells = workbook.read("xl/sharedStrings.xml").decode()
    parameters = download(page, "parameter file", tmp_path)
    for text in (written, cells, parameters.read_text("utf-8"), page.inner_text("body")):
        assert str(temporary) not in text
    shutil.copy(EXAMPLES / "distances.csv", tmp_path)
    relkit_command("run", parameters, "--no-report", "--out", tmp_path / "again")
    answer = summary_in(tmp_path / "again")["answer"][0]
    assert "1,772 failures" in answer
    assert answer in " ".join(report.locator("body").inner_text().split())

    page.get_by_label("Reporting period").select_option("quarter")
    page.locator("iframe").wait_for(state="detached")
    expect(page.get_by_role("link", name="Download")).to_have_count(0)

    (copy,) = copies(temporary, orders)
    page.close()
    wait_until(lambda: not copy.exists())


def test_large_and_bad_files(page, server, pictures, large, tmp_path):
    temporary, address = server
    page.goto(address)
    choose_files(page, large)
    see(page, "Rows used: 100,000 of 100,000.")
    (copy,) = copies(temporary, large)
    assert copy.read_bytes() == large.read_bytes()

    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(5 * 2**30)
    choose_files(page, tmp_path / "huge.csv")
    see(page, "huge.csv has 5,120 MB, which is over the limit of 300 MB.")
    expect(page.get_by_text("Make the report")).to_be_hidden()
    assert not copy.exists()
    page.screenshot(path=pictures / "app-too-large.png")

    zone, markup = page.locator(".rk-drop").first, "<img src=x onerror=alert(1)>"
    zone.evaluate(DROP, [[f"{markup}.xlsx", "PK\x03\x04 and no more"]])
    see(page, f"{markup}.xlsx cannot be opened as a workbook")
    page.screenshot(path=pictures / "app-bad-file.png")

    years = [[f"{n}.csv", f"hours,{markup}\n{n}0,{markup}\n{n}5,$a$\n"] for n in (1, 2)]
    zone.evaluate(DROP, years)
    see(page, "1.csv, 2.csv")
    expect(page.locator(".rk-column").last).to_contain_text("$a$", timeout=PATIENCE)
    expect(page.locator(".rk-column b").last).to_have_text(markup)
    expect(page.locator(".rk-page img")).to_have_count(0)


def test_a_tick_box_a_missing_limit_and_a_stopped_server(page, pictures, tmp_path):
    with served(tmp_path) as (_, address):
        page.goto(address)
        page.get_by_label("Or pick an example").select_option(index=3)
        page.get_by_label("These are double entries").check()
        see(page, "Rows used: 87 of 89.")
        page.get_by_label("These are double entries").uncheck()
        see(page, "Rows used: 89 of 89.")
        choose_files(page, EXAMPLES / "strip_cards.csv")
        see(page, "Wear limit")
        page.get_by_text("Make the report").click()
        see(page, "Wear limit: is required.")
        page.screenshot(path=pictures / "app-wear.png")
    page.locator("body.rk-offline").wait_for()
    page.screenshot(path=pictures / "app-stopped.png")


def test_the_notebook_works_in_jupyterlab(page, lab, pictures, large, tmp_path):
    home, address, token = lab
    shutil.copy(START_NOTEBOOK, home)
    page.goto(f"{address}lab/workspaces/start/tree/{START_NOTEBOOK.name}?token={token}")
    session = "window.jupyterapp?.shell.currentWidget?.sessionContext"
    page.wait_for_function(f"{session}?.session?.kernel?.status == 'idle'")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
    choose_files(page, large)
    see(page, "Rows used: 100,000 of 100,000.")
    page.get_by_label("Or pick an example").select_option(index=4)
    see(page, "Rows used: 70 of 70.")
    page.get_by_text("Make the report").click()
    assert "example:generator_fans.csv" in download(page, "parameter file", tmp_path).read_text()
    page.screenshot(path=pictures / "app-lab.png")
    page.evaluate(f"{session}.shutdown().then(() => null)")
