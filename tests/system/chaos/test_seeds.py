"""A few seeds of chaos. `scripts/chaos` runs more, and replays or shrinks one that fails."""

import pytest

from .planner import make_plan
from .run import run

# Each of these breaks a rule in release 1.1.0. A change to the planner gives them other plans.
SEEDS = [17, 51, 84, 116, 122, 123]


@pytest.mark.long
@pytest.mark.parametrize("seed", SEEDS)
def test_no_rule_is_broken(seed):
    outcome = run(make_plan(seed))
    print(outcome.journal)
    assert not outcome.rule, outcome.text
