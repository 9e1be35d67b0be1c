"""The errors and the warning that geobundle raises."""


class GeobundleError(Exception):
    """Base of every error that geobundle raises on purpose."""


class InputError(GeobundleError, ValueError):
    """An argument, file, column or row cannot be used. The message names it."""


class OutputError(GeobundleError):
    """A result cannot be written where or how it was asked for."""


class GeobundleWarning(UserWarning):
    """Rows could not be drawn, or something about the input had to be assumed."""
