"""The best lineup and prices against rivals. docs/explanation/rivals-and-launches.md gives the idea.

An offer is a product at a range of its allowed prices. A single price is a range too.

A node holds a range of network sizes and some offers, and its bound is its longest path. No lineup is undervalued:

- Each offer gets its most customers within the node, or its fewest where it loses money on each.
- Each upgrade takes its best cutoff within the ranges. A lower cutoff needs a smaller step in price and so in margin.
- Demand at rest lies within the node's range, and D(y) >= y at up to three sizes on the way there. Each of these is
  added to the profit with a multiplier, chosen by cutting planes, and so adds 0 or more for a real lineup.
- A product that sells nothing at any size on the way can be dropped at no loss, unless it is required.
- The model's tolerance for a tie is doubled or halved, whichever favours the bound.
- Every offer must match each capped required product at its highest price.
"""
