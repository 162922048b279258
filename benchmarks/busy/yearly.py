"""The fund with one payroll file a year, through the API alone, so that any release can run it.

    python -P yearly.py INPUTS DB [--pay]

The last year is left open. With `--pay`, every month has its payment run.
"""

import sys
from pathlib import Path

from jobs import Ledger

if __name__ == "__main__":
    inputs, payrolls = Path(sys.argv[1]), sorted(Path(sys.argv[1]).glob("salaries-*.csv"))
    with Ledger.create(sys.argv[2], inputs / "scheme.toml", operator="benchmark") as ledger:
        for kind in ("members", "mortality", "parameters", "opening"):
            ledger.import_files(kind, inputs / f"{kind}.csv")
        for payroll in payrolls:
            year = int(payroll.stem.removeprefix("salaries-"))
            ledger.import_files("salaries", payroll)
            for month in range(1, 13) if "--pay" in sys.argv else ():
                ledger.pay(f"{year}-{month:02}")
                for file in inputs.glob(f"*-{year}-{month:02}.csv"):
                    ledger.import_files(file.name.partition("-")[0], file)
            if payroll != payrolls[-1]:
                ledger.close(year)
