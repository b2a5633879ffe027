"""The two failures that users are expected to meet. Their messages are written for users."""


class InputError(ValueError):
    """A file, value or request that cannot be used. The message names the cause."""


class NoPlanError(Exception):
    """There is no valid plan: none was found, or the stored one breaks a rule."""
