"""Plans, and shrinking them. No daemon runs."""

import pytest

from .plan import Plan, Step
from .planner import LAST_STEP_S, make_plan
from .settings import SETTINGS
from .shrink import shrink
from .world import World

PLANS = [make_plan(seed) for seed in range(1, 201)]


def test_a_seed_gives_one_plan_which_survives_json():
    for plan in PLANS:
        assert Plan.from_json(plan.to_json()) == plan == make_plan(plan.seed)


def test_every_plan_starts_healthy_and_ends_in_time():
    for plan in PLANS:
        assert all(map(World(plan).can_be_proven, plan.links))
        assert all(0 <= step.at_s <= LAST_STEP_S for step in plan.steps)


def test_every_action_and_setting_is_used():
    steps = [step for plan in PLANS for step in plan.steps]
    assert {step.args[1] for step in steps if step.action == "set"} == set(SETTINGS)
    assert {step.action for step in steps} == {"set", "stop", "kill", "pause", "start", "respawn",
                                               "unplug", "plug", "cut", "cross", "loop", "lose",
                                               "mend"}


def shrink_by(plan, fails):
    """Returns the result, and how many rounds it took: each would cost a minute."""
    rounds = []

    def which_fail(plans):
        rounds.append(plans)
        return list(map(fails, plans))

    return shrink(plan, which_fail), len(rounds)


LONG_PLANS = [plan for plan in PLANS if len(set(plan.steps)) == len(plan.steps) > 15][:10]


@pytest.mark.parametrize("places", [[], [0], [3, 4], [1, 8, 15]], ids=str)
def test_only_the_steps_that_matter_are_left(places):
    for plan in LONG_PLANS:
        needed = tuple(plan.steps[place] for place in places)
        shrunk, rounds = shrink_by(plan, lambda plan: set(needed) <= set(plan.steps))
        assert shrunk.steps == needed and not any(shrunk.settings.values())
        assert rounds <= 8


def test_one_of_two_steps_that_stand_in_for_each_other_is_left():
    for plan in LONG_PLANS:
        either, last = set(plan.steps[2:4]), plan.steps[-1]
        shrunk, _ = shrink_by(plan, lambda plan: either & set(plan.steps) and last in plan.steps)
        assert len(shrunk.steps) == 2 and shrunk.steps[0] in either and shrunk.steps[1] == last


def test_the_links_and_settings_that_matter_are_left():
    links = ("a1", "b1"), ("a2", "b2"), ("a3", "b3"), ("a8", "a9")
    cut = Step(2, "cut", ("a3",))
    plan = Plan(1, links, {"a1": {"interval": 2}, "a3": {"protocol": "udld", "delaydown": 3},
                           "b3": {"protocol": "auto"}}, (Step(1, "unplug", ("a1",)), cut))
    shrunk, _ = shrink_by(plan, lambda plan: cut in plan.steps and links[1] in plan.links
                          and "protocol" in plan.settings["a3"])
    assert shrunk == Plan(1, links[1:3], {"a3": {"protocol": "udld"}, "b3": {"protocol": "auto"}},
                          (cut,))
