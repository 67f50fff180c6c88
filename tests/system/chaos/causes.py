"""When a port may be blocked. Any doubt is settled in favour of the daemons."""

from typing import NamedTuple

from .plan import switch_of
from .settings import SETTINGS, mismatches, protocols, share_a_protocol
from .world import is_fibre

# The silence that no classic timer blames, less the time to start and be heard on a busy machine.
SHORT_SILENCE_S = 6
# What require_neighbor gives at least, and what it takes a neighbour to return and be confirmed.
GRACE_S = 10
HANDSHAKE_S = 5
# The time for a change to reach dldpsyncd, and for the kernel to tell of a carrier.
CHANGE_S = 1.5
NOTICE_S = 3
# After a crash, a port that was changed meanwhile first speaks as before for this long.
FAREWELL_S = 3
# So little never silences a port for a whole round of Probes.
LIGHT_LOSS_PERCENT = 25


class Cause(NamedTuple):
    name: str
    port: str = ""  # Whose own policy it is, if anyone's.


LOST_GOODBYE = Cause("lost goodbye")


def says_goodbye(step):
    return step.action in ("stop", "start") or (
        step.action == "set" and SETTINGS[step.args[1]].says_goodbye)


def may_lose_a_goodbye(world, story, step, now):
    """Of a step that has just been applied. No goodbye crosses a link without carrier, and none
    leaves a daemon that is interrupted before it could send it. Ports of one switch need none."""
    if len(set(map(switch_of, story.link))) == 1:
        return False
    if says_goodbye(step) and (world.dark & set(story.link) or now < story.plugged_at + NOTICE_S):
        return True
    return step.action in ("stop", "kill", "pause", "unplug") and now < story.busy_until


def forgets_at_once(end):
    return end["work_mode"] == "normal" and end["require_neighbor"] == "true"


def silence_allowed_s(ends):
    fast = sum(bool(end["fast_interval_ms"]) and end["extensions"] == "auto"
               and "dldp" in protocols(end) for end in ends)
    return 0 if fast > 1 or any(map(forgets_at_once, ends)) else SHORT_SILENCE_S


def kernel_answers_for(story, switch):
    step = story.only_step
    return step is not None and step.args[0] == switch and all(
        report.kernels_answer for port, report in story.calm_reports.items()
        if switch_of(port) != switch)


def has_silent_daemon(world, story):
    on = [port for port in story.link if world.is_on(port)]
    return any(world.daemon[switch_of(silent)] in ("killed", "paused")
               and world.daemon[switch_of(judge)] in ("running", "paused")
               and switch_of(silent) != switch_of(judge)
               and not kernel_answers_for(story, switch_of(silent))
               for silent in on for judge in on)


def wait_for_neighbor_s(world, story, port):
    """How long require_neighbor must wait, from when the link was calm; None if it has nobody to
    wait for."""
    others = world.others(port)
    if not is_fibre(story.link) and world.dark.intersection(others):
        return 0
    if share_a_protocol(world.ends(story.link)) and all(
            world.is_on(other) and (switch_of(other) == switch_of(port)
                                    or world.daemon[switch_of(other)] != "stopped")
            for other in others):
        return None
    changed = {step.args[1] for step in story.steps if step.action == "set"}
    has_hold = all(map(world.is_on, others)) and not changed & {
        "admin_mode", "auth_mode", "port_id", "require_neighbor"}
    return min(story.hold_s, story.hold_s if has_hold else GRACE_S) - HANDSHAKE_S


def has_another_link(world, link):
    return any(other != link and len(set(map(switch_of, other))) > 1
               and not (is_fibre(other) and any(port in world.dark or port in world.reaches[port]
                                                for port in other))
               for other in world.links)


def standing(world, story):
    """Yields each cause that stands, with the seconds since calm before which it is none."""
    link, ends = story.link, world.ends(story.link)
    dark = world.dark.intersection(link)

    if world.is_miswired(link):
        yield Cause("wiring"), 0
    if any(switch_of(port) != switch_of(gone) for port in set(link) - dark for gone in dark):
        yield Cause("unplugged from the hub"), 0
    if world.loss_percent(link) and (world.loss_percent(link) > LIGHT_LOSS_PERCENT
                                     or not story.only_step or any(map(forgets_at_once, ends))):
        yield Cause("frames lost"), 0
    if has_silent_daemon(world, story):
        yield Cause("silent daemon"), silence_allowed_s(ends)
    if mismatches(world.ends(filter(world.is_on, link))):
        yield Cause("mismatch"), silence_allowed_s(ends)

    for port, end in zip(link, ends):
        if not world.is_on(port):
            continue
        if end["max_loss_percent"] and story.has("lose") and has_another_link(world, link):
            yield Cause("lossy", port), 0
        if end["require_neighbor"] == "true":
            wait_s = wait_for_neighbor_s(world, story, port)
            if wait_s is not None:
                yield Cause("no_neighbor", port), wait_s


def was_undone(world, story, port):
    """Only its own require_neighbor can have blocked it, and that is now off."""
    return (story.causes == {Cause("no_neighbor", port)}
            and world.settings[port]["require_neighbor"] == "false")


def may_await_operator(world, story, port):
    return (world.settings[port]["shutdown_mode"] == "hybrid" and not was_undone(world, story, port)
            and any(cause.name != "lossy" for cause in story.causes))


def guarded_with(world, stories, port):
    """The ports, this one among them, that the mass-failure guard must now keep forwarding."""
    def silenced_by(each):
        """The step after which this port has heard nothing, and the class of its timers."""
        story = stories[world.link_of[each]]
        step = story.only_step
        if not step or not is_fibre(story.link) or world.settings[each]["work_mode"] == "normal":
            return None
        [far] = world.others(each)
        if far in step.args if step.action == "cut" else (
                step.action in ("kill", "pause") and step.args[0] == switch_of(far)
                and not story.calm_reports[each].kernels_answer):
            return step, min(story.calm_reports[each].interval_ms, 1000)
        return None

    percent, ports = world.guard_percent(port), world.ports_of(switch_of(port))
    if not percent or not silenced_by(port):
        return []
    silent = [each for each in ports if silenced_by(each) == silenced_by(port)]
    return silent if len(silent) > 1 and 100 * len(silent) > percent * len(ports) else []
