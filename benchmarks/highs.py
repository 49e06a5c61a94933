"""The given-prices problem in the additive form as an integer programme, solved by HiGHS."""

from collections.abc import Callable

import highspy
import numpy as np
from scipy import sparse


def best_profit(
    quality: np.ndarray,
    price: np.ndarray,
    cost: np.ndarray,
    fixed_cost: float,
    entry_size: np.ndarray,
    entry_cutoff: np.ndarray,
    survival: Callable[[np.ndarray], np.ndarray],
) -> float:
    """One binary variable for each entry product and each upgrade; the market's size is 1.

    Each product has a line of events by rising cutoff. A lineup is a unit of flow that may arrive, move along the line,
    and leave by a later upgrade or stop at the end, so its cutoffs rise.
    """
    count, margin = len(quality), price - cost
    lower, upper = np.nonzero(quality[:, None] < quality)
    cutoff = (price[upper] - price[lower]) / (quality[upper] - quality[lower])
    gain = np.append(entry_size * margin, survival(cutoff) * (margin[upper] - margin[lower])) - fixed_cost
    choices = np.arange(len(gain))
    product = np.concatenate([np.arange(count), upper, lower])
    choice = np.append(choices, choices[count:])
    sign = np.append(np.ones(len(gain)), -np.ones(len(lower)))
    order = np.lexsort((-sign, np.concatenate([entry_cutoff, cutoff, cutoff]), product))
    events = len(order)
    moves = sparse.coo_array((sign[order], (np.arange(events), choice[order])))
    carried = sparse.diags_array(1.0 * (np.diff(product[order]) == 0), offsets=-1) - sparse.eye_array(events)
    one_entry = sparse.coo_array(1.0 * (choices < count)[None, :])
    matrix = sparse.block_array([[moves, carried], [one_entry, None]], format="csr")

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("mip_abs_gap", 0.0)
    columns = matrix.shape[1]
    solver.addVars(columns, np.zeros(columns), np.ones(columns))
    solver.changeColsCost(len(gain), choices, -gain)
    solver.changeColsIntegrality(len(gain), choices, np.ones(len(gain), dtype=np.uint8))
    tops = np.append(np.zeros(events), 1.0)
    solver.addRows(events + 1, np.zeros(events + 1), tops, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS stopped with {solver.getModelStatus()}")
    return -float(solver.getObjectiveValue())
