"""The report in real Chromium."""

import re

import pytest

# Each text in a chart: its height on the screen, and whether it lies inside its drawing.
CHART_TEXTS = """() => [...document.querySelectorAll("figure > svg text")].map(text => {
    const box = text.getBoundingClientRect(), frame = text.ownerSVGElement.getBoundingClientRect();
    const scale = frame.width / text.ownerSVGElement.viewBox.baseVal.width;
    return {
        words: text.textContent,
        size: scale * parseFloat(getComputedStyle(text).fontSize),
        inside: box.left > frame.left - 2 && box.right < frame.right + 2
            && box.top > frame.top - 3 && box.bottom < frame.bottom + 3,
    };
})"""


@pytest.fixture
def opened(browser, page_of, tmp_path):
    """Open a site's report from a file. Any other request, or any error, fails the test."""
    tab, faults = browser.new_page(), []
    address = (tmp_path / "report.html").as_uri()
    tab.on("request", lambda r: r.url.startswith((address, "data:")) or faults.append(r.url))
    tab.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
    tab.on("pageerror", faults.append)

    def visit(name, width, height=800):
        (tmp_path / "report.html").write_text(page_of(name).html, encoding="utf-8")
        tab.set_viewport_size({"width": width, "height": height})
        tab.goto(address)
        return tab

    yield visit
    tab.close()
    assert faults == []


def test_a_phone_needs_no_sideways_scroll_and_can_read_the_charts(opened, any_site):
    tab = opened(any_site, 375)
    assert tab.evaluate("document.documentElement.scrollWidth") == 375
    texts = tab.evaluate(CHART_TEXTS)
    assert [text for text in texts if text["size"] < 8.5 or not text["inside"]] == []


def test_hostile_names_stay_text(opened, hostile_names):
    tab = opened("hostile", 1200)
    assert tab.evaluate("window.hit") is None
    assert tab.locator("script, img").count() == 0
    assert tab.title().startswith(hostile_names[1])
    assert tab.locator("#turbines tbody th").all_inner_texts() == list(hostile_names)
    assert set(hostile_names) <= set(tab.locator(".legend bdi").all_inner_texts())
    assert tab.evaluate("document.documentElement.scrollWidth") == 1200


def test_the_verdict_fits_the_first_screen(opened):
    box = opened("river", 1280).locator("#verdict").bounding_box()
    assert box["y"] + box["height"] < 800


def test_each_row_of_figures_is_full_or_centred(opened):
    gaps = (
        opened("tide", 1200)
        .locator(".figures")
        .evaluate_all(
            """rows => rows.filter(row => row.lastElementChild).map(row => {
                const whole = row.getBoundingClientRect();
                const last = row.lastElementChild.getBoundingClientRect();
                const right = whole.right - last.right, left = last.left - whole.left;
                return Math.min(right, Math.abs(right - left));
            })"""
        )
    )
    assert max(gaps) < 1


@pytest.mark.parametrize(("paper", "points"), [("A4", 595), ("Letter", 612)])
def test_it_prints_within_the_page(opened, paper, points):
    width = round((points / 72 - 30 / 25.4) * 96)
    tab = opened("river", width)
    tab.emulate_media(media="print")
    assert tab.evaluate("document.documentElement.scrollWidth") == width
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+)", tab.pdf(format=paper))
    assert 5 < len(sizes) < 20
    assert all(abs(float(size) - points) < 2 for size in sizes)
