"""The report in a real browser, with no network."""

import base64
import itertools
import math
import re
import shutil

import pytest

import coldchain_vrp as cv
from tests.days import line
from tests.report import days
from tests.report.test_html import Page

LINKS = "main a:not(.modebar-btn, .go)"  # Older releases of plotly draw their buttons as links.


@pytest.fixture
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs Chromium: apt-get install chromium chromium-driver")
    webdriver = pytest.importorskip("selenium.webdriver", reason="needs selenium")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # A container has no room for Chromium's sandbox or its shared memory.
    for flag in ("headless=new", "no-sandbox", "disable-dev-shm-usage", "window-size=1280,900"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.implicitly_wait(60)
        yield browser


def visit(browser, result, path):
    cv.write(result, path)
    browser.get(path.as_uri())
    browser.find_element("css selector", "body.drawn")


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
    return browser.execute_script(script, selector)


def printed_pages(browser, button):
    browser.execute_script("window.print = () => {}")
    browser.find_element("css selector", f"button[data-print={button}]").click()
    pdf = base64.b64decode(browser.print_page())
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


def test_a_manager_reads_the_report_picks_a_route_and_prints(browser, tmp_path):
    visit(browser, days.chongqing(), tmp_path / "plan.html")
    assert texts(browser, ".tile b")[:3] == ["986.91", "3", "16"]
    assert len(texts(browser, "#map .textpoint")) == 16
    assert texts(browser, "#convergence .legendtext") == ["Best plan", "Lower bound"]
    assert {"Window", "Driving", "Unloading"} < set(texts(browser, "#timeline .legendtext"))
    assert "06:00" in texts(browser, "#timeline .xtick")
    assert printed_pages(browser, "sheets") == 3

    browser.find_element("css selector", "option[value='3']").click()
    assert texts(browser, "#map .textpoint") == ["1", "2"]
    assert len(texts(browser, "#timeline .ytick")) == 3
    assert printed_pages(browser, "sheets") == 1
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []

    visit(browser, days.hostile(), tmp_path / "hostile.html")
    assert set(days.HOSTILE) <= set(texts(browser, ".sheet bdi"))
    lanes = "\n".join(texts(browser, "#timeline .ytick"))
    assert all(name[:23] in lanes for name in days.HOSTILE)
    browser.execute_script(
        "const map = document.querySelector('#map .chart');"
        "const curveNumber = map.data.findIndex(trace => trace.name === 'Stops');"
        "Plotly.Fx.hover(map, [{curveNumber, pointNumber: 2}]);"
    )
    assert days.HOSTILE[2] in browser.find_element("css selector", "#map .hovertext").text
    assert texts(browser, "main img, main svg a") == []
    assert browser.execute_script("return window.hacked") is None

    visit(browser, days.partial(), tmp_path / "goods.html")
    assert "Left out" in texts(browser, "#map .legendtext")
    assert "Cap on time aboard" in texts(browser, "#timeline .legendtext")
    assert f"{days.ZONE} (t)" in texts(browser, "#fill th")
    assert texts(browser, f"main img, {LINKS}") == []
    assert browser.execute_script("return window.hacked") is None

    visit(browser, days.fleet(), tmp_path / "fleet.html")
    assert {"Depot", "DC", days.HOSTILE[2]} <= set(texts(browser, "#map text"))
    assert {"Break", "Reloading", "Collect"} < set(texts(browser, "#timeline .legendtext"))
    assert texts(browser, LINKS) == []
    assert browser.get_log("browser") == []


def test_on_a_phone_nothing_is_cut_off_or_hidden_and_a_sheet_is_saved_alone(browser, tmp_path):
    def boxes(selector):
        every = "[...document.querySelectorAll(arguments[0])]"
        return browser.execute_script(
            f"return {every}.map(e => e.getBoundingClientRect())", selector
        )

    screen = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    order = {"demand": 0.003, "address": "Long" * 30, "close": 9, "hard": True}
    day = line(order, order, order | {"x": 60}, order | {"x": 60.1})
    visit(browser, cv.evaluate(day, [list("abcd")]), tmp_path / "plan.html")
    centres = [(box["x"], box["y"]) for box in boxes("#map .textpoint")]
    assert len(centres) == 4
    assert min(itertools.starmap(math.dist, itertools.combinations(centres, 2))) > 15

    browser.execute_script(
        "URL.createObjectURL = file => { window.saved = file; return '#' };"
        "HTMLAnchorElement.prototype.click = () => {};"
        "document.querySelector('[data-save]').click()"
    )
    saved = browser.execute_script("return window.saved.text()")
    cv.write(cv.evaluate(day, [list("abcd")]), tmp_path / "{route}.html")
    written = (tmp_path / "1.html").read_text("utf-8")
    assert Page(saved).text.split() == Page(written).text.split()
    assert ("<script" in saved, len(saved) < 30_000) == (False, True)

    browser.get((tmp_path / "1.html").as_uri())
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
    cells = [box for box in boxes(".arrive, .leave, .deliver, .window span") if box["width"]]
    assert len(cells) > 12
    assert all(box["left"] >= 0 and box["right"] <= 360 for box in cells)
