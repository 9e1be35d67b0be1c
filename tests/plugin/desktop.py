"""A real QGIS with a profile of its own, which does what in_qgis*.py can do."""

import os
import socket
import subprocess
from multiprocessing.connection import Connection
from pathlib import Path

PLUGIN = "geobundle_qgis"
_GIVE_UP_SECONDS = 1200
# No news feed, no checks for updates, no choice of datum shifts and no offer to migrate settings.
_SETTINGS = """
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[qgis]
checkVersion=false
[app]
plugin_installer\\checkOnStart=false
projections\\promptWhenMultipleTransformsExist=false
[migration]
firstRunVersionFlag=32200
[PythonPlugins]
processing=true
MetaSearch=false
db_manager=false
grassprovider=false
otbprovider=false
sagaprovider=false
"""


class Desktop:
    def __init__(self, folder):
        self.profile = folder / "profiles" / "default"
        (self.profile / "QGIS").mkdir(parents=True, exist_ok=True)
        settings = self.profile / "QGIS" / "QGIS3.ini"
        if not settings.exists():
            settings.write_text(_SETTINGS)
        inherited = ("PYTHON", "PROJ", "GDAL", "GEOBUNDLE", "NUMBA", "VIRTUAL_ENV")
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith(inherited)} | {
            "PATH": os.defpath,  # or QGIS would take the first python3 on it for its own
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "XDG_RUNTIME_DIR": str(folder),
            "XDG_DATA_HOME": str(folder),
        }
        self._screen = subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1600x1000x24"],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        window = {"DISPLAY": f":{int(self._screen.stdout.readline())}", "QT_QPA_PLATFORM": "xcb"}
        self._log = folder / "qgis.log"
        ours, theirs = socket.socketpair()
        command = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", folder]
        told = {"TEST_CHANNEL": str(theirs.fileno()), "TEST_FOLDER": str(Path(__file__).parent)}
        with theirs, self._log.open("w") as log:
            self._process = subprocess.Popen(
                [*command, "--code", Path(__file__).with_name("in_qgis.py")],
                env=self.environment | window | told,
                pass_fds=[theirs.fileno()],
                cwd=folder,
                stdout=log,
                stderr=log,
            )
        self._channel = Connection(ours.detach())

    def __getattr__(self, name):
        def call(*arguments, **options):
            self._channel.send((name, arguments, options))
            assert self._channel.poll(_GIVE_UP_SECONDS), self._last_words()
            try:
                answer, error = self._channel.recv()
            except (EOFError, ConnectionError):
                raise AssertionError(f"QGIS has ended:\n{self._last_words()}") from None
            assert not error, error
            return answer

        return call

    def _last_words(self):
        return "\n".join([*dict.fromkeys(self._log.read_text().splitlines())][-30:])

    def process(self, *arguments):
        """The command qgis_process. Debian's wrapper script for it fails without a screen."""
        return subprocess.run(
            ["qgis_process.bin", *map(str, arguments)],
            env=self.environment | {"QT_QPA_PLATFORM": "offscreen"},
            capture_output=True,
            text=True,
        )

    def close(self):
        self._channel.close()
        self._process.kill()
        self._process.wait()
        self._screen.terminate()
        self._screen.communicate()
