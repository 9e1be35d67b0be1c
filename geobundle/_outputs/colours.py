"""From geopandas-style colour arguments to a colour for each lane, and its legend."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, NamedTuple

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import colors, ticker

from geobundle._errors import InputError
from geobundle._flowmap import FlowMap
from geobundle._outputs.themes import Theme
from geobundle._outputs.wording import (
    column_of,
    names_an_end,
    node_ids,
    node_labels,
    number_text,
    shortened,
    value_text,
)

_MOST_LEGEND_ENTRIES = 20
_RAMP_STEPS = 128


@dataclass(frozen=True, kw_only=True)
class ColourChoice:
    """The user's colour arguments. They mean what they mean in geopandas."""

    column: Any = None
    cmap: Any = None
    color: Any = None
    categorical: bool = False
    categories: Sequence[Any] | None = None
    scheme: str | None = None
    k: int = 5
    classification_kwds: Mapping[str, Any] | None = None
    vmin: float | None = None
    vmax: float | None = None
    norm: colors.Normalize | None = None
    missing_kwds: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        for name, value in (("vmin", self.vmin), ("vmax", self.vmax)):
            if value is not None and not (isinstance(value, Real) and np.isfinite(float(value))):
                raise InputError(f"{name} must be a number, not {value!r}")
        if self.norm is not None and not isinstance(self.norm, colors.Normalize):
            raise InputError(f"norm must be a matplotlib Normalize, not {self.norm!r}")


COLOUR_OPTIONS = tuple(field.name for field in fields(ColourChoice))[1:]


def colour_choice(column: Any, options: Mapping[str, Any]) -> ColourChoice:
    if unknown := sorted(options.keys() - set(COLOUR_OPTIONS)):
        raise InputError(
            f"unknown argument {unknown[0]!r}; the colour arguments are {', '.join(COLOUR_OPTIONS)}"
        )
    return ColourChoice(column=column, **options)


class Ramp(NamedTuple):
    cmap: colors.Colormap
    norm: colors.Normalize
    ticks: list[float]


class Colouring(NamedTuple):
    palette: np.ndarray  # (colours, 4) RGBA
    codes: np.ndarray  # a row of the palette for each drawn flow
    title: str = ""
    entries: tuple[tuple[str, int], ...] = ()  # the legend's labels, with their palette rows
    ramp: Ramp | None = None


def colour_lanes(
    flow_map: FlowMap, rows: np.ndarray, choice: ColourChoice, theme: Theme
) -> Colouring:
    """Colour the flows at positions ``rows``. With no choice, the weight colours them."""
    if choice.color is not None:
        if choice.column is not None:
            raise InputError("give either column or color, not both")
        return _fixed(choice.color, flow_map.flows.index, rows)
    if choice.column is not None:
        values = _values(flow_map.flows, choice.column).iloc[rows]
    elif flow_map.weights is not None and len(np.unique(flow_map.weights[rows])) > 1:
        values = pd.Series(flow_map.weights[rows], name=flow_map.weight_column or "weight")
    else:
        lane = theme.lane if choice.cmap is None else _colormap(choice.cmap)(0.75)
        return _fixed(lane, flow_map.flows.index, rows)

    if _is_categorical(values, choice):
        weights = np.ones(len(rows)) if flow_map.weights is None else flow_map.weights[rows]
        captions = {}
        if names_an_end(flow_map, values, rows):
            captions = dict(zip(node_ids(flow_map), node_labels(flow_map), strict=True))
        colouring = _by_category(values, weights, captions, choice, theme)
    else:
        numbers = values.to_numpy(dtype=float, na_value=np.nan)
        by_number = _by_ramp if choice.scheme is None else _by_class
        colouring = by_number(np.where(np.isfinite(numbers), numbers, np.nan), choice, theme)
    title = "" if values.name is None else str(values.name)
    return _with_missing(colouring, choice, theme)._replace(title=title)


def _values(flows: pd.DataFrame, column: Any) -> pd.Series:
    if not isinstance(column, list | np.ndarray | pd.Series | pd.Index | pd.Categorical):
        return column_of(flows, column, "column", "flows")
    return _per_flow(column, flows.index, "column")


def _per_flow(values: Any, index: pd.Index, argument: str) -> pd.Series:
    if len(values) != len(index):
        raise InputError(f"{argument} has {len(values)} values for {len(index)} flows")
    if not isinstance(values, pd.Series):
        return pd.Series(list(values) if np.ndim(values) > 1 else values)
    if values.index.is_unique and index.isin(values.index).all():
        return values.reindex(index)
    return values


def _rgba(colour: Any, argument: str) -> np.ndarray:
    try:
        return colors.to_rgba_array(colour)
    except (ValueError, TypeError) as error:
        raise InputError(f"{argument}: {error}") from error


def _fixed(color: Any, index: pd.Index, rows: np.ndarray) -> Colouring:
    if isinstance(color, str) or not np.iterable(color) or colors.is_color_like(color):
        single = colors.to_rgba(color) if colors.is_color_like(color) else [color]
        return Colouring(_rgba(single, "color"), np.zeros(len(rows), dtype=int))
    each = _rgba(list(_per_flow(color, index, "color").iloc[rows]), "color")
    palette, codes = np.unique(each, axis=0, return_inverse=True)
    return Colouring(palette, codes.ravel())


def _colormap(cmap: Any) -> colors.Colormap:
    if isinstance(cmap, colors.Colormap):
        return cmap
    if isinstance(cmap, list | tuple) and len(cmap) > 1:
        return colors.LinearSegmentedColormap.from_list("lanes", _rgba(list(cmap), "cmap"))
    if isinstance(cmap, str) and cmap in matplotlib.colormaps:
        return matplotlib.colormaps[cmap]
    raise InputError(f"cmap must be a matplotlib colormap or a list of colours, not {cmap!r}")


def _is_categorical(values: pd.Series, choice: ColourChoice) -> bool:
    if choice.categorical or choice.categories is not None or isinstance(choice.cmap, Mapping):
        return True
    return not pd.api.types.is_numeric_dtype(values) or pd.api.types.is_bool_dtype(values)


def _by_category(
    values: pd.Series,
    weights: np.ndarray,
    captions: dict[str, str],
    choice: ColourChoice,
    theme: Theme,
) -> Colouring:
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
        names = [name for name in _in_natural_order(values) if name in kept]
    names = list(dict.fromkeys(names))

    palette = np.vstack([_category_colours(names, choice.cmap, theme), _rgba(theme.neutral, "")])
    codes = pd.Index(names, dtype=object).get_indexer(texts)
    codes = np.where(texts == "", -1, np.where(codes < 0, len(names), codes))
    listed = set(
        largest_first[:_MOST_LEGEND_ENTRIES] if len(names) > _MOST_LEGEND_ENTRIES else names
    )
    entries = [
        (captions.get(name) or shortened(name), code)
        for code, name in enumerate(names)
        if name in listed
    ]
    if (codes == len(names)).any():
        entries.append(("other", len(names)))
    return Colouring(palette, codes, entries=tuple(entries))


def _in_natural_order(values: pd.Series) -> list[str]:
    try:
        return [value_text(value) for value in values.dropna().drop_duplicates().sort_values()]
    except TypeError:  # mixed or unhashable values
        return sorted({value_text(value) for value in values})


def _category_colours(names: list[str], cmap: Any, theme: Theme) -> np.ndarray:
    count = len(names)
    if isinstance(cmap, Mapping):
        given = {value_text(name): colour for name, colour in cmap.items()}
        return _rgba([given.get(name, theme.neutral) for name in names], "cmap")
    if cmap is None:
        cmap = theme.categories if count <= len(theme.categories) else theme.ramp
    if isinstance(cmap, list | tuple) and len(cmap) >= count:
        return _rgba(list(cmap[:count]), "cmap")
    colormap = _colormap(cmap)
    qualitative = isinstance(colormap, colors.ListedColormap) and count <= colormap.N < 32
    return colormap(np.arange(count) if qualitative else np.linspace(0, 1, count))


def _by_ramp(numbers: np.ndarray, choice: ColourChoice, theme: Theme) -> Colouring:
    known = numbers[~np.isnan(numbers)]
    if not len(known):
        return Colouring(np.empty((0, 4)), np.full(len(numbers), -1))
    norm = _norm(known, choice)
    signed = choice.norm is None and norm.vmin < 0 < norm.vmax
    default = theme.diverging if signed else theme.ramp
    cmap = _colormap(default if choice.cmap is None else choice.cmap)
    filled = np.nan_to_num(numbers, nan=norm.vmin)
    if isinstance(norm, colors.BoundaryNorm):
        palette, codes = cmap(np.arange(cmap.N)), np.clip(norm(filled), 0, cmap.N - 1)
    else:
        shares = np.ma.filled(norm(np.clip(filled, norm.vmin, norm.vmax)), 0)
        palette = cmap(np.linspace(0, 1, _RAMP_STEPS))
        codes = np.rint(np.clip(shares, 0, 1) * (_RAMP_STEPS - 1))
    codes = np.where(np.isnan(numbers), -1, codes).astype(int)
    return Colouring(palette, codes, ramp=Ramp(cmap, norm, _ticks(norm)))


def _norm(known: np.ndarray, choice: ColourChoice) -> Any:
    if choice.norm is not None:
        norm = copy.deepcopy(choice.norm)
        norm.autoscale_None(known)
        return norm
    low = known.min() if choice.vmin is None else choice.vmin
    high = known.max() if choice.vmax is None else choice.vmax
    if low > high:
        raise InputError(f"vmin ({low:g}) is above vmax ({high:g})")
    if low == high:
        spread = abs(high) / 2 or 1
        return colors.Normalize(low - spread, high + spread)
    if choice.vmin is not None or choice.vmax is not None or choice.cmap is not None:
        return colors.Normalize(low, high)
    if low < 0 < high:
        return colors.Normalize(-max(-low, high), max(-low, high))
    # Flow data is long-tailed: on a linear ramp nearly every lane would be the palest colour.
    middle = (np.median(known[known > low]) - low) / (high - low)
    return colors.PowerNorm(1 / 3 if middle < 0.03 else 0.5 if middle < 0.25 else 1, low, high)


def _ticks(norm: Any) -> list[float]:
    """A few round values, spread evenly along the ramp."""
    low, high = float(norm.vmin), float(norm.vmax)
    if isinstance(norm, colors.BoundaryNorm):
        return [float(bound) for bound in norm.boundaries]
    candidates = list(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high))
    if low >= 0 and abs(norm((low + high) / 2) - 0.5) > 0.05:
        powers = 10.0 ** (np.floor(np.log10(high)) - np.arange(12))
        candidates = [power * digit for digit in (1, 5, 2) for power in powers] + candidates
    ticks: list[float] = []
    for value in candidates:
        room = max(0.19, 0.033 * len(number_text(value)))  # longer labels need more
        if low <= value <= high and all(abs(norm(value) - norm(t)) >= room for t in ticks):
            ticks.append(float(value))
    return sorted(ticks)


def _by_class(numbers: np.ndarray, choice: ColourChoice, theme: Theme) -> Colouring:
    known = numbers[~np.isnan(numbers)]
    if not len(known):
        return _by_ramp(numbers, choice, theme)
    tops = np.unique(_class_tops(known, choice))
    codes = np.where(np.isnan(numbers), -1, np.searchsorted(tops[:-1], numbers))
    cmap = _colormap(theme.ramp if choice.cmap is None else choice.cmap)
    bottoms = [min(known.min(), tops[0]), *tops[:-1]]
    entries = tuple(
        (" to ".join(dict.fromkeys(map(number_text, (bottom, top)))), code)
        for code, (bottom, top) in enumerate(zip(bottoms, tops, strict=True))
    )
    return Colouring(cmap(np.linspace(0, 1, len(tops))), codes, entries=entries)


def _class_tops(known: np.ndarray, choice: ColourChoice) -> np.ndarray:
    if not isinstance(choice.k, int | np.integer) or choice.k < 1:
        raise InputError(f"k must be a whole number from 1 up, not {choice.k!r}")
    options = dict(choice.classification_kwds or {})
    name = str(choice.scheme).lower().replace("_", "")
    if name == "quantiles":
        return np.quantile(known, np.linspace(0, 1, choice.k + 1)[1:])
    if name == "equalinterval":
        return np.linspace(known.min(), known.max(), choice.k + 1)[1:]
    if name == "userdefined" and len(options.get("bins", ())):
        return np.append(options["bins"], max(known.max(), *options["bins"]))
    try:
        import mapclassify
    except ImportError:
        raise InputError(
            f"scheme {choice.scheme!r} needs the mapclassify package; 'quantiles', "
            "'equal_interval' and 'user_defined' with bins work without it"
        ) from None
    try:
        return mapclassify.classify(known, choice.scheme, **{"k": choice.k, **options}).bins
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"scheme {choice.scheme!r}: {error}") from error


def _with_missing(colouring: Colouring, choice: ColourChoice, theme: Theme) -> Colouring:
    """Flows without a value are drawn too, in a colour of their own."""
    missing = colouring.codes < 0
    if not missing.any():
        return colouring
    style = choice.missing_kwds or {}
    code = len(colouring.palette)
    colour = _rgba(style.get("color", theme.missing), "missing_kwds")
    return colouring._replace(
        palette=np.vstack([colouring.palette, colour]),
        codes=np.where(missing, code, colouring.codes),
        entries=(*colouring.entries, (str(style.get("label", "no value")), code)),
    )
