"""`almass view` in headless Chromium. Neither the page nor its server may try to reach another host."""

import http.client
import os
import re
import subprocess
import sys
from contextlib import contextmanager

import pytest

from almass_py import Scenario
from almass_py.view._maps import Layers
from almass_py.view._runs import Runs
from almass_py.view._scene import scene
from tests.osmia.worlds import SPRAY, farmland
from tests.report.conftest import QUIET, chromium_path
from tests.view.test_view import go, plan_of

WITHOUT_NETWORK = """
import sys
def refuse(event, arguments):
    address = arguments[1] if event == "socket.connect" else arguments if event == "socket.getaddrinfo" else None
    if isinstance(address, tuple) and address[0] != "127.0.0.1":
        print("Tried to reach", address, file=sys.stderr)
        raise OSError("no network")
sys.addaudithook(refuse)
"""
COMMAND_WITHOUT_NETWORK = WITHOUT_NETWORK + "from almass_py.cli import main; main()"
NOTEBOOK_WITHOUT_NETWORK = f"""{WITHOUT_NETWORK}
import ipywidgets.embed
from IPython import InteractiveShell
InteractiveShell.instance().run_cell("import almass_py; almass_py.watch(almass_py.Scenario(model='honeybee'))")
print(ipywidgets.embed.dependency_state(list(ipywidgets.widgets.widget._instances.values())))
"""
PATIENCE_MS = 240_000  # the model may have to be compiled


def as_a_newcomer(folder):
    """Solara calls home on its first use only, and never in a test."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}
    return environment | {"SOLARA_HOME": str(folder / "solara"), "IPYTHONDIR": str(folder / "ipython")}


@contextmanager
def served(folder, *arguments):
    command = [sys.executable, "-c", COMMAND_WITHOUT_NETWORK, "view", *map(str, arguments), "--port", "0"]
    environment = as_a_newcomer(folder)
    log = folder / "log"
    with (
        log.open("w") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True, env=environment) as server,
    ):
        try:
            address = re.search(r"http://(127\.0\.0\.1:\d+)", server.stdout.readline())
            assert address, log.read_text()
            yield address[1]
        finally:
            server.terminate()
    assert [line for line in log.read_text().splitlines() if not line.startswith("Compiling")] == []


@contextmanager
def opened(host):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        no_names = "--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=[*QUIET, no_names])
        page, trouble = browser.new_page(viewport={"width": 1400, "height": 1000}), []
        page.set_default_timeout(PATIENCE_MS)
        elsewhere = re.compile(f"^(?!http://{re.escape(host)}/)")
        page.route(elsewhere, lambda route: (trouble.append(route.request.url), route.abort()))
        page.on("websocket", lambda socket: socket.url.startswith(f"ws://{host}/") or trouble.append(socket.url))
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.goto(f"http://{host}/")
        yield page, expect
        assert not trouble
        browser.close()


def status_of(host, path="/readyz", **headers):
    connection = http.client.HTTPConnection(host)
    connection.request("GET", path, headers=headers)
    status = connection.getresponse().status
    connection.close()
    return status


def test_a_notebook_shows_the_page_without_calling_home(tmp_path):
    pytest.importorskip("solara", reason='needs the extra "view"')
    command, environment = [sys.executable, "-c", NOTEBOOK_WITHOUT_NETWORK], as_a_newcomer(tmp_path)
    done = subprocess.run(command, env=environment | {"PYTHONUTF8": "1"}, capture_output=True, encoding="utf-8")
    assert "Colony growth" in done.stdout, done.stderr
    assert "solara.dev" not in done.stdout and "Tried to reach" not in done.stderr


def test_a_visit(tmp_path):
    pytest.importorskip("solara", reason='needs the extra "view"')
    chromium_path()
    title = "<b>Bees</b> {{ 1 + 1 }}"
    scenario = farmland(applications=[SPRAY], title=title)
    scenario.save(tmp_path / "scenario.toml")
    runs = Runs(plan_of(scenario.with_values({"years": 2})))
    go(runs, runs.at_next_spray())
    spray_date = scene(runs, None, Layers(), None)["date"]
    assert re.search("April|May", spray_date)
    with served(tmp_path, tmp_path / "scenario.toml", "--set", "years=2") as host, opened(host) as (page, expect):

        def press(name):
            page.get_by_role("button", name=name, exact=True).last.click()

        date, females = page.locator(".almass-date"), page.locator("[data-stage=female] b")
        expect(date).to_have_text("1 January, year 1 of 2")
        expect(page.locator(".almass-title")).to_have_text(title)
        press("Step")
        expect(date).to_contain_text("2 January")
        press("▶")
        expect(date).not_to_contain_text(re.compile("^[23] January"))
        press("❚❚")
        press("To next spray")
        expect(date).to_have_text(spray_date)  # the pictures on the way there would show the females elsewhere
        expect(page.get_by_role("button", name="Stop")).to_be_disabled()
        expect(females).to_have_text([re.compile("^[1-9]")] * 2)

        page.locator(".almass-map").last.click(position=page.evaluate(A_BLUE_PIXEL))
        expect(page.locator(".almass-facts")).to_contain_text(["Forage mask"] * 2)
        whole = page.locator(".almass-map img").last.get_attribute("src")
        page.locator(".almass-map").last.hover()
        for _ in range(5):
            page.mouse.wheel(0, -200)
        expect(page.locator(".almass-ruler").last).to_have_text("5 m")
        expect(page.locator(".almass-map img").last).not_to_have_attribute("src", whole)

        page.get_by_label("Rate, g/ha").fill("-1")
        press("Run again")
        expect(page.locator(".almass-problem")).to_contain_text("rate_g_ha")
        page.get_by_label("Rate, g/ha").fill("75")
        press("Run again")
        expect(page.locator("pre")).to_contain_text("rate_g_ha = 75")
        with page.expect_download() as download:
            page.get_by_role("link", name="Save").click()
        assert Scenario.load(download.value.path()).applications[0].rate_g_ha == 75
        press("Reset")
        expect(date).to_contain_text("1 January")
        expect(page.locator("pre")).to_contain_text("rate_g_ha = 75")

        assert status_of(host) == 200
        assert status_of(host, Host="other.invalid") == status_of(host, Origin="http://other.invalid") == 403
        assert status_of(host, "/_solara/cdn/not-installed@1/file.js") == 404


A_BLUE_PIXEL = """async () => {
  const image = [...document.querySelectorAll(".almass-map img")].pop();
  await image.decode();
  const side = image.naturalWidth, canvas = new OffscreenCanvas(side, side).getContext("2d");
  canvas.drawImage(image, 0, 0);
  const {data} = canvas.getImageData(0, 0, side, side), scale = image.clientWidth / side;
  const place = data.findIndex((red, at) => at > 4 * 80 * side && at % 4 == 0 && red < 30 && data[at + 2] > 200) / 4;
  return {x: (place % side + 0.5) * scale, y: (Math.floor(place / side) + 0.5) * scale};
}"""
