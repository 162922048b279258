"""Whatever the order of imports, closes and corrections, the ledger answers as the model does."""

import sqlite3
from collections import Counter
from contextlib import closing
from datetime import UTC, date, datetime, timedelta, timezone
from random import Random

from freezegun import freeze_time
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from jobs import Ledger
from tests.model.trials import SCALE
from tests.model.trials.mistakes import MISTAKES, Mistakes
from tests.model.trials.schemes import TRIALS
from tests.model.trials.twin import Twin
from tests.model.trials.world import FIRST_YEAR, World

SEEDS = st.integers(0, 2**32)
LAST_YEAR = FIRST_YEAR + 7
STEPS = ("import", "close", "correction", "snapshots deleted", "day", "entry", "time", "verified")


class Office(RuleBasedStateMachine):
    """An hour passes before each step that writes."""

    def __init__(self, folder, clock, done):
        super().__init__()
        self.folder, self.clock, self.done = folder, clock, done
        self.twin, self.imported, self.moments = None, FIRST_YEAR - 1, []

    def note(self, step):
        self.done[step] += 1
        entry = self.twin.ledger.log()["entry"].max()
        self.moments.append((datetime.now(UTC), entry, self.twin.model.copy()))
        self.clock.tick(timedelta(hours=1))

    def any_day(self, model):
        return self.world.day(self.random.randint(FIRST_YEAR, model.open_year))

    @initialize(seed=SEEDS)
    def open(self, seed):
        self.random = Random(seed)
        trial = TRIALS[self.random.choice(list(TRIALS))]
        self.world = World(self.random, trial)
        self.twin = Twin(Ledger.create, self.folder, trial.schemes)
        self.twin.record(self.world.start(size=8))
        self.close_a_year()
        self.correct(2)

    @precondition(lambda self: self.imported < min(LAST_YEAR, self.twin.model.open_year + 1))
    @rule()
    def import_a_year(self):
        """Up to a year ahead of the open one."""
        self.imported += 1
        self.twin.record(self.world.year(self.twin.model.facts, self.imported))
        self.note("import")

    @precondition(lambda self: self.twin.model.open_year < LAST_YEAR)
    @rule()
    def close_a_year(self):
        if self.imported < self.twin.model.open_year:
            self.import_a_year()
        self.twin.close()
        self.note("close")

    @rule(how_many=st.integers(1, 3))
    def correct(self, how_many):
        for mistake in self.random.sample(MISTAKES, how_many):
            if correction := getattr(Mistakes(self.world, self.twin.model), mistake)():
                self.twin.correct(*correction)
                self.note("correction")

    @rule(parity=st.sampled_from([None, 0, 1]))
    def delete_snapshots(self, parity):
        with closing(sqlite3.connect(self.twin.db)) as connection, connection:
            some = "" if parity is None else f" WHERE year % 2 = {parity}"
            deleted = connection.execute(f"DELETE FROM snapshots{some}").rowcount
        self.done["snapshots deleted"] += deleted

    @rule()
    def close_a_closed_year_again(self):
        assert self.twin.ledger.close(self.twin.model.open_year - 1) == []

    @rule()
    def ask_about_a_day(self):
        self.twin.check_accounts(self.any_day(self.twin.model))
        self.done["day"] += 1

    @rule()
    def ask_what_was_known_at_an_entry(self):
        _, entry, model = self.random.choice(self.moments)
        self.twin.check_accounts(self.any_day(model), model, at_entry=entry)
        self.done["entry"] += entry < self.moments[-1][1]

    @rule(later=st.sampled_from([0, 1, 3599]), offset=st.sampled_from([0, 2, -9]))
    def ask_what_was_known_at_a_time(self, later, offset):
        time, entry, model = self.random.choice(self.moments)
        time = (time + timedelta(seconds=later)).astimezone(timezone(timedelta(hours=offset)))
        self.twin.check_accounts(self.any_day(model), model, known_at=time.isoformat())
        self.done["time"] += entry < self.moments[-1][1]

    def teardown(self):
        if self.twin is None:
            return
        with self.twin.ledger as ledger:
            self.twin.check_parameters()
            self.twin.check_accounts(date(self.twin.model.open_year, 12, 31))
            ledger.verify()
            # Hypothesis leaves some rules out of each run, so every run ends with these.
            self.delete_snapshots(None)
            self.ask_about_a_day()
            for _ in range(2):
                self.ask_what_was_known_at_an_entry()
                self.ask_what_was_known_at_a_time(later=0, offset=2)
        self.done["verified"] += 1


def test_any_order_of_work_agrees_with_the_model_on_both_time_axes(tmp_path_factory):
    done = Counter()
    runs = settings(max_examples=4 * SCALE, stateful_step_count=25, phases=[Phase.generate])
    with freeze_time("2030-03-01 09:00:00", ignore=["hypothesis", "_pytest"]) as clock:
        run_state_machine_as_test(
            lambda: Office(tmp_path_factory.mktemp("office"), clock, done), settings=runs
        )
    assert [step for step in STEPS if not done[step]] == [], done
