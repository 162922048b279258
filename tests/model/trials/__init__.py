"""Made-up histories, played to the model and to a ledger that the test hands in."""

import os

# LEDGER_TEST_EXAMPLES=20 runs twenty times as many histories.
SCALE = int(os.environ.get("LEDGER_TEST_EXAMPLES", "1"))
