"""The best lineup and prices against rivals."""

from tierwise.errors import InputError
from tierwise.solvers.clock import Clock
from tierwise.solvers.problem import Problem, Search


def solve_against_rivals(problem: Problem, search: Search, clock: Clock) -> None:
    raise InputError("A market with rivals can be evaluated, but not yet solved.")
