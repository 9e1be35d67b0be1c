"""Plane geometry on complex numbers, for compiled code."""

import math

from geobundle._core.jit import helper, inline


@inline
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@inline
def cross(a: complex, b: complex) -> float:
    """Positive when b points to the left of a."""
    return a.real * b.imag - a.imag * b.real


@inline
def norm(a: complex) -> float:
    return math.sqrt(a.real * a.real + a.imag * a.imag)


@inline
def unit(a: complex) -> complex:
    scale = 1.0 / (norm(a) + 1e-300)
    return complex(a.real * scale, a.imag * scale)


@inline
def foot(point: complex, a: complex, b: complex) -> float:
    """How far along the segment ab, from 0 to 1, it comes closest to the point."""
    along = b - a
    return min(1.0, max(0.0, dot(point - a, along) / (dot(along, along) + 1e-300)))


@inline
def crosses(a: complex, b: complex, c: complex, d: complex) -> bool:
    """Whether ab crosses cd. An end on the other line counts as lying to its right."""
    parts_cd = (cross(b - a, c - a) > 0) != (cross(b - a, d - a) > 0)
    parts_ab = (cross(d - c, a - c) > 0) != (cross(d - c, b - c) > 0)
    return parts_cd & parts_ab  # a branch would be guessed wrong too often


@helper
def approach(a: complex, b: complex, c: complex, d: complex) -> tuple[float, complex]:
    """Where ab comes closest to cd: how far along ab, and the vector from cd to there."""
    at = foot(c, a, b)
    apart = a + at * (b - a) - c
    if c == d:
        return at, apart
    if crosses(a, b, c, d):
        return at, 0j
    other_at = foot(d, a, b)
    other = a + other_at * (b - a) - d
    if dot(other, other) < dot(apart, apart):
        at, apart = other_at, other
    for end in (0.0, 1.0):
        tip = a + end * (b - a)
        other = tip - c - foot(tip, c, d) * (d - c)
        if dot(other, other) < dot(apart, apart):
            at, apart = end, other
    return at, apart
