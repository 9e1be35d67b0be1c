"""No generated table is misread in silence, and few give a warning or an error."""

import warnings
from collections import Counter

import pytest

import geobundle
from geobundle._inputs.read import read_network
from tests.inputs.reading import Reading
from tests.inputs.tables.generated import generate


def outcome(seed, folder, *, in_two_steps):
    table, path, nodes = generate(seed), folder / "flows.csv", None
    path.write_text(table.text, encoding="utf-8")
    if table.nodes:
        (nodes := folder / "nodes.csv").write_text(table.nodes, encoding="utf-8")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            flows = geobundle.read_flows(path, weight=table.weight) if in_two_steps else path
            network = read_network(flows, nodes, weight=table.weight)
        except geobundle.InputError as error:
            return "refused", str(error)
    found = sorted(Reading(network, "").flows())
    if found == table.flows:
        return "needless warning" if caught else "right", [str(one.message) for one in caught]
    is_told = caught or any("?" in flow or "nan" in flow for flow in found)  # `bundle` warns
    return "wrong, with a warning" if is_told else "wrong in silence", set(found) ^ set(table.flows)


@pytest.mark.slow
@pytest.mark.parametrize("in_two_steps", [False, True])
def test_generated_tables(tmp_path, in_two_steps):
    outcomes = {seed: outcome(seed, tmp_path, in_two_steps=in_two_steps) for seed in range(150)}
    assert {seed: why for seed, (kind, why) in outcomes.items() if "silence" in kind} == {}
    counts = Counter(kind for kind, _ in outcomes.values())
    assert counts["right"] >= 0.95 * len(outcomes), counts
