"""A bound by Lagrangian decomposition: every person is given a lineup of their own.

A multiplier prices each difference between that lineup and the seller's. Any multipliers give a valid bound. They are
improved by deflected subgradient steps, and passed down the search tree. With no noise and no network, the bound at its
best is at least as close as the linear relaxation in Bertsimas and Mišić, "Exact first-choice product line
optimization".

People may enjoy any network in the node's range, but as many must buy as its low end says, or as `min_network` asks.
One more multiplier, the *reward* for each buyer, prices that.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.demand.respondents.solvers.appraisal import GRID, Crowd, Shelf
from tierwise.demand.respondents.solvers.proof.logit import Tops, list_tops, logit_lineup
from tierwise.demand.respondents.solvers.proof.menu import Menu, Rankings, Scratch, find_fallback, list_menu, value_menu
from tierwise.demand.respondents.solvers.proof.offers import Assortment, Node, Offers, fix, select
from tierwise.demand.respondents.solvers.proof.ranked import ranked_lineup, shorten
from tierwise.model.rules import NETWORK_SLACK
from tierwise.search.clock import CHUNK
from tierwise.search.compiled import Kernel, helper


class SubgradientSettings(NamedTuple):
    """They change the time to a proof, and never the answer."""

    steps: int = 10
    """In a round. Between rounds, the offers that were ruled out leave the menu."""
    root_rounds: int = 30
    node_rounds: int = 4
    hopeless: float = 3.0
    """A node is split at once if it would take so many more rounds like the last to close it."""
    memory: float = 0.8
    """The part of the last direction that a step keeps."""
    overshoot: float = 0.004
    """Steps aim this part below the value that would close the node."""
    reach: float = 0.25
    """But no more than this part below the lowest bound so far, or every step would go too far."""
    stalls: int = 5
    slowing: float = 0.7
    """Multiplies the length of the steps after so many `stalls` in a row, which are steps that found no lower bound."""
    least_pace: float = 0.03
    """Where that ends the descent."""
    reward_stake: float = 30.0
    """Scales the steps of the reward, which has further to go than any one person's multiplier."""
    recent: int = 20
    """The relaxation's lineup is the average over about so many of the last steps."""


class Dual(NamedTuple):
    multipliers: Floats
    """For each person and offer, in units of margin."""
    reward: Floats
    """One number."""


class People(NamedTuple):
    """All that the people's own lineups are found from."""

    menu: Menu
    rankings: Rankings
    tops: Tops
    scratch: Scratch


class Descent(NamedTuple):
    """The state of the subgradient method. The last five have an entry for each offer."""

    progress: Floats
    """One record of `_PROGRESS`."""
    current: Dual
    direction: Floats
    seller: Assortment
    adds: Floats
    """What the people's multipliers pay the seller for it."""
    owners: Floats
    stakeholders: Floats
    """The share of the market whose own lineup has it, and that could have it, both weighted by their stake."""
    target: Floats
    """Halfway between the seller's lineup and the people's average one. Steps aimed at it zigzag less."""
    usage: Floats
    """How often of late it was in the seller's lineup, from 0 to 1."""


_PROGRESS = np.dtype([(name, float) for name in ("lowest", "steps", "stalls", "pace", "reward_direction", "share")])


def _prepare(
    crowd: Crowd, shelf: Shelf, offers: Offers, node: Node, people: People, stakeholders: Floats
) -> tuple[float, int]:
    """Returns what the range of networks adds to people's utility on average, and the work in one step."""
    menu, rankings, tops, scratch = people
    has_loss, nothing = list_menu(offers, node, menu), menu.first[-1]
    stakeholders[:], windfall, work = 1e-300, 0.0, 0
    for person in range(len(crowd.weight)):
        shift = value_menu(crowd, shelf, offers, node, menu, rankings, person)
        if nothing and rankings.high[person, rankings.order[person, 0]] >= rankings.low[person, nothing]:
            windfall += crowd.weight[person] * shift
        if not has_loss:  # then it is best for the seller that not buying is as poor as it can be
            rankings.high[person, nothing] = rankings.low[person, nothing]
        fallback = find_fallback(crowd, menu, rankings, person)
        if rankings.is_logit[person]:
            list_tops(menu, rankings, tops, person, fallback, crowd.sharpness[person], scratch)
            work += 50 + nothing * (10 + rankings.ahead[person] // 4)
        else:
            shorten(menu, rankings, person, fallback)
            work += 20 + 4 * rankings.length[person]
        for place in rankings.order[person, : rankings.length[person]]:
            stakeholders[menu.offer[place]] += crowd.weight[person] * rankings.stake[person, place]
    return windfall, work


@helper
def _own_lineups(weight: Floats, offers: Offers, people: People, state: Descent, memory: float) -> tuple[float, float]:
    """Their total value, and the share that buys. It begins the next direction, and fills in `adds` and `owners`."""
    menu, rankings, tops, scratch = people
    menu.margin_range[:] = 0.0
    for place in range(menu.first[-1]):
        margin = menu.margin[place] = offers.margin[menu.offer[place]] + state.current.reward[0]
        menu.margin_range[0], menu.margin_range[1] = (
            min(menu.margin_range[0], margin),
            max(menu.margin_range[1], margin),
        )
    state.adds[:], state.owners[:], total, buyers = 0.0, 0.0, 0.0, 0.0
    for person in range(len(weight)):
        places, stake = rankings.order[person, : rankings.length[person]], rankings.stake[person]
        multipliers, direction = state.current.multipliers[person], state.direction[person]
        for place in places:
            if stake[place] == 0:
                multipliers[menu.offer[place]] = 0.0
            scratch.multiplier[place] = multipliers[menu.offer[place]]
        if rankings.is_logit[person]:
            value, buys = logit_lineup(menu, rankings, tops, person, scratch)
        else:
            value, buys = ranked_lineup(menu, rankings, person, scratch)
        total, buyers = total + weight[person] * value, buyers + weight[person] * buys
        for place in places:
            offer = menu.offer[place]
            direction[offer] = memory * direction[offer] - scratch.owned[place]
            state.adds[offer] += weight[person] * scratch.multiplier[place]
            state.owners[offer] += weight[person] * stake[place] * scratch.owned[place]
    return total, buyers


@helper
def _step(
    weight: Floats, people: People, state: Descent, fall: float, reward_stake: float, best: Dual, keep: bool
) -> None:
    """Polyak's step, for a bound that should `fall` by so much. With `keep`, the multipliers before it go to `best`."""
    menu, rankings, (multipliers, reward) = people.menu, people.rankings, state.current
    norm = reward_stake * state.progress[0]["reward_direction"] ** 2 + 1e-12
    for person in range(len(weight)):
        for place in rankings.order[person, : rankings.length[person]]:
            offer = menu.offer[place]
            state.direction[person, offer] += state.target[offer]
            norm += weight[person] * rankings.stake[person, place] * state.direction[person, offer] ** 2
    for person in range(len(weight)):
        for place in rankings.order[person, : rankings.length[person]]:
            offer = menu.offer[place]
            if keep:
                best.multipliers[person, offer] = multipliers[person, offer]
            multipliers[person, offer] -= fall / norm * rankings.stake[person, place] * state.direction[person, offer]
    if keep:
        best.reward[0] = reward[0]
    reward[0] = max(reward[0] - fall / norm * reward_stake * state.progress[0]["reward_direction"], 0.0)


class Goal(NamedTuple):
    floor: float
    """A bound that is no higher closes the node."""
    scale: float
    """Stands for the size of a value that is near 0."""
    least_share: float


def _descend(
    weight: Floats,
    offers: Offers,
    node: Node,
    people: People,
    state: Descent,
    goal: Goal,
    settings: SubgradientSettings,
    best: Dual,
) -> None:
    """Take one round of steps, and narrow the node."""
    progress, seller = state.progress[0], state.seller
    deepest = goal.floor - settings.overshoot * max(abs(goal.floor), goal.scale)
    for _ in range(settings.steps):
        memory, reward = settings.memory if progress["steps"] else 0.0, state.current.reward[0]
        total, buyers = _own_lineups(weight, offers, people, state, memory)
        if not math.isfinite(total):  # multipliers that have overflowed prove nothing
            break
        bound = total - reward * goal.least_share + select(offers, node, state.adds, seller)
        is_lowest = bound < progress["lowest"]
        if is_lowest:
            progress["lowest"], progress["stalls"] = bound, 0
        elif progress["stalls"] + 1 < settings.stalls:
            progress["stalls"] += 1
        else:
            progress["pace"], progress["stalls"] = progress["pace"] * settings.slowing, 0
        if bound <= goal.floor:
            break
        progress["steps"] += 1
        newest = 1 / min(progress["steps"], settings.recent)
        progress["share"] += (buyers - progress["share"]) * newest
        for offer in range(len(offers.price)):
            sold = seller.sold[offers.product[offer]] and seller.offer[offers.product[offer]] == offer
            state.target[offer] = (state.owners[offer] / state.stakeholders[offer] + sold) / 2
            state.usage[offer] += (sold - state.usage[offer]) * newest
        surplus = buyers - goal.least_share
        progress["reward_direction"] *= memory
        progress["reward_direction"] += surplus if reward > 0 else min(surplus, 0.0)
        aim = max(deepest, progress["lowest"] - settings.reach * max(abs(progress["lowest"]), goal.scale))
        _step(weight, people, state, progress["pace"] * (bound - aim), settings.reward_stake, best, is_lowest)
        fix(offers, node, state.adds, seller, bound - goal.floor)


_preparing, _descending = Kernel(_prepare), Kernel(_descend)


class Relaxed(NamedTuple):
    """What the relaxation says of a node."""

    bound: float
    dual: Dual
    """The best multipliers, which its children inherit."""
    usage: Floats
    """How much of each offer its lineup has."""
    share: float = 0.0
    """Of the market, that buys."""
    network_slack: float = 0.0
    """About how much of the bound comes from letting people enjoy a larger network than that."""


class LagrangianBound:
    def __init__(self, crowd: Crowd, shelf: Shelf, offers: Offers) -> None:
        self._crowd, self._shelf, self._offers, self._settings = crowd, shelf, offers, SubgradientSettings()
        self._shape = members, count = len(crowd.weight), len(offers.price)
        tops = Tops.of(members if crowd.noisy else 0, count)
        self._people = People(Menu.of(offers), Rankings.of(crowd, shelf, offers), tops, Scratch.of(offers))
        direction, by_offer = np.zeros(self._shape, dtype=np.float32), np.zeros((5, count))
        self._state = Descent(np.zeros(1, _PROGRESS), self._no_dual(), direction, Assortment.of(offers), *by_offer)
        self._worst = -float(np.abs(offers.margin).max() + offers.fixed.sum() + shelf.typical)
        """Every lineup earns more."""
        self.work = 0

    def _no_dual(self) -> Dual:
        return Dual(np.zeros(self._shape, dtype=np.float32), np.zeros(1))

    def relax(self, node: Node, floor: float, inherited: Dual | None, tick: Callable[[float], None]) -> Relaxed:
        """It rules out whatever in the node cannot beat `floor`. Where nothing can, the bound is minus infinity.

        `tick` is given the bound so far, and may raise to stop the work.
        """
        crowd, offers, settings, state, best = self._crowd, self._offers, self._settings, self._state, self._no_dual()
        state.current.multipliers[:], state.current.reward[:] = inherited or best
        state.progress[0] = math.inf, 0, 0, 1, 0, 0
        floor, (low, high) = max(floor, self._worst), (node.cells / GRID).tolist()
        goal, bound = Goal(floor, self._shelf.typical / 10, max(crowd.min_network, low) * (1 - NETWORK_SLACK)), math.inf
        for _ in range(settings.node_rounds if inherited else settings.root_rounds):
            if (offers.by_product(node.alive) < node.chosen).any():
                return Relaxed(-math.inf, best, state.usage)
            pairs = state.direction.size
            windfall, work = _preparing(10 * pairs, crowd, self._shelf, offers, node, self._people, state.stakeholders)
            chunk = settings._replace(steps=min(max(5 * CHUNK // int(work), 1), settings.steps))
            for _ in range(settings.steps // chunk.steps):
                tick(float(state.progress[0]["lowest"]))
                _descending(5 * chunk.steps * work, crowd.weight, offers, node, self._people, state, goal, chunk, best)
                self.work += chunk.steps * work
            self.work += pairs
            before, bound = bound, float(state.progress[0]["lowest"])
            if bound <= floor:
                return Relaxed(-math.inf, best, state.usage)
            is_hopeless = inherited is not None and bound - floor > settings.hopeless * (before - bound)
            if is_hopeless or state.progress[0]["pace"] < settings.least_pace:
                break
        share = min(max(float(state.progress[0]["share"]), low), high)
        slack = windfall * (high - share) / max(high - low, 1 / GRID)
        return Relaxed(bound, best, state.usage * node.alive, share, slack)
