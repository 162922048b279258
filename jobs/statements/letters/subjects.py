"""What a letter is about, and the figures whose change calls for a new one."""

import hashlib
from typing import NamedTuple

from jobs.statements.figures.numerals import Json

AWARD, SURVIVOR, OVERPAYMENT = "award", "survivor", "overpayment"
# A letter's `variant`: an award that leaves no pension, or a survivor's pension that only changes.
BUY_OUT, NEW_SHARE = "buy_out", "new_share"


class Subject(NamedTuple):
    key: int
    kind: str
    month: int  # in which the pension starts, or of the last run before an overpayment was found


class Content(NamedTuple):
    fields: Json
    cents: int  # the yearly pension, or the overpayment
    figures: str  # a digest, which leaves out whatever only explains


# Of a letter that takes an earlier one back.
WITHDRAWN = Content({"withdrawn": True}, 0, "withdrawn")


def digest(*figures: object) -> str:
    return hashlib.sha256(repr(figures).encode()).hexdigest()[:16]
