"""What can go wrong with the workers."""

from tierwise.errors import InputError


class WorkersLostError(InputError):
    """A worker or the scheduler died. The input is not at fault, but programs catch this as an InputError."""
