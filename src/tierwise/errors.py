"""What Tierwise raises and warns."""


class InputError(ValueError):
    """A file, table, market or option cannot be used. The message names the place and says what to do."""


class InfeasibleError(ValueError):
    """No lineup meets the business rules. The message says which rules conflict and how far one must move."""


class InputWarning(UserWarning):
    """The input was usable, but part of it was skipped or looks like a mistake."""
