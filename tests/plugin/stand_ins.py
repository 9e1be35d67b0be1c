"""What the parts of the plugin that need no QGIS are given in its place."""


class Feedback:
    def __init__(self):
        self.cancelled, self.log, self.percent = False, [], 0

    def isCanceled(self):
        return self.cancelled

    def pushInfo(self, line):
        self.log.append(line)

    pushConsoleInfo = setProgressText = pushInfo

    def progress(self):
        return self.percent

    def setProgress(self, percent):
        self.percent = percent


def program(path, script=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path
