"""The reasons for a result, as users hold them."""

from collections.abc import Iterator, Mapping
from typing import Any

from tierwise.api.found import Found
from tierwise.report.parts import Summary
from tierwise.report.reasons import summarise
from tierwise.report.summary import against_today
from tierwise.results.data import as_data
from tierwise.results.reasons import REASONS, Reasons


class Explanation(Found[Reasons], Mapping[str, Any]):
    """Each reason by its key in the JSON, computed when first read. `Result.explain` makes one; print it to read all.

    The keys are offered, entry, network_effect, equilibria, left_out, sensitivity and current. A market with rivals
    also has rivals.
    """

    @property
    def _keys(self) -> list[str]:
        return [*self._answer.keys, "current"]

    def __getitem__(self, key: str) -> Any:
        if key not in self._keys:
            raise KeyError(key)
        return as_data(self._answer.current() if key == "current" else self._answer.find(REASONS[key]))

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def to_dict(self) -> dict[str, Any]:
        """What `--explain --json` prints under "explanation".

        Where a reason holds another lineup, that has `products`, `profit`, `network_size` and whether it is `proven`,
        or is null where the rules allow none. For an evaluated lineup nothing is solved again, so a product's `loss` is
        that of dropping it, `left_out` is empty, and `ignoring` and `best` are null.

        Keys:
            offered: For each of up to 20 best sellers: its `share` and `margin`, the range of its buyers' `valuations`,
                the best lineup `without` it, and the `loss` in that. If it is `required`, that rule is lifted, so the
                loss can be negative.
            entry: The lowest product that sells: its own `profit`, what the others have `earned_back` through it at
                unchanged prices, whether it is a `loss_leader`, and the `network_size_without` it.
            left_out: Every product left out, or the 6 that seem nearest if there are over 12. Each has the best lineup
                with it `forced` in, with the `loss` and its `units`; the `entry_cost` below which it enters; and, at
                given prices, its best `entry_price`, with the `gain` and the `lineup`. That price comes from a scan,
                which can miss a narrow window.
            network_effect: The best lineup `without` the effect, the effect's `worth`, and the `loss` from `ignoring`
                it, which is that of selling that lineup in the real market.
            equilibria: The `sizes` at which the network can rest, from `low` to `high` and `stable` or not; the
                `critical_mass` and `critical_customers`; and what these prices earn `from_nothing`.
            equilibria.cent_more: What they earn after a `rise` of a cent, where that loses a tenth of the network, and
                whether growth merely `stalls`.
            equilibria.entry_price: The `limit` on the entry product's price before a tenth of the network goes at once,
                with the `network_size_at_limit` and `network_size_beyond`; and the `half_price`, which keeps half of
                it.
            sensitivity: For each `input`, or a `product`'s quality, a trial 10% `low` and one 10% `high`. Each has its
                `factor`, this lineup's `profit`, `change` and `network_size`, the `best` lineup, the `regret`, and
                `lineup_changes`.
            current: Today's lineup in the model; the `moves`, each `from` one product `to` another or null, with their
                `share`, `units` and `gain`; the `fixed_costs_saved`; and the whole `gain`. If the market disagrees with
                today's `sales`, there is no gain and no move. A move may also have `from_rival` and `to_rival`.
            rivals: The best lineup `without` rivals, and their `cost` to us. `each` has the same for one rival, and a
                trial of its `cut` of 10%.
        """
        return dict(self)

    def _summaries(self) -> list[Summary]:
        return [*against_today(self._answer.answer), *summarise(self._answer)]
