"""``geobundle lines``: check the outputs, set the lines side by side, and write."""

from argparse import Namespace

from geobundle._cli.arguments import given
from geobundle._cli.line_flags import LINE_FLAGS
from geobundle._cli.messages import shows_progress
from geobundle._cli.outputs import Outputs
from geobundle._routes_api import bundle_routes


def run(arguments: Namespace) -> str:
    """Returns the text to print."""
    options = given(arguments, LINE_FLAGS)
    if options.get("stops") == "none":
        options["stops"] = False
    outputs = Outputs(arguments, [arguments.lines, *filter(None, [options.get("stops")])])
    result = bundle_routes(arguments.lines, **options, progress=shows_progress(arguments))
    return f"{result.report}\n{outputs.write(result)}"
