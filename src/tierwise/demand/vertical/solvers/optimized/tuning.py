"""The thresholds of the search at free prices."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # These change the time taken, and never the answer.
    hull_from: int = 60
    """Products. With more, only those near the lower hull of their costs are searched."""
    hull_sample: int = 1500
    """Products whose hull is built in one pass."""
    bands_from: int = 2000
    """Under a price floor, more products than this are taken in bands of quality."""
    bands: int = 64
    poor_round: float = 0.8
    """A round of bands that keeps this part of the products is the last."""
    split_into: int = 12
    """The parts of a cell of the grid that is refined."""
    split_around: int = 3
    """The cells that are refined on each side of each point of the best path."""

    # These set how close the answer comes. Its upper bound stays valid whatever they are.
    thin_from: int = 1500
    """Products. A longer hull is thinned."""
    most_exact_steps: int = 100_000_000
    """Products times atoms. Up to here nothing is thinned, and the answer for discrete valuations stays exact."""
    thinning_loss: float = 5e-8
    """The part of the profit that thinning may lose."""
    short_list_gap: float = 1e-7
    """A short list that is this close to its own bound is not worth restoring products to."""
    at_the_floor: float = 1e-6
    """An entry price this close to the floor, as a part of the hassle, is tried at the floor itself."""
    large_gap: float = 2e-7
    """It will do for a long path or a large grid, where each round costs much. It is well within the promised 1e-6."""
    long_path: int = 20
    large_grid: int = 2_000_000
    usual_rounds: int = 20
    """Past these, that gap will do as well. A peak takes about ten, and a plateau many more."""
    plateau_points: int = 16
    """From then on, the grid is also refined around so many other entry points whose bounds are too high."""
    most_rounds: int = 200

    # For valuations that move with the network. Each can change the answer, which is why it is called unproven.
    peaks: int = 3
    """How many of the best network sizes are searched more closely."""
    peak_rounds: int = 13
    """How often the distance around each is quartered."""
    near_the_best: float = 0.05
    """A peak that is lower than the highest by this part of it is left alone."""
    rough_gap: float = 1e-5
    fine_gap: float = 1e-11
    """The gaps to which a size is solved: on the first grid, and around a peak."""


TUNING = Tuning()
