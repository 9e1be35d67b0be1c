"""Reading a table as a command line asks, without the cost of routing it."""

import re
import shlex
import warnings
from types import SimpleNamespace
from typing import NamedTuple

from geobundle import InputError
from geobundle._cli.arguments import build_parser
from geobundle._cli.bundle_flags import bundle_arguments
from geobundle._geo.selection.repeats import tell_of_repeats
from geobundle._inputs.read import read_network
from geobundle._model.network import Network
from geobundle._model.notes import Notes

PARSER = build_parser()


class Reading(NamedTuple):
    network: Network | None  # None after an error
    said: str  # the error, or the warnings

    def flows(self, by_name=False):
        """Each row as "A>B 5", with ? before an end that is no node. Totals are left out."""
        network = self.network
        assert network is not None, self.said
        nodes = network.nodes[network.name_column].tolist() if by_name else network.node_ids
        found = []
        for row, (ends, ids) in enumerate(zip(network.ends, network.end_ids, strict=True)):
            if network.totals is None or not network.totals[row].any():
                pair = (nodes[e] if e >= 0 else f"?{i}" for e, i in zip(ends, ids, strict=True))
                weight = "" if network.weights is None else f" {network.weights[row]:.10g}"
                found.append(">".join(pair) + weight)
        return found

    def advice(self, pattern):
        """The flags in the message that the pattern finds."""
        found = re.search(pattern, self.said)
        assert found, self.said
        return found[0]


def read(line):
    given = bundle_arguments(PARSER.parse_args(["route", *shlex.split(line), "-o", "unused.png"]))
    signed, repeats = given.pop("direction", None) == "net", given.pop("repeats", None)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            network = read_network(**given, signed=signed)
        except InputError as error:
            return Reading(None, str(error))
    notes = Notes(network.node_ids)
    options = {"by": network.by, "repeats": repeats, "folds": repeats == "sum"}
    tell_of_repeats(network, SimpleNamespace(**options, top=None, min_weight=None), notes)
    return Reading(network, "\n".join([*(str(one.message) for one in caught), *notes.warnings]))
