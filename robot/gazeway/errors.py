"""The one error that is meant for people."""


class GazewayError(Exception):
    """Something a user can mend. The message is one line that names the cause."""
