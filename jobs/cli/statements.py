"""The command that issues statements."""
