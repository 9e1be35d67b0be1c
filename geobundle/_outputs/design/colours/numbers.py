"""Colours for numbers, along a ramp or in classes."""

import copy
from typing import Any

import numpy as np
from matplotlib import colors, ticker

from geobundle._base.errors import InputError
from geobundle._outputs.design.colours.choice import ColourChoice, as_colormap
from geobundle._outputs.design.colours.colouring import Colouring, Ramp
from geobundle._outputs.design.phrases import Wording
from geobundle._outputs.design.themes import Theme

_RAMP_STEPS = 128


def by_ramp(numbers: np.ndarray, choice: ColourChoice, theme: Theme, wording: Wording) -> Colouring:
    known = numbers[~np.isnan(numbers)]
    if not len(known):
        return Colouring(np.empty((0, 4)), np.full(len(numbers), -1))
    norm = _norm(known, choice)
    signed = choice.norm is None and norm.vmin < 0 < norm.vmax
    default = theme.diverging if signed else theme.ramp
    cmap = as_colormap(default if choice.cmap is None else choice.cmap)
    filled = np.nan_to_num(numbers, nan=norm.vmin)
    if isinstance(norm, colors.BoundaryNorm):
        palette, codes = cmap(np.arange(cmap.N)), np.clip(norm(filled), 0, cmap.N - 1)
    else:
        shares = np.ma.filled(norm(np.clip(filled, norm.vmin, norm.vmax)), 0)
        palette = cmap(np.linspace(0, 1, _RAMP_STEPS))
        codes = np.rint(np.clip(shares, 0, 1) * (_RAMP_STEPS - 1))
    codes = np.where(np.isnan(numbers), -1, codes).astype(int)
    return Colouring(
        palette, codes, ramp=Ramp(cmap, norm, _ticks(norm, wording, not (known % 1).any()))
    )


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
    return colors.PowerNorm(1 / _tail_root(known), low, high)


def _tail_root(known: np.ndarray) -> int:
    """Flow data is long-tailed: on a linear ramp nearly every lane would be the palest colour."""
    low = known.min()
    middle = (np.median(known[known > low]) - low) / (known.max() - low)
    return 3 if middle < 0.03 else 2 if middle < 0.25 else 1


def _ticks(norm: Any, wording: Wording, are_whole: bool) -> list[float]:
    """Both ends, and a few round values spread evenly between them."""
    low, high = float(norm.vmin), float(norm.vmax)
    if isinstance(norm, colors.BoundaryNorm):
        return [float(bound) for bound in norm.boundaries]
    candidates = list(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high))
    if low >= 0 and abs(norm((low + high) / 2) - 0.5) > 0.05:
        powers = 10.0 ** (np.floor(np.log10(high)) - np.arange(12))
        candidates = [power * digit for digit in (1, 5, 2) for power in powers] + candidates
    ticks = [low, high]
    for value in candidates:
        # Long labels need more room, and those at the ends lie wholly inside the bar.
        own = len(wording.number(value))
        letters = (own + len(wording.number(t)) * (1 + (t in (low, high))) for t in ticks)
        rooms = (max(0.17, 0.045 + 0.0125 * count) for count in letters)
        apart = (abs(norm(value) - norm(t)) >= room for t, room in zip(ticks, rooms, strict=True))
        if low < value < high and all(apart) and not (are_whole and value % 1):
            ticks.append(float(value))
    return sorted(ticks)


def by_class(
    numbers: np.ndarray, choice: ColourChoice, theme: Theme, wording: Wording
) -> Colouring:
    known = numbers[~np.isnan(numbers)]
    if not len(known):
        return by_ramp(numbers, choice, theme, wording)
    tops = np.unique(_class_tops(known, choice))
    codes = np.where(np.isnan(numbers), -1, np.searchsorted(tops[:-1], numbers))
    cmap = as_colormap(theme.ramp if choice.cmap is None else choice.cmap)
    bottoms = [min(known.min(), tops[0]), *tops[:-1]]
    entries = tuple(
        (wording.span(bottom, top), code)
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
