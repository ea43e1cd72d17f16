"""The report and the dashboard, in a real Chromium."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
from base64 import b64decode
from urllib.parse import urlsplit

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

import creditcycle as cc
from creditcycle.runs.experiment_file import read_experiment

FLAGS = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking "
    "disable-component-update disable-sync disable-dev-shm-usage no-proxy-server"
)


@pytest.fixture
def browser(tmp_path):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        missing = pytest.fail if os.environ.get("CREDITCYCLE_NEEDS_BROWSER") else pytest.skip
        missing("no browser for these tests: install chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # where its sandbox cannot start
    for flag in (f"{FLAGS} no-sandbox" if as_root else FLAGS).split():
        options.add_argument(f"--{flag}")
    # A request to anywhere else is still logged, but goes nowhere.
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.add_experimental_option("prefs", {"download.default_directory": str(tmp_path)})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def hosts_asked(browser):
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = [
        e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"
    ]
    assert asked
    return {urlsplit(url).hostname for url in asked if url.startswith(("http", "ws"))}


def errors(browser):
    return [entry["message"] for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]


@pytest.mark.long
def test_the_report_opens_on_a_phone(browser, hostile):
    phone = {"width": 400, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    browser.get((hostile.folder / "report.html").as_uri())
    browser.execute_script("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 400
    assert browser.execute_script("return [...document.images].every(i => i.naturalWidth > 0)")
    assert "<script>alert(1)</script>" in browser.find_element(By.TAG_NAME, "body").text
    assert not errors(browser)
    assert not hosts_asked(browser)


@pytest.mark.long
def test_the_first_screen_and_page_hold_the_answer_and_the_rest_prints_on_request(browser, hostile):
    def pages():
        return len(re.findall(rb"/Type /Page\b", b64decode(browser.print_page())))

    laptop = {"width": 1280, "height": 720, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", laptop)
    browser.get((hostile.folder / "report.html").as_uri())
    front = browser.find_element(By.CLASS_NAME, "front")
    lead = front.find_element(By.TAG_NAME, "img").rect  # the answer and its warnings are above it
    assert lead["y"] + lead["height"] <= 720
    assert lead["width"] == front.rect["width"]
    assert front.find_element(By.CLASS_NAME, "warning").rect["y"] < lead["y"]
    assert len(front.find_elements(By.CSS_SELECTOR, "tbody tr")) == len(hostile.regimes)
    assert 3 <= len(browser.find_elements(By.CSS_SELECTOR, "section img")) <= 8
    short = pages()
    browser.find_element(By.ID, "print-all").click()
    assert pages() > 2 * short


@pytest.fixture
def dashboard(browser, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [
        sys.executable,
        "-m",
        "creditcycle",
        "dashboard",
        "--port",
        str(port),
        "--no-browser",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert f"http://127.0.0.1:{port}" in server.stdout.readline()
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


@pytest.mark.long
def test_the_dashboards_controls_change_its_charts(browser, dashboard, tmp_path):
    def wait(condition):
        return WebDriverWait(browser, 120, 0.2).until(lambda _: condition())

    def chart():
        return browser.execute_script("return document.querySelector('.vue-grid-item img')?.src")

    def shows(text):
        return text in browser.execute_script("return document.body.textContent")

    def press(label):
        button = browser.find_element(By.XPATH, f"//button[contains(., '{label}')]")
        browser.execute_script("arguments[0].click()", button)

    browser.set_window_size(1500, 1700)
    browser.get(dashboard)
    first = wait(chart)
    press("Step")
    wait(lambda: shows("Bank 0 in quarter 9") and chart() != first)
    stepped = chart()
    browser.find_element(By.CSS_SELECTOR, ".regulator-minimum .v-slider").click()  # its middle
    wait(lambda: shows("Minimum capital ratio: 0.1") and chart() != stepped)
    press("Set off a recession")
    wait(lambda: shows("starts in quarter 10"))
    press("Start a boom")
    wait(lambda: shows("A boom of three years starts in quarter 10"))
    press("Release the buffer")
    wait(lambda: shows("is zero for three years from quarter 10"))
    charts = browser.execute_script("return document.querySelectorAll('.vue-grid-item img').length")
    assert charts == 11
    press("Save as an experiment file")
    wait((tmp_path / "experiment.toml").exists)
    assert hosts_asked(browser) == {"127.0.0.1"}
    assert not errors(browser)

    saved = cc.compare(**read_experiment(tmp_path / "experiment.toml"), paths=1, jobs=1).system
    shown = saved.query("regime == 'basel3+events'").set_index("quarter")
    assert (shown["requirement"] * shown["credit"] / shown["rwa"]).min() == pytest.approx(0.125)
    calm = saved.query("regime == 'basel3'").set_index("quarter")
    assert shown.at[21, "standards"] > calm.at[21, "standards"] + 0.3
    assert shown["recession"].loc[10:15].all()
    buffers = saved.query("regime == 'basel3+ccyb+events'").set_index("quarter")["buffer"]
    assert buffers[9] > 0.034
    assert buffers.loc[10:21].to_numpy() == pytest.approx(0.025)
