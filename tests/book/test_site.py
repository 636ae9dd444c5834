"""Every page of the built site, in a real browser."""

import json
import re
from pathlib import Path
from urllib.parse import unquote, urldefrag

import pytest
import yaml
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import mortlab as ml
from repository import repository_address

ROOT = Path(__file__).parents[2]
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
DOCUMENTS = [TOC["root"], *(entry["file"] for part in TOC["parts"] for entry in part["chapters"])]
PAGES = [*DOCUMENTS, "index", "search", "genindex"]
PHONE = {"width": 390, "height": 844}


def source_of(name):
    """A page's prose and its code."""
    if (notebook := ROOT / f"{name}.ipynb").exists():
        cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
        return [
            "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == kind)
            for kind in ("markdown", "code")
        ]
    text = ROOT / f"{name}.md"
    return [text.read_text(encoding="utf-8") if text.exists() else "", ""]


WITH_EXPLORERS = [name for name in DOCUMENTS if "ml.Explorer(" in source_of(name)[1]]


@pytest.fixture(scope="module")
def visit(browser, site):
    """Open a page at phone size. Requests to other hosts are recorded and never sent."""

    def open_page(name, **options):
        page = browser.new_page(viewport=PHONE, **options)
        page.faults = []

        def refuse(route):
            page.faults.append(f"request to {route.request.url}")
            route.abort()

        page.route(lambda url: not url.startswith(site), refuse)
        page.on("pageerror", lambda error: page.faults.append(f"script error: {error}"))
        page.on("console", lambda line: line.type == "error" and page.faults.append(line.text))
        page.on("response", lambda r: r.status >= 400 and page.faults.append(f"missing {r.url}"))
        page.goto(f"{site}{name}.html", wait_until="networkidle")
        return page

    return open_page


@pytest.fixture(scope="module", params=PAGES)
def page(request, visit):
    page = visit(request.param)
    page.name = request.param
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    yield page
    page.close()


def test_no_other_host_and_no_script_error(page):
    assert page.faults == []


def test_mathematics_is_rendered(page):
    formulas = page.locator("article .math").count()
    assert formulas > 0 or "$" not in source_of(page.name)[0]
    assert page.locator("article .math:has(mjx-container)").count() == formulas
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    prose = page.locator("article p").all_inner_texts()
    assert [text for text in prose if re.search(r"\$[^\s\d]|:::", text)] == []


def test_internal_links_lead_somewhere(page, site):
    links = set(page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)"))
    internal = [urldefrag(link) for link in links if link.startswith("http://127.0.0.1")]
    assert internal
    for address, anchor in internal:
        file = ROOT / "_build/html" / unquote(address.removeprefix(site)).split("?")[0]
        assert file.is_file(), address
        assert not anchor or f'id="{unquote(anchor)}"' in file.read_text(encoding="utf-8"), anchor


def test_figures_load_and_are_described(page):
    script = "images => images.map(i => [i.alt, i.naturalWidth])"
    images = page.eval_on_selector_all("article img", script)
    assert len(images) >= source_of(page.name)[1].count("plt.show()")
    for alt, width in images:
        assert width > 0
        assert len(alt.split()) >= 8, alt  # Sphinx falls back on the file name


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_no_serious_accessibility_fault_in_the_content(page, theme):
    page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
    page.evaluate("document.getAnimations().forEach(fade => fade.finish())")
    content = "article" if page.locator("article").count() else "main"
    found = Axe().run(page, content).response["violations"]
    serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    assert [(f["id"], len(f["nodes"]), f["nodes"][0]["html"][:200]) for f in serious] == []


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_page_is_light_enough_for_a_phone(site, name):
    assert (ROOT / f"_build/html/{name}.html").stat().st_size <= 2_500_000


def test_the_reference_has_every_public_name(visit):
    with visit("book/reference/api") as page:
        text = page.locator("article").inner_text()
        missing = [n for n in ml.__all__ if not page.locator(f'[id="mortlab.{n}"]').count()]
        assert [name for name in missing if f"ml.{name}" not in text] == []


def test_nothing_scrolls_sideways_on_a_phone(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_the_phone_menu_opens(page):
    link = page.locator(".bd-sidebar-primary").get_by_role("link", name="Life tables")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").first.click()
    expect(link).to_be_in_viewport()
    link.click(trial=True)


def test_launch_buttons_need_a_known_address(page):
    links = page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)")
    launch = [link for link in links if re.search(r"mybinder|colab\.|executablebooks", link)]
    repository = repository_address(ROOT).split(".com/")[-1].split("/")[-1]
    runnable = (ROOT / f"{page.name}.ipynb").exists() or "{binder}" in source_of(page.name)[0]
    assert bool(launch) == (bool(repository) and runnable)
    assert all(repository in link for link in launch)


@pytest.mark.parametrize("name", WITH_EXPLORERS)
def test_each_slider_changes_its_picture_from_the_keyboard(visit, name):
    with visit(name) as page:
        explorers = page.locator(".mortlab-explorer").all()
        assert len(explorers) == source_of(name)[1].count("ml.Explorer(")
        sliders = [(e, slider) for e in explorers for slider in e.get_by_role("slider").all()]
        assert len(sliders) == source_of(name)[1].count("ml.Slider(")
        for explorer, slider in sliders:
            expect(slider).to_have_accessible_name(re.compile(r"\w\w"))
            start, seen = slider.input_value(), set()
            slider.press("Home")
            for _ in range(int(slider.get_attribute("max")) + 1):
                seen.add(explorer.locator("img").get_attribute("src"))
                assert slider.get_attribute("aria-valuetext") in explorer.inner_text()
                slider.press("ArrowRight")
            assert len(seen) == int(slider.get_attribute("max")) + 1
            slider.fill(start)
        assert page.faults == []


@pytest.mark.parametrize("name", WITH_EXPLORERS)
def test_without_scripts_an_explorer_is_a_picture(visit, name):
    with visit(name, java_script_enabled=False) as page:
        explorers = page.locator(".mortlab-explorer").all()
        assert explorers
        for explorer in explorers:
            assert explorer.locator("img").bounding_box()["height"] > 100
            assert explorer.locator("input:visible").count() == 0


@pytest.mark.parametrize("name", [name for name in DOCUMENTS if "{solution}" in source_of(name)[0]])
def test_solutions_start_folded_with_their_code(visit, name):
    with visit(name) as page:
        code = page.locator(".tag_solution")
        assert page.locator(".solution .tag_solution").count() == code.count() > 0
        assert max(box.bounding_box()["height"] for box in page.locator(".solution").all()) < 120
