"""How the search against rivals spends its effort.

Where a search ends with a gap, these can change that gap and the lineup found by then. None can make a bound invalid.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Budget:
    """Work is counted, and not timed, so that the same problem always gets the same answer."""

    unit: int = 100_000_000
    """About a second's work. The next five are multiples of it."""
    proof: float = 6.0
    """For a tree that can end in a proof."""
    gap: tuple[float, float] = (1.0, 2.5)
    """For a tree that can only narrow the gap: the least, and the most, which ten products get."""
    climb: float = 0.5
    explore: float = 0.1
    polish: float = 0.5
    call: int = 4_000
    """The work of the Python around one call of a kernel."""
    model: int = 400_000
    """That of one evaluation by the model, against two rivals."""
    batch: int = 8_000_000
    """The most that one call of a kernel should be given."""
    steps_to_rest: int = 20
    """How many sizes are usually tried before a network comes to rest."""


@dataclass(frozen=True)
class TreeTuning:
    first_tolerance: float = 0.0095
    """Of the first round, as a part of the profit. It leaves a gap under 1%."""
    shrinkage: tuple[float, float] = (1 / 30, 0.7)
    """The least and the most that a round's tolerance may be of the one before."""
    least_rungs: float = 2.0
    """On a ladder, a tolerance of fewer rungs on each customer's price gives way to a proof."""
    most_priced: int = 40
    most_given: int = 1000
    """The most products in a tree, with a choice of prices and without."""
    most_values: int = 20_000_000
    """Products squared, times the places under `max_products`. A path search keeps half as many numbers."""
    most_offers: int = 700
    """Ranges are not divided past this many in a node, since work and memory grow with its square."""
    largest_graph: int = 1700
    """In offers. Required products can call for one this large, and so can a large catalog with time to spare."""
    few_offers: int = 3
    """With no more than this many beside the forced products, trying every lineup costs less than bounding them."""
    even_ranges: int = 8
    bulk_share: float = 0.03
    tail_ranges: int = 6
    """A product's first ranges are even up to the price that `bulk_share` would pay, and double from there."""
    most_checkpoints: int = 3
    most_passes: int = 8
    """Of the cutting planes, in one node."""
    worthwhile: float = 0.15
    """Another pass must be able to close this part of the distance from the bound to the floor."""
    blend_weight: float = 4.0
    price_weight: float = 3.0
    """How a blend of lineups and the ranges of prices count against the range of sizes, as found by trial."""
    cheap_offers: int = 50
    """Past this many offers in a node, dividing prices costs enough to count for less."""
    wide: float = 1 / 3
    """A range of prices is divided if it adds this part of what the worst range on the best path does."""
    steepest: float = 30.0
    """A bound that exceeds a lineup by more than this many times its ranges' width does so at a jump, which dividing
    the range will not remove."""


@dataclass(frozen=True)
class LocalTuning:
    shares: tuple[float, ...] = (1.0, 0.85, 0.7, 0.55, 0.4, 0.25, 0.12, 0.04, 0.005)
    """A new product is tried at the prices that would win these shares of the market from the rest of our lineup."""
    tuned: int = 3
    """How many changes of a round have their prices adjusted."""
    cuts: tuple[float, ...] = (0.0, 0.5, 1.0, 2.0, 4.0)
    """A path is tried at these distances below the top of its price ranges, in widths of them."""
    path_share: float = 0.3
    """Of all the work, the most that goes into adjusting the prices of the paths that bounds turn up."""
    rough_step: float = 1e-3
    fine_step: float = 1e-10
    """The last price steps while searching and when polishing, relative to the prices."""
    polished: int = 4
    promising: float = 0.03
    """So many lineups are polished, if they are this close to the best, relative to its turnover."""
    random_lineups: int = 500
    random_products: int = 4
    networks: tuple[float, ...] = (0.05, 0.5, 0.9)
    """The best random lineups that reach each of these sizes are improved."""
    most_generations: int = 400
    converged: float = 1e-8
    """Differential evolution ends once half of its members are within this part of the best one's value."""


BUDGET, TREE, LOCAL = Budget(), TreeTuning(), LocalTuning()
