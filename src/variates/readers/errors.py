"""The error for anything that a user has typed or saved wrongly."""


class UsageError(Exception):
    """A wrong call, with a message for the user."""
