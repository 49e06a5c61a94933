from tierwise.books.calibration.refusals import require_consistent

__all__ = ["require_consistent"]
