"""A method that writes refuses what its command refuses."""

import pytest

from jobs import Ledger
from ledger import Refusal
from tests.support import ROOT

SMALL = ROOT / "fixtures/small"


@pytest.mark.parametrize("flag", ["correct", "replace"])
def test_a_withdrawal_is_not_also_a_correction(flag, tmp_path):
    with Ledger.create(tmp_path / "scheme.db", SMALL / "scheme.toml") as ledger:
        for kind in ("members", "salaries"):
            head = ledger.import_files(kind, SMALL / f"{kind}.csv").head
        with pytest.raises(Refusal, match=f"Give --{flag} or --withdraw, not both"):
            ledger.import_files(
                "salaries", SMALL / "salaries.csv", withdraw=True, reason="typo", **{flag: True}
            )
        assert ledger.status().head == head
