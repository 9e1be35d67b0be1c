"""Servers on loopback: a mirror of uv and of a standalone Python, and proxies in front of it."""

import ast
import hashlib
import http.server
import json
import socketserver
import subprocess
import sys
import tarfile
import threading
from pathlib import Path

from qgis_plugin.runtime import standalone, uv

# uv swaps this start of a URL for a mirror's, and refuses to mirror any other.
_RELEASES = "https://github.com/astral-sh/python-build-standalone/releases/download"
_ARCHIVE = "20260101/cpython%2B20260101.tar.gz"


class Loopback(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, handler):
        super().__init__(("127.0.0.1", 0), handler)
        self.port = self.server_address[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.requests = []
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()


class Refusing(socketserver.BaseRequestHandler):
    """An HTTP or SOCKS proxy that notes what it is asked, and passes nothing on."""

    def handle(self):
        asked = self.request.recv(65536)
        self.server.requests.append(asked)
        refusal = b"HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"
        self.request.sendall(b"\x05\xff" if asked.startswith(b"\x05") else refusal)


class HangingUp(socketserver.BaseRequestHandler):
    def handle(self):
        self.server.requests.append(self.request.recv(65536))


class Mirror(Loopback):
    """``files`` has the content at each path, or a function that answers in its place."""

    def __init__(self, folder):
        wheel, archive = uv.wheel_for_this_computer(), _pack_debians_python(folder)
        _pip("download", "--no-deps", "--only-binary=:all:", "-d", folder, f"uv=={uv.VERSION}")
        super().__init__(_Files)
        self.wheel, self.archive = f"/files/{wheel.name}", f"/python/{_ARCHIVE}"
        self.files = {
            "/simple/uv/": f'<a href="../..{self.wheel}#sha256=0">{wheel.name}</a>'.encode(),
            self.wheel: (folder / wheel.name).read_bytes(),
            self.archive: lambda handler: handler.redirect("/stored"),
            "/stored": archive,
        }
        self.builds = _builds(wheel, archive)
        (folder / "builds.json").write_text(json.dumps(self.builds))
        self.variables = {
            "PIP_INDEX_URL": f"{self.url}/simple",
            "UV_PYTHON_INSTALL_MIRROR": f"{self.url}/python",
            "UV_PYTHON_DOWNLOADS_JSON_URL": str(folder / "builds.json"),
        }

    @property
    def packages_from_the_usual_index(self):
        """The mirror has only uv, so pip is also given the indexes that it would have used."""
        lines = _pip("config", "list").splitlines()
        options = {k: ast.literal_eval(v) for k, _, v in (line.partition("=") for line in lines)}

        def option(name):
            return options.get(f":env:.{name}") or options.get(f"global.{name}", "")

        usual = f"{option('index-url') or uv.index_url()} {option('extra-index-url')}"
        return {"PIP_EXTRA_INDEX_URL": usual.strip()}


class _Files(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        content = self.server.files.get(self.path)
        if content is None:
            self.send_error(404)
        elif callable(content):
            content(self)
        else:
            self.send(content, len(content))

    def send(self, content, length):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.send_header("Content-Length", length)
        self.end_headers()
        self.wfile.write(content)

    def redirect(self, path):
        self.send_response(302)
        self.send_header("Location", path)
        self.send_header("Content-Length", 0)
        self.end_headers()

    def log_message(self, *arguments):
        pass


def _pip(*arguments):
    done = subprocess.run([sys.executable, "-m", "pip", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def _pack_debians_python(folder):
    """Laid out as a standalone Python, under the version number that set-up asks for."""
    program = Path("/usr/bin/python3").resolve()
    wanted = f"python{standalone.VERSION}"

    def needed(entry):
        name = Path(entry.name).name
        return None if name in ("__pycache__", "test") or name.startswith("config-") else entry

    path = folder / "python.tar.gz"
    with tarfile.open(path, "w:gz", compresslevel=1, dereference=True) as archive:
        archive.add(program, f"python/bin/{program.name}")
        archive.add(f"/usr/lib/{program.name}", f"python/lib/{program.name}", filter=needed)
        for name in {"bin/python3", f"bin/{wanted}", f"lib/{wanted}"}:
            if not name.endswith(program.name):
                link = tarfile.TarInfo(f"python/{name}")
                link.type, link.linkname = tarfile.SYMTYPE, program.name
                archive.addfile(link)
    return path.read_bytes()


def _builds(wheel, archive):
    """In place of the list that is built into uv, whose hashes no archive made here can have."""
    system, machine, libc = wheel.system.split("-")
    major, minor = map(int, standalone.VERSION.split("."))
    build = {"name": "cpython", "os": system, "libc": libc, "variant": None, "prerelease": ""}
    build |= {"arch": {"family": machine, "variant": None}}
    build |= {"major": major, "minor": minor, "patch": 0, "url": f"{_RELEASES}/{_ARCHIVE}"}
    build |= {"sha256": hashlib.sha256(archive).hexdigest()}
    return {f"cpython-{standalone.VERSION}.0-{wheel.system}": build}
