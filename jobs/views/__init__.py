"""Tables drawn from the ledger. Nothing here writes to it."""
