"""Getting a Python: real QGIS and real uv, with mirrors and proxies on loopback."""

import base64
import json
import os
import subprocess
import urllib.request

import pytest

from qgis_plugin.errors import Failure
from qgis_plugin.runtime import child, standalone, uv
from qgis_plugin.runtime.network import Connection
from qgis_plugin.runtime.progress import Step
from tests.plugin.mirror import HangingUp, Loopback, Refusing
from tests.plugin.stand_ins import Feedback

pytestmark = pytest.mark.slow

LOGIN = b"Proxy-Authorization: Basic " + base64.b64encode(b"a@b:c:d")


@pytest.fixture
def set_up(qgis, mirror, variables, tmp_path):
    """Set-up in ``tmp_path``, on a computer without a Python."""
    variables(**mirror.variables)
    mirror.requests.clear()
    yield lambda **options: qgis.set_up(str(tmp_path), **{"has_python": False, **options})
    qgis.set_proxy(None)


def test_what_will_be_downloaded_is_said_first(qgis, set_up, mirror, tmp_path):
    panel = qgis.algorithms()["geobundle:setup"]["helps"][0]
    assert all(word in panel for word in (f"uv {uv.VERSION}", "Python 3.13", standalone.PUBLISHER))
    run = set_up(cancel_at="set-up will download")
    assert any("MB) from 127.0.0.1, and a standalone Python 3.13" in line for line in run["log"])
    assert (run["error"], run["results"], mirror.requests) == (None, {}, [])
    assert list(tmp_path.iterdir()) == []


def test_a_wheel_that_is_not_the_published_one_is_not_run(set_up, mirror, monkeypatch, tmp_path):
    monkeypatch.setitem(mirror.files, mirror.wheel, b"<p>Please sign in to the guest network")
    assert "is not the published uv-" in set_up()["error"]
    assert list(tmp_path.iterdir()) == []


def test_a_python_that_is_not_the_published_one_is_not_installed(
    set_up, mirror, variables, tmp_path, tmp_path_factory
):
    builds = tmp_path_factory.mktemp("list") / "builds.json"
    builds.write_text(json.dumps({k: v | {"sha256": "0" * 64} for k, v in mirror.builds.items()}))
    variables(UV_PYTHON_DOWNLOADS_JSON_URL=str(builds))
    log, _ = set_up(dialog=True)  # on another thread, which has its own connections
    assert "Hash mismatch" in log
    assert standalone.pythons_in(tmp_path / "python") == list(tmp_path.glob("env-*")) == []


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (None, "Not Found"),
        (lambda handler: handler.send(b"cut", 1000), "Check your connection"),
        (b"<p>No links", "does not list uv-"),
    ],
)
def test_a_failed_download_is_explained(set_up, mirror, variables, monkeypatch, answer, words):
    variables(PIP_INDEX_URL=f"http://me:hidden@127.0.0.1:{mirror.port}/simple/")
    monkeypatch.setitem(mirror.files, "/simple/uv/", answer)
    run = set_up()
    assert words in run["error"]
    assert "install Python 3.13" in run["error"]
    assert "hidden" not in str(run)


def test_a_download_that_stalls_can_be_cancelled(set_up, mirror, monkeypatch, tmp_path):
    def stall(handler):
        handler.send(b"half", 8)
        handler.rfile.read()  # until QGIS hangs up

    monkeypatch.setitem(mirror.files, mirror.wheel, stall)
    run = set_up(cancel_at=3)
    assert (run["error"], run["results"], list(tmp_path.iterdir())) == (None, {}, [])


@pytest.mark.parametrize("kind", ["HttpProxy", "HttpCachingProxy"])
def test_https_goes_through_qgiss_proxy(qgis, set_up, mirror, variables, kind):
    variables(PIP_INDEX_URL=f"https://127.0.0.1:{mirror.port}/simple")
    with Loopback(Refusing) as proxy:
        qgis.set_proxy(proxy.port, kind)
        assert "Check your connection" in set_up()["error"]
    assert proxy.requests[0].startswith(b"CONNECT 127.0.0.1:%d " % mirror.port)


def test_a_socks_proxy_is_used_for_python_and_said_to_be_ignored_by_pip(qgis, set_up):
    with Loopback(Refusing) as proxy:
        qgis.set_proxy(proxy.port, "Socks5Proxy")
        run = set_up()
    assert proxy.requests[0].startswith(b"\x05")
    assert "SOCKS proxy is ignored for the Python packages" in run["warnings"][0]


def test_qgiss_own_python_is_used_and_its_pip_goes_through_the_proxy(qgis, set_up, variables):
    variables(PIP_CONFIG_FILE=os.devnull, PIP_FIND_LINKS=None, PIP_EXTRA_INDEX_URL=None)
    variables(PIP_RETRIES="1", no_proxy=None, NO_PROXY=None)
    with Loopback(HangingUp) as proxy:
        qgis.set_proxy(proxy.port, "HttpCachingProxy")
        run = set_up(has_python=True)
    assert any(line.startswith("Using /usr/bin/python3") for line in run["log"])
    assert "Downloading uv" not in run["log"]
    assert "could not be downloaded. Check your connection" in run["error"]
    assert LOGIN in proxy.requests[0]


@pytest.mark.parametrize("kind", ["HttpProxy", "HttpCachingProxy"])
def test_pip_is_told_the_hosts_that_need_no_proxy(qgis, set_up, variables, kind):
    variables(no_proxy="localhost")
    qgis.set_proxy(1, kind, ["http://127.0.0.1/packages"])
    address = "http://a%40b:c%3Ad@127.0.0.1:1"
    wanted = {"http_proxy": address, "https_proxy": address, "no_proxy": "localhost,127.0.0.1"}
    assert qgis.pip_variables() == wanted


def test_pip_gets_the_proxy_that_the_systems_script_gives_for_its_index(qgis, set_up, variables):
    variables(**dict.fromkeys(["http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY"]))
    qgis.set_proxy(1, "DefaultProxy")
    script = {"https://127.0.0.1/outside": 2}
    assert qgis.pip_variables(*script, script)["https_proxy"] == "http://127.0.0.1:2"
    assert qgis.pip_variables("https://127.0.0.1/inside", script) == {}


@pytest.mark.parametrize("link_is_blocked", [False, True])
def test_python_arrives_despite_the_users_uv_settings_or_a_blocked_link(
    mirror, monkeypatch, tmp_path, link_is_blocked
):
    own = {"UV_PYTHON_DOWNLOADS": "never", "UV_NO_MANAGED_PYTHON": "1"}
    for name, value in (mirror.variables | own).items():
        monkeypatch.setenv(name, value)
    folder, feedback = tmp_path / "python", Feedback()

    def run(command, *arguments, real=child.run, **options):
        ended = real(command, *arguments, **options)
        return ended._replace(status=2) if link_is_blocked and "install" in command else ended

    monkeypatch.setattr(child, "run", run)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    network = Connection(lambda url, step: opener.open(url).read(), lambda url: {})
    (python,) = standalone.download(folder, tmp_path, network, Step(feedback, 0, 100))
    assert subprocess.check_output([python, "-c", "print(1)"]) == b"1\n"
    assert ("uv ended with an error" in str(feedback.log)) == link_is_blocked


def test_uvs_own_list_names_the_publisher_and_holds_a_hash(mirror, monkeypatch, tmp_path):
    """With no mirror set. Nothing is fetched: each answer is taken from the mirror's files."""
    for name in mirror.variables:
        monkeypatch.delenv(name, raising=False)
    asked, answers = [], [mirror.files[path] for path in ("/simple/uv/", mirror.wheel, "/stored")]
    network = Connection(lambda url, step: asked.append(url) or answers.pop(0), lambda url: {})
    with pytest.raises(Failure, match="Hash mismatch"):
        standalone.download(tmp_path / "python", tmp_path, network, Step(Feedback(), 0, 100))
    assert asked[2].startswith(f"https://{standalone.PUBLISHER}/")
    for wheel in uv.WHEELS.values():
        command = [tmp_path / "uv", "--offline", "--no-cache", "python", "list", "--only-downloads"]
        request = f"cpython-{standalone.VERSION}-{wheel.system}"
        assert wheel.system in subprocess.check_output([*command, request], text=True)
