"""When a port must be blocked. Only fibres are judged: on a hub, others may still hear the port."""

from typing import NamedTuple

from .plan import switch_of
from .settings import mismatches, protocols
from .world import is_fibre

# The manual's bound for any one-way link, at intervals of up to 2 s.
ANY_VERDICT_S = 30
PROBING_S = 10
FAST_VERDICT_INTERVALS = 5
# For a busy machine.
SLACK_S = 5


class Duty(NamedTuple):
    rule: str
    why: str
    within_s: float  # Of the last step on its link.


def is_one_way(world, port):
    return is_fibre(world.link_of[port]) and world.is_miswired(world.link_of[port])


def guard_may_hold(world, stories, port):
    link = world.link_of[port]
    return world.guard_percent(port) and any(
        stories[world.link_of[other]].disturbed_at >= stories[link].touched_at
        for other in world.ports_of(switch_of(port)) if other != port)


def shows_that_it_is_deaf(world, stories, sender, port):
    """The sender does not hear this port. Does it go on saying so, in frames that count?"""
    theirs, ours = ends = world.ends([sender, port])
    return (world.is_on(sender) and world.is_running(sender)
            and theirs["shutdown_mode"] != "hybrid" and ours["auth_mode"] != "hmac-sha256"
            and protocols(theirs) == protocols(ours) and not mismatches(ends)
            and (protocols(ours) == {"udld"} or (
                theirs["interval"] == ours["interval"]
                and not (sender in world.others(port) and guard_may_hold(world, stories, sender)))))


def duty_of(world, stories, port):
    """The verdict that this port owes, or None."""
    if not (is_one_way(world, port) and world.can_block(port) and world.is_running(port)
            and port not in world.dark):
        return None
    story, heard = stories[world.link_of[port]], world.heard_by(port)
    [far] = world.others(port)
    has_excuse = (world.guard_percent(port) or story.has("stop")
                  or world.daemon[switch_of(far)] == "stopped")
    rule = "B4" if has_excuse else "B8"

    if port in heard:
        return Duty(rule, "it hears its own frames", ANY_VERDICT_S + SLACK_S)
    for sender in heard:
        if shows_that_it_is_deaf(world, stories, sender, port):
            return Duty(rule, f"it hears {sender}, which does not hear it", ANY_VERDICT_S + SLACK_S)

    if (far in heard or not story.only_step or world.settings[port]["work_mode"] == "normal"
            or guard_may_hold(world, stories, port)):
        return None
    interval_s = story.calm_reports[far].interval_ms / 1000
    within_s = (ANY_VERDICT_S if heard else FAST_VERDICT_INTERVALS * interval_s if interval_s < 1
                else 3 * interval_s + PROBING_S)
    return Duty("B8", f"{far} has fallen silent", within_s + SLACK_S)
