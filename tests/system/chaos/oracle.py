"""Holds the ports to the rules for a block. It does no I/O, and is told the time.

    B1  A block needs evidence about the link.
    B2  A change of settings costs no healthy link.
    B3  Every block has a cause that still stands.
    B4  An excuse covers silence only.
    B5  The past wears off.
    B6  A port that only observes makes nobody block.
    B7  No rule depends on a port's place, the number of ports, or the interval.
    B8  A one-way link is blocked in time, and stays so until it is proven two-way.
"""

import collections

from . import causes, duties
from .plan import SWITCHES, Step
from .settings import SETTINGS, fresh_start, mismatches, share_a_protocol
from .story import Story
from .world import World

# The manual's bound for a two-way link to forward, at intervals of up to 2 s, without damping.
RECOVERY_S = 46
# For a block that a change of the port's own settings ends.
RELEASE_S = 8
# Two ports on auto may take a minute to return to DLDP.
WEAR_OFF_S = 75
# After this, no proof from before a fault is still on its way.
STALE_PROOF_S = 3

# A change of any of these may end a block without proof.
RELEASING_SETTINGS = ("admin_mode", "shutdown_mode", "require_neighbor", "max_loss_percent")


class Violation(Exception):
    def __init__(self, rule, text):
        super().__init__(f"{rule}: {text}")
        self.rule = rule


class Oracle:
    def __init__(self, plan):
        self.world = World(plan)
        self.stories = {link: Story(link) for link in plan.links}
        # How often a port was looked at while it had to forward, had to be blocked, or neither.
        self.looks = collections.Counter()
        self.awaits_a_port = False  # To be blocked, or released.
        self._must_stay_sealed = set()

    def is_calm(self):
        return all(story.is_calm for story in self.stories.values())

    def note(self, step, began, ended):
        """The step took effect at some time between these two."""
        world = self.world
        self._gather_causes(ended)
        busy_s = causes.CHANGE_S
        if step.action == "start" and world.has_unread_settings(step.args[0]):
            busy_s += causes.FAREWELL_S
        for link in world.apply(step):
            story = self.stories[link]
            if causes.may_lose_a_goodbye(world, story, step, began):
                story.causes.add(causes.LOST_GOODBYE)
            story.add(step, ended)
            if step.action in ("set", "start"):
                story.busy_until = max(story.busy_until, ended + busy_s)
        if step.action == "set" and step.args[1] in RELEASING_SETTINGS:
            self._must_stay_sealed.discard(step.args[0])
        self._must_stay_sealed = {port for port in self._must_stay_sealed
                                  if duties.is_one_way(world, port)}
        self._gather_causes(ended)

    def _gather_causes(self, now):
        world = self.world
        for link, story in self.stories.items():
            story.hold_s = min(story.hold_s, *(end["hold_time"] for end in world.ends(link)))
            if story.is_calm:
                continue
            for cause, after_s in causes.standing(world, story):
                if now < story.calm_at + after_s:
                    continue
                if cause.port and not world.can_block(cause.port):
                    story.observed.add(cause)
                else:
                    story.causes.add(cause)
                    story.caused_at = now
            story.causes.update(cause for cause in story.observed if world.can_block(cause.port))

    def see(self, look, reports, now):
        """Raises Violation if this look at the ports breaks a rule."""
        self._gather_causes(now)
        self.awaits_a_port = False
        for link, story in self.stories.items():
            if any(port not in look.open and causes.may_await_operator(self.world, story, port)
                   for port in link):
                story.caused_at = now
            for port in link:
                if port not in self.world.dark and now >= story.plugged_at + causes.NOTICE_S:
                    self._check_port(port, story, look, now)
        self.review(look, reports, now)

    def review(self, look, reports, now):
        for story in self.stories.values():
            story.review(self.world, look.open, reports, now)

    def _check_port(self, port, story, look, now):
        if port in self._must_stay_sealed:
            self.looks["blocked"] += 1
            if port not in look.sealed:
                raise Violation("B8", f"{port} was released, and its link is still one-way")
            return
        guarded = causes.guarded_with(self.world, self.stories, port)
        self.looks["forwarding" if guarded or not story.causes else "either"] += 1

        if port not in look.sealed:
            self._check_duty(port, story, now)
        if port in look.open:
            return
        if guarded:
            raise Violation("B7" if look.open.intersection(guarded) else "B1",
                            f"{port} is blocked, although {', '.join(guarded)} fell silent "
                            "together under the mass-failure guard")
        if not story.causes:
            raise self._false_block(port, story)
        self._check_release(port, story, now)
        if (port in look.sealed and duties.is_one_way(self.world, port) and not story.has("lose")
                and self.world.can_block(port) and self.world.is_running(port)
                and not causes.was_undone(self.world, story, port)
                and now >= max(story.touched_at + STALE_PROOF_S, story.busy_until)):
            self._must_stay_sealed.add(port)

    def _false_block(self, port, story):
        rule = "B6" if story.observed else "B1"
        if rule == "B1" and self._saw_a_change(story):
            rule = "B2"
        history = "; ".join(map(str, story.steps)) or "nothing"
        return Violation(rule, f"{port} is blocked without a cause. Since its link was calm: "
                               f"{history}")

    def _saw_a_change(self, story):
        """Also one that was made while the daemon was not running."""
        return story.has("set") or any(
            self.world.settings[port] != settings for port, settings in story.calm_settings.items())

    def _check_duty(self, port, story, now):
        duty = duties.duty_of(self.world, self.stories, port)
        if duty:
            self.awaits_a_port = True
            if now > story.touched_at + duty.within_s:
                raise Violation(duty.rule, f"{port} still forwards after {duty.within_s:g} s, "
                                           f"although {duty.why}")

    def _check_release(self, port, story, now):
        world = self.world
        if world.is_running(port) and (not world.can_block(port)
                                       or causes.was_undone(world, story, port)):
            since, within_s, why = story.touched_at, RELEASE_S, "its settings forbid that"
        elif world.can_be_proven(story.link) and story.caused_at < now:
            since = max(story.touched_at, story.caused_at)
            within_s, why = RECOVERY_S + story.damping_s, "its link is two-way"
        else:
            return
        self.awaits_a_port = True
        if now > since + within_s:
            raise Violation("B3", f"{port} is still blocked after {within_s} s, although {why}")

    def repairs(self):
        """The next steps toward a world in which nothing may be blocked; none once it is that."""
        world = self.world
        wanted = [("start", switch) for switch in SWITCHES]
        for link, story in self.stories.items():
            ends = [world.written[port] for port in link]
            plain = ["admin_mode", *mismatches(ends)]
            plain += [] if share_a_protocol(ends) else ["protocol"]
            plain += ["max_loss_percent"] if story.has("lose") else []
            for port in link:
                holds = story.causes and world.written[port]["shutdown_mode"] == "hybrid"
                wanted += [("mend", port), ("plug", port)]
                wanted += [("set", port, name, SETTINGS[name].values[0])
                           for name in plain + (["shutdown_mode"] if holds else [])]
        return [step for action, *args in wanted
                if world.allows(step := Step(0, action, tuple(args)))]

    def is_as_new(self, reports, now):
        """After the repairs. Raises Violation if that takes too long."""
        is_new = True
        for link, story in self.stories.items():
            protocol, intervals_ms = fresh_start(self.world.ends(link))
            if story.is_calm and all(
                    (reports[port].protocol, reports[port].interval_ms) == (protocol, interval_ms)
                    for port, interval_ms in zip(link, intervals_ms)):
                continue
            is_new = False
            if now > story.touched_at + WEAR_OFF_S + story.damping_s:
                found = "; ".join(f"{port} has {reports[port]}" for port in link)
                raise Violation("B5", f"a fresh start gives {protocol} at {intervals_ms} ms, but "
                                      f"{found}")
        return is_new
