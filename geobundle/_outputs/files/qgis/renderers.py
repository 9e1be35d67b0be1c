"""Classes of colour as the renderer that a QGIS user would have picked for them."""

from collections.abc import Callable
from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

from geobundle._outputs.design.design import Design
from geobundle._outputs.files.database import quoted
from geobundle._outputs.files.manifest import Manifest
from geobundle._outputs.files.qgis import qml
from geobundle._outputs.files.qgis.classes import Classes
from geobundle._outputs.files.qgis.page import MAP_NUMBER

# From a name, a colour, a level, and an expression that says which features it draws.
MakeSymbol = Callable[[str, str, int, str], Element]


def flow_renderer(
    design: Design, manifest: Manifest, classes: Classes, make: MakeSymbol
) -> Element:
    """A series has a rule for each map, of which one is ticked, with the same classes."""
    members, symbols = classes.members, list[Element]()
    are_ranges = classes.are_ranges
    by_weight = are_ranges and classes.field == quoted(manifest.links.get("weight", ""))
    levels = [by_weight * n for n in range(len(members))]

    def drawn(number: int, shown: str = "true") -> dict[str, str]:
        name = str(len(symbols))
        symbols.append(make(name, members[number].colour, levels[number], shown))
        return {"symbol": name, "label": members[number].label, "key": f"class-{name}"}

    def rules(shown: str = "true") -> list[Element]:
        return [
            qml.element("rule", filter=one.test, **drawn(number, shown))
            for number, one in enumerate(members)
        ]

    is_plain = len(members) == 1 and not members[0].label
    if design.series is not None:
        maps = []
        for index, name in enumerate(design.series.labels):
            # The symbols test this too, or a renderer made from them would pile up all the maps.
            test = f"{quoted(manifest.links['map'])} = coalesce({MAP_NUMBER}, {index + 1})"
            shown = {
                **(drawn(0, test) if is_plain else {}),
                "filter": test,
                "checkstate": int(index == design.maps[0]),
                "label": name,
                "key": f"map-{index + 1}",
            }
            maps.append(qml.element("rule", *([] if is_plain else rules(test)), **shown))
        renderer = qml.rule_based(maps, symbols)
    elif is_plain:
        renderer = qml.single_symbol(make("0", members[0].colour, 0, "true"))
    elif are_ranges or all(one.values for one in members):
        entries = [(one.bounds or one.values, drawn(n)) for n, one in enumerate(members)]
        if not are_ranges:  # for any value that is entered later
            symbols.append(make(str(len(symbols)), design.theme.neutral, 0, "true"))
            entries.append((("",), {"symbol": str(len(members)), "label": "all other values"}))
        # QGIS makes new classes from the source symbol, and without one they are hairlines.
        source = make("0", members[-1].colour, 0, "true")
        ramp = [one.colour for one in members]
        build = qml.graduated if are_ranges else qml.categorized
        renderer = build(classes.attribute, entries, symbols, source, ramp)
    else:
        renderer = qml.rule_based(rules(), symbols)
    return qml.ordered(renderer, '"width"')
