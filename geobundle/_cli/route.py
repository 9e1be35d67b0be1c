"""``geobundle route``: check the outputs, route, and write."""

from argparse import Namespace

from geobundle._api import bundle
from geobundle._cli.arguments import SETTINGS, given
from geobundle._cli.bundle_flags import bundle_arguments, input_files
from geobundle._cli.messages import shows_progress
from geobundle._cli.outputs import Outputs
from geobundle._geo.selection.status import require_drawn
from geobundle._model.settings import Settings


def run(arguments: Namespace) -> str:
    """Returns the text to print."""
    settings = Settings(**given(arguments, SETTINGS))
    terrain = given(arguments, ("barriers", "cost", "network")).values()
    outputs = Outputs(arguments, [*input_files(arguments), *terrain])
    progress = shows_progress(arguments)
    result = bundle(**bundle_arguments(arguments), progress=progress, settings=settings)
    require_drawn(result.report.status)
    return f"{result.report}\n{outputs.write(result)}"
