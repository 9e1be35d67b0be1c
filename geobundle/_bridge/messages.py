"""Lines for the plugin. Once QGIS has gone, writing one fails, and that ends this process."""

import json
from typing import Any


def say(kind: str, content: Any) -> None:
    # On a line of its own, even after a library's unfinished one.
    print(f"\n@geobundle {json.dumps([kind, content])}", flush=True)


def tell_progress(stage: str, fraction: float) -> None:
    say("progress", [stage, round(fraction, 3)])
