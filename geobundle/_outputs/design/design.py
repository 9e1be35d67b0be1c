"""Everything that is decided about a map before it is rendered, in one value."""

from typing import NamedTuple

import geopandas
import numpy as np

from geobundle._model.flow_map import FlowMap
from geobundle._model.series import Series
from geobundle._outputs.design import contents
from geobundle._outputs.design.colours.choice import ColourChoice
from geobundle._outputs.design.colours.colouring import Colouring
from geobundle._outputs.design.colours.lanes import colour_lanes
from geobundle._outputs.design.look import Look
from geobundle._outputs.design.phrases import Wording, read_phrases, wording_of
from geobundle._outputs.design.series import choose_maps, has_parts, series_of
from geobundle._outputs.design.straits import with_full_trunks
from geobundle._outputs.design.symbols import Symbols, node_symbols
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.design.widths import Ladder, area_ladder, width_ladder


class Design(NamedTuple):
    flow_map: FlowMap
    look: Look
    choice: ColourChoice
    wording: Wording
    theme: Theme
    rows: np.ndarray  # the flows that are drawn, from the bottom up
    colouring: Colouring
    symbols: Symbols
    widths: Ladder | None
    areas: Ladder | None  # of symbols, by their diameters
    arrows: bool
    labels: contents.Labels | None
    backdrops: list[contents.Backdrop]
    land: bool  # whether the built-in land lies beneath them, where the scale suits
    extent: geopandas.GeoSeries | None  # what the user asked to see
    series: Series | None
    maps: list[int]  # of the series, those to show
    detail: "Design | None" = None  # if the nodes are groups, the map of their places


def design_map(flow_map: FlowMap, choice: ColourChoice, look: Look) -> Design:
    flow_map = with_full_trunks(flow_map)
    series = series_of(flow_map)
    rows = contents.drawn_rows(flow_map)
    theme = contents.fitted_theme(flow_map, look.theme)
    wording = wording_of(flow_map, look.quantity, read_phrases(look.wording))
    colouring = colour_lanes(flow_map, rows, choice, theme, wording)
    # The first key of the legend that shows the quantity names it.
    widths = width_ladder(flow_map, rows, wording, named=colouring.title != wording.weight)
    marks = look.symbols
    if marks == "total" and series is not None and has_parts(flow_map, series):
        marks = "part"
    return Design(
        flow_map=flow_map,
        look=look,
        choice=choice,
        wording=wording,
        theme=theme,
        rows=rows,
        colouring=colouring,
        symbols=node_symbols(contents.overall_totals(flow_map), marks, colouring, theme),
        widths=widths,
        areas=area_ladder(flow_map, wording),
        arrows=bool(look.direction) and contents.is_directed(flow_map),
        labels=contents.choose_labels(flow_map, look.labels),
        backdrops=contents.choose_backdrops(flow_map, look.backdrop),
        land=look.backdrop is None or look.backdrop is True,
        extent=contents.choose_extent(flow_map, look.extent),
        series=series,
        maps=choose_maps(flow_map, series, look.at),
    )
