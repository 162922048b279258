"""The errors that a user is meant to read."""


class Refusal(Exception):
    """A request that cannot be met. The message gives the cause and the remedy."""


class Damaged(Refusal):
    """Stored data that does not match its hash or its seal."""

    advice = "No figure is shown from it. Run `verify`; if need be, restore a backup."

    def __init__(self, problem: str, entry: int | None = None) -> None:
        super().__init__(problem, entry)
        self.problem = problem
        self.entry = entry

    def __str__(self) -> str:
        return self.problem if self.entry is None else f"entry {self.entry}: {self.problem}"


class DamagedCache(Damaged):
    """A snapshot or another cache, which can be made again. Its problem says how."""

    advice = "No figure is shown from it. After `rebuild`, run `verify`."


class Unavailable(Refusal):
    """A database that is busy, full or out of reach, whatever was asked of it."""


class Overflow(Refusal):
    """An amount too large to hold exactly."""
