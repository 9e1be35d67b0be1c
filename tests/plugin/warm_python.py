"""A Python for the plugin that has loaded the library already, which is most of a small job's time.

A server loads it once and forks for each job. The program that QGIS starts hands its output and
folder to that fork and ends as it does. If the program is killed, as by Cancel, the fork ends too.
"""

import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
_PROGRAM = """#!{python} -S
import json, os, socket, sys
with socket.socket(socket.AF_UNIX) as server:
    server.connect({address!r})
    socket.send_fds(server, [json.dumps([os.getcwd(), *sys.argv[1:]]).encode()], [1])
    sys.exit((server.recv(1) or b"\\1")[0])
"""


@contextmanager
def warm_python(folder):
    program, address = folder / "python", str(folder / "jobs")
    program.write_text(_PROGRAM.format(python=Path(sys.executable).resolve(), address=address))
    program.chmod(0o755)
    with socket.socket(socket.AF_UNIX) as jobs:
        jobs.bind(address)
        jobs.listen()
        server = subprocess.Popen(
            [sys.executable, "-u", "-m", __name__, str(jobs.fileno())],
            pass_fds=[jobs.fileno()],
            cwd=ROOT,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "Agg"},
        )
    try:
        yield program
    finally:
        server.kill()
        server.wait()


def _load():
    """Also the kernels, the built-in places, and the land of the map that most tests draw."""
    import pandas as pd

    import geobundle
    import geobundle._bridge.tasks
    from tests.plugin.scenes import MOVES

    result = geobundle.bundle(pd.DataFrame(MOVES, columns=["from", "to", "n"]), weight="n")
    with tempfile.TemporaryDirectory() as folder:
        result.to_file(Path(folder, "map.gpkg"))


def _run(client):
    from geobundle._bridge.__main__ import main

    request, (output,), *_ = socket.recv_fds(client, 65536, 1)
    folder, kind, *arguments = json.loads(request)
    os.chdir(folder)
    for stream in (1, 2):
        os.dup2(output, stream)
    threading.Thread(target=lambda: (client.recv(1), os._exit(1)), daemon=True).start()
    try:
        status = main(arguments[1]) if kind == "-m" else exec(arguments[0], {})
    except BaseException:
        traceback.print_exc()
        status = 1
    client.send(bytes([status or 0]))


def _serve(jobs):
    _load()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        with jobs.accept()[0] as client:
            if os.fork() == 0:
                try:
                    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                    _run(client)
                finally:
                    os._exit(0)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
