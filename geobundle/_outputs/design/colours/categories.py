"""A colour for each category."""

import re
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colors

from geobundle._base.names import natural_order
from geobundle._outputs.design.colours.choice import ColourChoice, as_colormap, as_rgba
from geobundle._outputs.design.colours.colouring import Colouring
from geobundle._outputs.design.phrases import Wording
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.design.wording import shortened, value_text

_MOST_LEGEND_ENTRIES = 20
_MOST_ROUTES = 48
_SHADES = {name[4:]: str(shade) for name, shade in colors.TABLEAU_COLORS.items()} | {
    "grey": "#7f7f7f",
    "silver": "#a2a4a6",
    "yellow": "#e6c200",
    "gold": "#c9a227",
}


def by_category(
    values: pd.Series,
    weights: np.ndarray,
    captions: dict[str, str],
    choice: ColourChoice,
    theme: Theme,
    wording: Wording,
    *,
    are_places: bool,
) -> Colouring:
    if are_places:
        theme = theme._replace(categories=theme.categories + theme.places)
    texts = pd.Series([value_text(value) for value in values], dtype=object)
    totals = pd.Series(weights).groupby(texts).sum().drop("", errors="ignore")
    largest_first = list(totals.sort_values(ascending=False, kind="stable").index)
    if choice.categories is not None:
        names = [value_text(name) for name in choice.categories]
    elif isinstance(choice.cmap, Mapping):
        names = [value_text(name) for name in choice.cmap]
    else:
        # Colours that repeat would mislead, so the small categories share a neutral one.
        kept = set(largest_first[: len(theme.categories)] if choice.cmap is None else totals.index)
        # The clearest hues come first, and go to the places that matter most.
        order = largest_first if are_places and choice.cmap is None else _in_natural_order(values)
        names = [name for name in order if name in kept]
    names = list(dict.fromkeys(names))

    palette = np.vstack([_category_colours(names, choice.cmap, theme), as_rgba(theme.neutral, "")])
    codes = pd.Index(names, dtype=object).get_indexer(texts)
    codes = np.where(texts == "", -1, np.where(codes < 0, len(names), codes))
    most = max(_MOST_LEGEND_ENTRIES, len(theme.categories))
    listed = set(largest_first[:most] if len(names) > most else names)
    entries = [
        (captions.get(name) or shortened(name), code)
        for code, name in enumerate(names)
        if name in listed
    ]
    if (codes == len(names)).any():
        entries.append((wording.say("other"), len(names)))
    return Colouring(palette, codes, entries=tuple(entries))


def with_route_hues(theme: Theme) -> Theme:
    """A route is followed by its colour, so it needs one even where hues grow alike."""
    hues = [*theme.categories, *theme.places]
    spare = np.array(list(product(np.linspace(0.05, 0.95, 7), repeat=3)))
    contrast = np.abs((spare - colors.to_rgb(theme.paper)) @ (0.3, 0.59, 0.11))
    spare = spare[(contrast > 0.35) & (np.ptp(spare, axis=1) < 0.5)]
    while len(hues) < _MOST_ROUTES:
        taken = colors.to_rgba_array([*hues, theme.neutral])[:, None, :3]
        hues.append(colors.to_hex(spare[np.abs(spare - taken).sum(axis=2).min(axis=0).argmax()]))
    return theme._replace(categories=tuple(hues))


def _in_natural_order(values: pd.Series) -> list[str]:
    """Numbers, dates and categoricals in their own order, and text with U2 before U11."""
    if values.dtype.kind in "biufmM" or isinstance(values.dtype, pd.CategoricalDtype):
        return [value_text(value) for value in values.dropna().drop_duplicates().sort_values()]
    return sorted({value_text(value) for value in values}, key=natural_order)


def in_own_colours(
    colouring: Colouring, colours: np.ndarray, values: pd.Series, weights: np.ndarray
) -> Colouring:
    """With each category in the colour that its rows name. NaN keeps the one that it was given."""
    colours = np.where(np.isnan(colours), colouring.palette[colouring.codes], colours)
    palette, codes = np.unique(colours, axis=0, return_inverse=True)
    rows = pd.DataFrame({"name": [value_text(v) for v in values], "code": codes.ravel()})
    rows = rows.assign(weight=weights)[rows["name"] != ""].groupby("name")
    listed = rows["weight"].sum().nlargest(_MOST_ROUTES).index
    code_of = rows["code"].first()
    entries = [(shortened(n), int(code_of[n])) for n in _in_natural_order(values) if n in listed]
    return Colouring(palette, codes.ravel(), entries=tuple(entries))


def colours_in_names(routes: pd.Series) -> pd.Series:
    """For "Red" and "Blue Line": printable shades, and None for a name with no colour in it."""
    words = (value_text(name).lower().removesuffix(" line") for name in routes)
    return pd.Series([_SHADES.get(word) for word in words], dtype=object)


def named_colours(values: pd.Series, *, bare: bool) -> np.ndarray | None:
    """RGBA for each value if they all are colours, with NaN for a missing one.

    ``bare`` allows "FF0000", as GTFS has it, which in any other column may be a code.
    """
    codes, texts = pd.factorize(np.array([value_text(v).strip() for v in values], dtype=object))
    found = np.full((len(texts), 4), np.nan)
    for index, text in enumerate(texts):
        text = f"#{text}" if bare and re.fullmatch("[0-9A-Fa-f]{6}", text) else text.lower()
        if text in colors.CSS4_COLORS or (text.startswith("#") and colors.is_color_like(text)):
            found[index] = colors.to_rgba(text)
        elif text:
            return None
    return None if np.isnan(found).all() else found[codes]


def _category_colours(names: list[str], cmap: Any, theme: Theme) -> np.ndarray:
    count = len(names)
    if isinstance(cmap, Mapping):
        given = {value_text(name): colour for name, colour in cmap.items()}
        return as_rgba([given.get(name, theme.neutral) for name in names], "cmap")
    if cmap is None:
        cmap = theme.categories if count <= len(theme.categories) else theme.ramp
    if isinstance(cmap, list | tuple) and len(cmap) >= count:
        return as_rgba(list(cmap[:count]), "cmap")
    colormap = as_colormap(cmap)
    qualitative = isinstance(colormap, colors.ListedColormap) and count <= colormap.N < 32
    return colormap(np.arange(count) if qualitative else np.linspace(0, 1, count))
