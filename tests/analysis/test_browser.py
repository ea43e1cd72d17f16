"""The report and the dashboard, in a real Chromium."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from base64 import b64decode
from urllib.parse import urlsplit

import pytest
from joblib import cpu_count
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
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
    for image in browser.find_elements(By.TAG_NAME, "img"):
        svg = b64decode(image.get_property("currentSrc").partition(",")[2]).decode()
        scale = image.rect["width"] / float(re.search(r'viewBox="0 0 ([\d.]+)', svg)[1])
        assert scale * min(map(float, re.findall(r"font-size: ([\d.]+)px", svg))) >= 8.5
    assert browser.find_element(By.CLASS_NAME, "hint").is_displayed()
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


class Screen:
    """The dashboard as its user sees it."""

    def __init__(self, browser, address):
        self.browser = browser
        self.resize(1280, 800)
        browser.get(address)
        self.wait(self.lines)

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    def wait(self, condition):
        return WebDriverWait(self.browser, 60, 0.1).until(lambda _: condition())

    def text(self):
        return self.browser.execute_script("return document.body.textContent")

    def see(self, pattern):
        return self.wait(lambda: re.search(pattern, self.text()))

    def quarter(self):
        return int(self.see(r"Quarter (\d+)")[1])

    def press(self, label, times=1):
        path = f"//*[self::button or @role='tab' or @role='option'][contains(., '{label}')]"
        button = self.wait(lambda: self.browser.find_element(By.XPATH, path))
        self.browser.execute_script("arguments[0].click();" * times, button)

    def choose_second(self, regime):
        self.browser.find_elements(By.CSS_SELECTOR, ".choices .v-select")[1].click()
        self.browser.switch_to.active_element.send_keys(regime + Keys.ESCAPE)
        self.see(re.escape(f"{regime}: credit is"))

    def lines(self):
        """The first chart's lines, by name."""
        return self.browser.execute_script("""
            const chart = document.querySelector('.solara-echarts')?.__vue__.chart;
            const series = chart?.getOption()?.series;
            return series && Object.fromEntries(series.map(line => [line.name, line.data]));
        """)

    def bottom_of(self, selector):
        found = self.browser.find_elements(By.CSS_SELECTOR, selector)
        return max(element.rect["y"] + element.rect["height"] for element in found)


@pytest.fixture
def busy_cores():
    spin = "import time\nend = time.time() + 300\nwhile time.time() < end: pass"
    spinners = [subprocess.Popen([sys.executable, "-c", spin]) for _ in range(cpu_count())]
    yield
    for spinner in spinners:
        spinner.kill()
        spinner.wait()


@pytest.mark.long
def test_the_dashboard_plays_through_every_event_on_a_busy_machine(browser, dashboard, request):
    screen = Screen(browser, dashboard)
    screen.choose_second("basel2-irb+ccyb")
    request.getfixturevalue("busy_cores")
    screen.press("Play")

    def start(label, kind):
        screen.press(label, times=2)
        at = int(screen.see(rf"A {kind} starts in quarter (\d+)")[1])
        screen.wait(lambda: screen.quarter() > at)
        return at

    at = start("Set off a recession", "recession")
    screen.wait(lambda: len(screen.lines()["basel1"]) >= at + 8)
    lines = screen.lines()
    for name in ("basel1", "basel2-irb+ccyb"):
        credit, without = lines[name], lines[f"{name} without the recession"]
        assert credit[: at - 1] == without[: at - 1]
        assert credit[at + 7] < without[at + 7]
    start("Start a boom", "boom")
    start("Start a bust", "bust")
    start("Release the buffer", "release")
    screen.press("Pause")
    screen.see("Play")
    paused = screen.quarter()
    time.sleep(2)
    assert screen.quarter() == paused < 160
    assert len(re.findall(r"A \w+ starts in quarter", screen.text())) == 4


@pytest.mark.long
def test_the_dashboard_fits_the_screen_and_keeps_its_set_up(browser, dashboard, tmp_path):
    screen = Screen(browser, dashboard)
    assert screen.bottom_of(".bar button, .chart") <= 800
    screen.press("Step", times=3)
    screen.see("Quarter 11")
    browser.find_element(By.CSS_SELECTOR, ".regulator-minimum .v-slider").click()  # its middle
    screen.see("Minimum capital ratio: 0.1")
    screen.press("Set off a recession")
    screen.wait(lambda: len(screen.lines()["basel1"]) == 23)
    shown = screen.lines()
    screen.press("Economy and banks")
    screen.see("Credit-to-GDP gap")
    assert "The regulator's buffers" not in screen.text()  # neither regime has any
    assert "shortfall" not in screen.text()
    assert not errors(browser)

    screen.resize(390, 800)
    browser.refresh()
    assert screen.wait(screen.lines) == shown
    assert screen.bottom_of(".bar button") < 120
    assert screen.bottom_of(".lead") <= 800
    assert screen.browser.execute_script("return document.documentElement.scrollWidth") <= 390
    screen.press("Save as an experiment file")
    screen.wait((tmp_path / "experiment.toml").exists)
    assert hosts_asked(browser) == {"127.0.0.1"}

    experiment = read_experiment(tmp_path / "experiment.toml")
    saved = cc.compare(**experiment, paths=1, jobs=1)
    assert saved.settings["regulator.minimum"] == 0.1
    assert "banks.buffer" not in experiment["settings"]  # no slider moves by itself
    runs = dict(list(saved.system.query("quarter <= 23").groupby("regime")))
    for line, regime, column in (
        ("basel2-irb", "basel2-irb+events", "credit"),
        ("basel2-irb without the recession", "basel2-irb", "credit"),
        ("unconstrained", "basel1+events", "credit_unconstrained"),
    ):
        index = 100 * runs[regime][column] / runs["basel1"]["credit_unconstrained"].iloc[0]
        assert shown[line] == pytest.approx(index.tolist(), abs=0.006)
