"""The product as a user gets it: installed from a wheel, away from the checkout, and seen in a browser."""

import shutil
import socket
import subprocess
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from support import absent


def test_the_demo(installed):
    folder, _, done = installed
    assert "(simulated)" in done.stdout
    assert (folder / "output/demo/report.html").exists()


@pytest.fixture
def page(installed):
    browser_path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not browser_path:
        absent("needs Chromium on the PATH")
    folder, command, _ = installed
    shutil.copy(folder / "output/demo/demo.duckdb", folder / "spillhouse.duckdb")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with subprocess.Popen([command, "app", "--port", str(port)], cwd=folder) as server, sync_playwright() as playwright:
        try:
            for _ in range(300):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.2)
            browser = playwright.chromium.launch(executable_path=browser_path, args=["--disable-background-networking"])
            page = browser.new_page()
            page.goto(f"http://127.0.0.1:{port}")
            expect.set_options(timeout=90_000)
            yield page
        finally:
            server.terminate()


def test_the_app_shows_the_data_and_the_results(page, installed):
    def visit(title, text):
        page.get_by_role("link", name=title, exact=True).click()
        expect(page.get_by_role("heading", name=title, exact=True)).to_be_visible()
        expect(page.get_by_text(text).first).to_be_attached()
        expect(page.get_by_text("Simulated data. Nothing in this dataset")).to_be_visible()
        expect(page.get_by_test_id("stException")).to_have_count(0)

    visit("Overview", "Source files")
    visit("Results", "[Simulated data]")
    with page.expect_download(timeout=90_000) as download:
        page.get_by_role("button", name=".tex").first.click()
    assert r"\begin{tabular}" in Path(download.value.path()).read_text("utf-8")
    page.get_by_role("tab", name="Figures").click()
    expect(page.get_by_role("tabpanel").locator("img").first).to_be_visible()
    visit("Data", "640 rows.")
    page.get_by_label("country", exact=True).fill("usa, JPN")
    page.keyboard.press("Enter")
    expect(page.get_by_text("80 rows.")).to_be_visible()
    visit("Sources", "Written")
    visit("Dictionary", "rd_panel")
    visit("SQL", "Download CSV")
    for sql, answer in [
        ("from range(20000)", "Only the first 10,000 rows"),
        ("drop table country_year", "only reads"),
        ("from read_text('analysis.py')", "disabled by configuration"),
    ]:
        page.get_by_role("textbox").fill(sql)
        page.get_by_role("button", name="Run").click()
        expect(page.get_by_text(answer)).to_be_visible()

    folder, command, _ = installed
    changed = subprocess.run(
        [command, "settings", "--dataset", "demo", "--set", "base_year=2000"], cwd=folder, capture_output=True
    )
    assert changed.returncode == 0, "the open app must not lock the warehouse"
