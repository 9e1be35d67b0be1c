"""``geobundle draw``: a stored map in another look or format, with no routing."""

from argparse import Namespace

from geobundle._cli.outputs import Outputs
from geobundle._result import read_file


def run(arguments: Namespace) -> str:
    """Returns the text to print."""
    outputs = Outputs(arguments, [arguments.map])
    return outputs.write(read_file(arguments.map))
