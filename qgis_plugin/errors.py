"""The two ways in which a run ends early."""


class Failure(Exception):
    """Its message is for the user, and says what to do."""


class Cancelled(Exception):
    """The user pressed Cancel."""
