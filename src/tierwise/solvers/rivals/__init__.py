"""The best lineup and prices against rivals. docs/methods-rivals.md describes the method."""

from tierwise.solvers.clock import Clock
from tierwise.solvers.problem import Problem, Search


def solve_against_rivals(problem: Problem, search: Search, clock: Clock) -> None:
    """Improve the search's lineup and bound. Raises InfeasibleError where `min_network` is out of reach."""
    from tierwise.solvers.rivals.search import solve  # a market without rivals does not pay for the import

    solve(problem, search, clock)
