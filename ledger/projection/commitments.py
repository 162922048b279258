"""A scheme's commitments, from its projected flows (INSEE's paper on them, box 1).

DAR is owed to pensioners and DAC to contributors, for the past. DFC is present members' future
rights less their contributions, and DNE the same for those who have yet to join.
"""

from collections.abc import Mapping

import numpy as np

from ledger.projection.representatives import Floats
from ledger.projection.run import Projection
from ledger.projection.survey import AGES

PARTS = ("pensioners", "contributors", "future_rights", "new_entrants")
METHODS = {"accrued": PARTS[:2], "closed": PARTS[:3], "open": PARTS}
SLIGHT = 0.001  # a spread below this gives no meaningful value for ever


def commitments(projection: Projection, discount_rate: float) -> Mapping[str, Floats]:
    """Each of `PARTS` in cents, by age at the start. A year's flows fall in its middle.

    Place 0 also holds all who are not yet born.
    """
    worth = {part: np.zeros(AGES) for part in PARTS}
    for elapsed, year in enumerate(projection.years, start=1):
        flows, discount = year.flows, (1 + discount_rate) ** (0.5 - elapsed)
        owed = flows["first_pensions"], flows["accrued_pensions"]
        future = flows["pensions"] - flows["contributions"] - sum(owed) - flows["entrants"]
        ages = (np.arange(AGES) - elapsed).clip(0)
        for part, amounts in zip(PARTS, (*owed, future, flows["entrants"]), strict=True):
            np.add.at(worth[part], ages, amounts * discount)
    return worth


def beyond_horizon(projection: Projection, discount_rate: float) -> float | None:
    """The last year's deficit, growing with the wage bill for ever. None unless it converges."""
    *_, before, last = projection.years
    if not before.state.observed.wage_bill:
        return None
    growth = float(last.state.observed.wage_bill / before.state.observed.wage_bill) - 1
    if discount_rate - growth < SLIGHT:
        return None
    deficit = float((last.flows["pensions"] - last.flows["contributions"]).sum())
    discount: float = (1 + discount_rate) ** (0.5 - len(projection.years))
    return deficit * discount * (1 + growth) / (discount_rate - growth)
