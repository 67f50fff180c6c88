"""Seeded chaos on the real daemons, judged by the frames that pass each port.

    settings   the settings that a plan may choose
    plan       a plan, as data; `planner` makes one from a seed, and `shrink` makes one shorter
    world      the wiring, settings and daemons after each step
    story      what has happened to one link since it was last healthy
    causes     when a port may be blocked; `duties` says when it must be
    oracle     holds what is seen to those two, and names the rule that is broken
    stage      does the steps in the lab; `run` joins it to the oracle
    command    scripts/chaos
"""
