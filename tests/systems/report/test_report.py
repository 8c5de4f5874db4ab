import os
import shutil

import numpy as np
import pytest
from matplotlib.figure import Figure

from acausal import System, simulate
from components.thermal import HeatSource, ThermalMass
from systems.report import Report
from systems.report.sankey import sankey
from systems.report.zoomable import plots
from tests.acausal.models import heated

HOSTILE = '</script><img src=x onerror="window.hacked=1"><b>$x$</b>'


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium")
    from playwright.sync_api import sync_playwright

    quiet = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=quiet.split())


def test_it_opens_offline_zooms_and_shows_users_text_as_text(browser, tmp_path):
    system = System(HOSTILE)
    system.parts = {HOSTILE: ThermalMass(10), "lamp": HeatSource(Q=500)}
    system.connect(*(part.port for part in system.parts.values()))
    result = simulate(system, stop=10)
    (tmp_path / "car.toml").write_text(HOSTILE)
    figures = {HOSTILE: result.plot(f"parts[{HOSTILE}].T", path=tmp_path / "plot.png")}
    parts = {"tables": {HOSTILE: [{HOSTILE: HOSTILE}]}, "results": {HOSTILE: result, "second": result}}
    Report(HOSTILE, HOSTILE, figures=figures, inputs={"file": tmp_path / "car.toml"}, **parts).save(tmp_path / "r.html")

    page, requests, faults = browser.new_context(offline=True).new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", faults.append)
    page.goto((tmp_path / "r.html").as_uri())
    page.wait_for_selector(".sankey-link")
    assert page.title() == page.inner_text("#answer") == page.text_content("pre") == HOSTILE
    assert page.text_content(".legendtext") == f"parts[{HOSTILE}].T"
    assert page.text_content(".ytitle") == "°C"
    assert page.locator(".folded svg .node").count() == 2

    box = page.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 120, steps=4)
    page.mouse.up()
    page.wait_for_function("document.querySelector('.js-plotly-plot').layout.xaxis.range[0] > 2")
    page.click("text=second: residual")
    page.wait_for_function("document.querySelectorAll('.sankey').length == 2")
    assert (faults, page.evaluate("window.hacked")) == ([], None)
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []


def test_the_sankey_diagram_holds_the_audit():
    (trace,) = sankey(simulate(heated(100, loss=10), stop=100))["data"]
    assert trace["node"]["label"][1:] == ["source, in: 10 kJ", "mass, stored: 6.32 kJ", "outside, out: 3.68 kJ"]
    assert (trace["link"]["source"], trace["link"]["target"]) == ([1, 0, 0], [0, 2, 3])


def test_a_long_series_is_thinned_but_keeps_its_peaks():
    figure, values = Figure(), np.zeros(100_000)
    values[[777, 54_321]] = 5, -3
    figure.subplots().plot(values)
    (trace,) = plots(figure)[0]["data"]
    assert (len(trace["y"]) < 7000, max(trace["y"]), min(trace["y"])) == (True, 5, -3)


def test_bars_keep_their_labels_and_other_figures_stay_pictures():
    figure = Figure()
    axes = figure.subplots()
    axes.barh(["one", "two"], [3, -4])
    ((plot),) = plots(figure)
    assert (plot["data"][0]["x"], plot["layout"]["yaxis"]["ticktext"]) == ([3, -4], ["one", "two"])
    axes.imshow([[1, 2]])
    assert plots(figure) is None
