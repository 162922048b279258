"""Inheritance gains within one year of birth."""

from fractions import Fraction
from typing import NamedTuple


class Sharing(NamedTuple):
    """As published: it serves again, unchanged, when a member's facts are corrected."""

    factor: Fraction
    last_served: tuple | None  # the rank of the last survivor to get one of the cents left
    pool: Fraction
    dead: frozenset  # whom the close took for the year's dead: they get nothing from it

    def gain(self, capital, enrolled):
        if enrolled in self.dead:
            return 0
        whole, remainder = divmod(100 * capital * self.factor, 1)
        extra = self.last_served is not None and (-remainder, enrolled) <= self.last_served
        return min(Fraction(whole + extra, 100), self.pool)


def share_out(pool, capitals, dead):
    """`capitals` are the survivors', by their place in the order of enrolment."""
    factor = pool / sum(capitals.values())
    remainders = {at: 100 * capital * factor % 1 for at, capital in capitals.items()}
    ranks = sorted((-remainder, at) for at, remainder in remainders.items())
    left = int(sum(remainders.values()))
    return Sharing(factor, ranks[left - 1] if left else None, pool, frozenset(dead))
