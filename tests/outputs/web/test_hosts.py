"""The page on a web server, in Streamlit and in Firefox. Nothing here leaves the machine."""

import io
import json
import os
import queue
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib.util import find_spec

import folium
import pytest
from PIL import Image

from tests.outputs import scenes
from tests.outputs.web.looking import BARE, LIGHT, colour_at

pytestmark = pytest.mark.slow


class Handler(SimpleHTTPRequestHandler):
    def do_POST(self):
        if self.path == "/report":
            self.server.reports.put(
                json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            )
        self.send_error(404)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as serving:
        serving.reports, serving.url = queue.Queue(), f"http://127.0.0.1:{serving.server_port}/"
        threading.Thread(target=serving.serve_forever, daemon=True).start()
        yield serving
        serving.shutdown()


def need(found, what):
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"this test needs {what}")


@contextmanager
def running(command, **options):
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.STDOUT, **options
    )
    try:
        yield process
    finally:
        process.terminate()
        process.wait(30)


@pytest.mark.parametrize(("status", "shows_land"), [(200, False), (403, True)])
def test_a_served_page_names_itself_to_openstreetmap_and_hides_a_refusal(
    towns, show, server, tmp_path, status, shows_land
):
    picture = io.BytesIO()
    Image.new("RGB", (256, 256), "black").save(picture, "png")
    tile = {"status": status, "body": picture.getvalue(), "content_type": "image/png"}
    towns.to_file(tmp_path / "map.html", labels=False)
    page = show(server.url + "map.html", tile=tile)
    page.page.wait_for_function(
        "Object.values(map._layers).every((layer) => !layer.isLoading?.()) && "
        "[...document.querySelectorAll('.leaflet-tile-loaded')].every((t) => t.style.opacity == 1)"
    )
    assert {request.headers["referer"] for request in page.blocked} == {server.url}
    assert all(one.url.startswith("https://tile.openstreetmap.org/") for one in page.blocked)
    assert (colour_at(page, (12.2, 49.5)) == LIGHT.land) == shows_land
    assert "OpenStreetMap" in page.text(".leaflet-control-attribution")


def test_a_page_on_a_disk_asks_openstreetmap_for_nothing(towns, show):
    for tiles in ("OpenStreetMap", folium.TileLayer()):
        page = show(towns.explore(tiles=tiles))
        assert page.blocked == []
        assert "OpenStreetMap" not in page.text(".leaflet-control-attribution")


@pytest.mark.parametrize("front", ["flows", "mine"])
def test_keep_in_front_needs_no_network(towns, show, front):
    web_map = towns.explore(tiles=None, **BARE)
    flows = next(one for one in web_map._children.values() if getattr(one, "part", "") == "flows")
    mine = folium.FeatureGroup("Mine").add_to(web_map)
    folium.Rectangle([(49, 9), (52, 13)], fill_color="#ff0000", fill_opacity=1).add_to(mine)
    web_map.keep_in_front({"flows": flows, "mine": mine}[front])
    colour = colour_at(show(web_map), scenes.midpoint(towns, 0))
    assert colour == {"flows": "#000000", "mine": "#ff0000"}[front]


_APP = """
import geobundle, streamlit
from streamlit_folium import st_folium

web_map = geobundle.read_file("towns.gpkg").explore(tiles=None, title="{{'title'}}")
streamlit.text(f"zoom {st_folium(web_map, width=900, height=600)['zoom'] > 5}")
"""


def test_streamlit(towns, browser, tmp_path):
    need(find_spec("streamlit_folium"), "streamlit-folium")
    towns.to_file(tmp_path / "towns.gpkg")
    (tmp_path / "app.py").write_text(_APP)
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    flags = {"server.address": "127.0.0.1", "server.port": port, "server.headless": "true"}
    flags |= {"browser.gatherUsageStats": "false", "browser.serverAddress": "127.0.0.1"}
    flags |= {"server.fileWatcherType": "none"}
    command = [sys.executable, "-m", "streamlit", "run", "app.py"]
    command += [f"--{name}={value}" for name, value in flags.items()]
    address = f"http://127.0.0.1:{port}/"
    with running(command, cwd=tmp_path) as app, browser.new_context() as context:
        for _ in range(600):
            with socket.socket() as probe:
                if app.poll() is not None or probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        context.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page = context.new_page()
        page.set_default_timeout(90_000)
        page.goto(address)
        frame = page.frame_locator("iframe")
        flows = frame.locator(".gb-flows[aria-busy=false]")
        assert flows.evaluate(
            "(c) => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean)"
        )
        assert frame.locator(".gb-title").inner_text() == "{{'title'}}"
        assert frame.locator(".leaflet-control-layers").count() == 1
        page.get_by_text("zoom True").wait_for()
        frame.get_by_placeholder("Find a place").fill("alpha")
        page.keyboard.press("Enter")
        assert frame.locator(".gb-count").inner_text() == "3 of 5 flows"


_REPORTER = """<script>
const report = (found) => fetch("/report", { method: "POST", body: JSON.stringify(found) });
for (const type of ["error", "unhandledrejection"]) {
  addEventListener(type, (event) => report({ error: String(event.message ?? event.reason) }));
}
const waiting = setInterval(() => {
  if (!document.querySelector(".gb-count") || document.querySelector("[aria-busy=true]")) return;
  clearInterval(waiting);
  const painted = [...document.querySelectorAll(".gb-canvas")].filter((canvas) =>
    canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean));
  const layers = painted.map(({ className }) => className.match(/gb-(\\w+)/)[1]).sort();
  report({ count: document.querySelector(".gb-count").textContent, layers });
}, 50);
</script>"""
_OFF = (
    *("app.normandy.enabled", "app.update.auto", "browser.region.update.enabled"),
    *("browser.safebrowsing.malware.enabled", "browser.safebrowsing.phishing.enabled"),
    *("datareporting.healthreport.uploadEnabled", "datareporting.policy.dataSubmissionEnabled"),
    *("dom.push.connection.enabled", "extensions.update.enabled", "toolkit.telemetry.enabled"),
    *("network.captive-portal-service.enabled", "network.connectivity-service.enabled"),
    *("network.proxy.failover_direct", "network.proxy.allow_bypass"),
)


def test_firefox(towns, server, tmp_path):
    firefox = shutil.which("firefox-esr") or shutil.which("firefox")
    need(firefox, "firefox-esr on PATH")
    text = towns.explore(tiles=None, values=2, symbols="net").get_root().render()
    (tmp_path / "map.html").write_text(text.replace("<head>", f"<head>{_REPORTER}", 1), "utf-8")
    # No name resolves, and whatever Firefox still asks for ends at the test's own server.
    settings = dict.fromkeys(_OFF, False) | {"network.dns.disabled": True, "network.trr.mode": 5}
    settings["network.proxy.type"] = 1
    for kind in ("http", "ssl"):
        settings[f"network.proxy.{kind}"] = "127.0.0.1"
        settings[f"network.proxy.{kind}_port"] = server.server_port
    (profile := tmp_path / "profile").mkdir()
    lines = (f"user_pref({json.dumps(key)}, {json.dumps(v)});" for key, v in settings.items())
    (profile / "user.js").write_text("\n".join(lines))
    command = [firefox, "--headless", "--no-remote", "--profile", profile]
    with running(
        [*command, server.url + "map.html#place=a"], env=os.environ | {"HOME": str(tmp_path)}
    ):
        found = server.reports.get(timeout=120)
    assert found == {"count": "3 of 5 flows", "layers": ["flows", "land", "nodes"]}
