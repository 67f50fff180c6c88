"""scripts/chaos: runs many seeds side by side, replays one, or shrinks one that fails."""

import argparse
import collections
import multiprocessing
import os
import sys
import time
import traceback
from pathlib import Path

from lab.lab import exit_on_signals
from lab.switch import ROOT

from .plan import Plan
from .planner import make_plan
from .run import Outcome, run
from .shrink import shrink

# A plan mostly waits, so many share a core.
JOBS_PER_CORE = 16
# Starting a lab is the costly part of a plan.
START_SPACING_S = 0.5

RESULTS = ROOT / "build" / "chaos"


def play(plan):
    try:
        return run(plan)
    except Exception as error:
        return Outcome("error", f"error: {error}", traceback.format_exc(), {})


def _play_in_worker(job):
    plan, not_before = job
    time.sleep(max(0, not_before - time.monotonic()))
    return play(plan)


def play_all(plans, jobs):
    """Yields their outcomes, in order."""
    start = time.monotonic()
    with multiprocessing.get_context("fork").Pool(min(jobs, len(plans))) as pool:
        yield from pool.imap(_play_in_worker, [(plan, start + number * START_SPACING_S)
                                               for number, plan in enumerate(plans)])


def save(name, plan, outcome):
    RESULTS.mkdir(parents=True, exist_ok=True)
    (RESULTS / f"{name}.json").write_text(plan.to_json())
    (RESULTS / f"{name}.log").write_text(outcome.journal)
    return RESULTS / f"{name}.json"


def run_seeds(arguments):
    plans = [make_plan(arguments.first + number) for number in range(arguments.count)]
    rules, looks = collections.Counter(), collections.Counter()
    for plan, outcome in zip(plans, play_all(plans, arguments.jobs)):
        looks.update(outcome.looks)
        if outcome.rule:
            rules[outcome.rule] += 1
            save(plan.seed, plan, outcome)
        print(f"seed {plan.seed}: {outcome.text or 'passed'}", flush=True)

    total = max(1, sum(looks.values()))
    print(f"{len(plans) - sum(rules.values())} of {len(plans)} seeds passed. In {total:,} looks at "
          f"a port, it had to forward in {looks['forwarding'] / total:.0%}, and had to stay "
          f"blocked in {looks['blocked'] / total:.0%}.")
    if rules:
        failures = ", ".join(f"{count} of {rule}" for rule, count in sorted(rules.items()))
        print(f"Failures: {failures}. Their plans and logs are in {RESULTS}.")
    return bool(rules)


def print_plan(arguments):
    print(arguments.plan.to_json(), end="")
    return False


def replay(arguments):
    outcome = play(arguments.plan)
    print(f"{outcome.journal}\n{outcome.text or 'passed'}")
    return bool(outcome.rule)


def shrink_plan(arguments):
    first = play(arguments.plan)
    if not first.rule:
        print("It passed, so there is nothing to shrink.")
        return True
    print(first.text, flush=True)
    outcomes = {arguments.plan.to_json(): first}

    def which_fail(plans):
        outcomes.update(zip(map(Plan.to_json, plans), list(play_all(plans, arguments.jobs))))
        failing = [outcomes[plan.to_json()].rule == first.rule for plan in plans]
        print(f"{sum(failing)} of {len(plans)} smaller plans still fail", flush=True)
        return failing

    plan = shrink(arguments.plan, which_fail)
    outcome = outcomes[plan.to_json()]
    print(f"{plan.to_json()}{outcome.text}\n"
          f"It is in {save(f'{plan.seed}-shrunk', plan, outcome)}, with its log beside it.")
    return False


def seed_or_file(text):
    if text.isdigit():
        return make_plan(int(text))
    try:
        return Plan.from_json(Path(text).read_text())
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise argparse.ArgumentTypeError(f"{text} is neither a seed nor a plan: {error!r}")


def positive(text):
    if not text.isdigit() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 1 up")
    return int(text)


def main():
    parser = argparse.ArgumentParser(
        prog="scripts/chaos", description="Seeded chaos on the real daemons. A plan takes about a "
        "minute. DLDP_BUILD names another build than build/release.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name, action, text):
        command = commands.add_parser(name, help=text, description=text)
        command.set_defaults(action=action)
        if action is run_seeds:
            command.add_argument("count", type=positive, metavar="COUNT")
            command.add_argument("first", type=positive, metavar="FIRST_SEED", nargs="?", default=1)
        else:
            command.add_argument("plan", type=seed_or_file, metavar="SEED|FILE")
        if action in (run_seeds, shrink_plan):
            command.add_argument("-j", "--jobs", type=positive, metavar="N",
                                 default=JOBS_PER_CORE * len(os.sched_getaffinity(0)),
                                 help="plans at a time (default: %(default)s)")

    add("run", run_seeds, "play many seeds, and name the rule that each failure breaks")
    add("plan", print_plan, "print a plan")
    add("replay", replay, "play one plan, and print all that happened")
    add("shrink", shrink_plan, "find the fewest steps, links and settings that break the same rule")
    arguments = parser.parse_args()
    exit_on_signals()
    sys.exit(arguments.action(arguments))
