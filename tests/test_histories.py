"""Made-up histories give the same figures in the ledger and in the plain model."""

import ast
from collections import Counter
from datetime import date
from itertools import cycle
from random import Random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from jobs import Ledger
from tests.model.trials import SCALE
from tests.model.trials.mistakes import MISTAKES, Mistakes
from tests.model.trials.schemes import EVERY_TRIAL, TRIALS
from tests.model.trials.twin import Twin
from tests.model.trials.world import FIRST_YEAR, World
from tests.support import ROOT

KEYS_IN_A_RANGE = 65_536


def play(folder, name, seed, *, years=5, enrol=None):
    """Returns how often each branch of the rules was taken."""
    random = Random(f"{name} {TRIALS[name].first_seed + seed}")
    world, twin = World(random, TRIALS[name]), Twin(Ledger.create, folder, TRIALS[name].schemes)
    mistakes = cycle(random.sample(MISTAKES, len(MISTAKES)))
    with twin.ledger:
        start = world.start()
        if enrol:
            enrol(twin, start.members)
        twin.record(start)
        for year in range(FIRST_YEAR, FIRST_YEAR + years):
            twin.record(world.year(twin.model.facts, year))
            for _ in range(0 if year == FIRST_YEAR else 4):
                if correction := getattr(Mistakes(world, twin.model), next(mistakes))():
                    twin.correct(*correction)
            twin.check_accounts(world.day(year))
            twin.close()
            twin.check_accounts(world.day(random.randint(FIRST_YEAR, year)))
        twin.ledger.verify()
    return twin.model.paths


@pytest.mark.parametrize("name", TRIALS)
def test_a_history_agrees_with_the_model_to_the_cent(name, tmp_path_factory):
    paths = Counter()

    # A seed does not shrink to a simpler history, so Hypothesis does not try. It starts at 0.
    @settings(max_examples=SCALE, phases=[Phase.generate])
    @given(seed=st.integers(0, 2**32))
    def agrees(seed):
        paths.update(play(tmp_path_factory.mktemp(name), name, seed))

    agrees()
    missed = [path for path in (*EVERY_TRIAL, *TRIALS[name].paths) if not paths[path]]
    assert not missed, f"the histories never reach {missed}"


def across_three_ranges(twin, members):
    """The members sit on both sides of two borders between key ranges."""
    names, rows = list(members), {}
    for border, group in enumerate((names[:8], names[8:]), 1):
        fillers = range(len(rows), border * KEYS_IN_A_RANGE - 3)
        rows |= {f"f{key}": date(1957, 5, 5) for key in fillers}
        rows |= {name: members[name] for name in group}
    twin.send("members", rows)


@pytest.mark.parametrize("seed", range(SCALE))
def test_members_in_several_key_ranges_share_one_set_of_rates_and_bequests(seed, tmp_path):
    name = "mixed" if seed % 2 else "notional-own-ratio"
    paths = play(tmp_path, name, seed, years=3, enrol=across_three_ranges)
    assert seed or paths["inheritance"]


def test_the_model_imports_nothing_from_the_product():
    imported = set()
    for file in (ROOT / "tests" / "model").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    outside = {name.split(".")[0] for name in imported if not name.startswith("tests.model")}
    assert "fractions" in outside
    assert not outside & {"ledger", "jobs", "tests"}
