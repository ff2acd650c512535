"""Each notebook in JupyterLab: run it, move a control of each explorer, see the figure change."""

import shutil

import nbformat
import pytest
from playwright.sync_api import expect

from relkit._files.shipped import notebook_file, study_names

pytestmark = pytest.mark.browser
PATIENCE = 300_000


def move_a_control(explorer):
    handles = explorer.locator(".noUi-handle")
    if handles.count():
        now, most = (handles.first.get_attribute(f"aria-value{end}") for end in ("now", "max"))
        handles.first.press("ArrowLeft" if now == most else "ArrowRight")
    else:
        menu = explorer.locator("select").first
        menu.select_option(index=abs(menu.evaluate("menu => menu.selectedIndex") - 1))


@pytest.mark.parametrize("study", study_names())
def test_a_notebook_runs_and_its_explorers_respond(browser, lab, pictures, study):
    home, address, token = lab
    file = shutil.copy(notebook_file(study), home / notebook_file(study).name)
    cells = nbformat.read(file, as_version=4).cells
    page = browser.new_page(viewport={"width": 1400, "height": 1100})
    page.set_default_timeout(PATIENCE)
    page.goto(f"{address}lab/workspaces/{study}/tree/{file.name}?token={token}")
    session = "window.jupyterapp?.shell.currentWidget?.sessionContext"
    page.wait_for_function(f"{session}?.session?.kernel?.status == 'idle'")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
    explorers = page.locator(".relkit-explorer")
    expected = sum(cell.source.count("widgets.explore(") for cell in cells)
    expect(explorers).to_have_count(expected, timeout=PATIENCE)
    for number, explorer in enumerate(explorers.all(), start=1):
        explorer.scroll_into_view_if_needed()
        picture = explorer.locator("img")
        expect(picture).to_be_visible()
        before, source = picture.screenshot(), picture.get_attribute("src")
        move_a_control(explorer)
        expect(picture).not_to_have_attribute("src", source, timeout=PATIENCE)
        expect(explorer).not_to_contain_text("Working…")
        assert picture.screenshot() != before
        page.screenshot(path=pictures / f"lab-{study}-{number}.png")
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    assert page.locator("mjx-merror").count() == 0
    page.evaluate(f"{session}.shutdown().then(() => null)")
    page.close()
