"""A few seeds of chaos. `scripts/chaos` runs more, and replays or shrinks one that fails."""

import pytest

from .planner import make_plan
from .run import run

SEEDS = [1, 2, 3, 4, 5, 6]


@pytest.mark.long
@pytest.mark.parametrize("seed", SEEDS)
def test_no_rule_is_broken(seed):
    outcome = run(make_plan(seed))
    print(outcome.journal)
    assert not outcome.rule, outcome.text
