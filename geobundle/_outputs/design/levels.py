"""The design of a crowded map whose places are shown in groups."""

from dataclasses import replace

import numpy as np
from matplotlib.colors import is_color_like

from geobundle._earth.working_crs import to_plane
from geobundle._model.level import Level
from geobundle._outputs.design import contents
from geobundle._outputs.design.colours.choice import ColourChoice
from geobundle._outputs.design.design import Design, design_map
from geobundle._outputs.design.frame import frame_around, long_side
from geobundle._outputs.design.sizes import ALWAYS_NAMED


def suits_groups(design: Design) -> bool:
    """Colours that were chosen for single flows say nothing of their sums."""
    column, color = design.choice.column, design.choice.color
    is_weight = isinstance(column, str) and column == design.flow_map.weight_column
    return (column is None or is_weight) and (color is None or is_color_like(color))


def view_size(design: Design) -> float:
    """The long side, on the plane, of the extent that was asked for."""
    if design.extent is None:
        return np.inf
    shapes = to_plane(design.extent, design.flow_map.report.crs).to_numpy()
    return long_side(frame_around([shapes], 0))


def grouped_design(level: Level, detail: Design) -> Design:
    given, look = detail.choice, detail.look
    choice = ColourChoice(color=given.color, cmap=None if given.categorical else given.cmap)
    plain = replace(look, labels=False, backdrop=False, at=None, quantity=detail.wording.quantity)
    design = design_map(level.flow_map, choice, plain)
    labels = detail.labels and detail.labels._replace(
        texts=group_names(level, detail, detail.labels.texts, "and_more")
    )
    return design._replace(
        look=look,
        labels=labels,
        backdrops=detail.backdrops,
        land=detail.land,
        maps=detail.maps,
        detail=detail,
    )


def group_names(level: Level, detail: Design, names: list[str], phrase: str) -> list[str]:
    """Each group's busiest place, with any other that is among the busiest of the map."""
    named = [[int(node)] for node in level.busiest]
    for node in contents.node_ranking(detail.flow_map)[:ALWAYS_NAMED]:
        if (group := level.group_of[node]) >= 0 and node != level.busiest[group]:
            named[group].append(int(node))
    sizes, texts = np.bincount(level.group_of[level.group_of >= 0]), []
    for nodes, size in zip(named, sizes.tolist(), strict=True):
        text, more = ", ".join(filter(None, (names[node] for node in nodes))), size - len(nodes)
        texts.append(detail.wording.say(phrase, name=text, count=more) if text and more else text)
    return texts
