"""Runs one job, and ends with its answer or with one error."""

import json
import sys
import warnings
from pathlib import Path

from geobundle._base.errors import GeobundleError, GeobundleWarning
from geobundle._bridge.messages import say
from geobundle._cli.startup import start_quickly


def main(job_file: str) -> int:
    job = json.loads(Path(job_file).read_text(encoding="utf-8"))
    warnings.simplefilter("always", GeobundleWarning)
    warnings.showwarning = lambda message, *_, **__: say("warning", str(message))
    start_quickly()
    from geobundle._bridge.tasks import TASKS

    try:
        say("answer", TASKS[job["task"]](job))
    except GeobundleError as error:
        say("error", str(error))
    except MemoryError:
        say("error", "There is not enough memory. Try drawing only the largest flows.")
    else:
        return 0
    return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
