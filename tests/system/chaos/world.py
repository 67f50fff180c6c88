"""The wiring, the settings and the daemons, as the steps of a plan leave them. It does no I/O."""

from .plan import SWITCHES, switch_of
from .settings import SETTINGS, is_accepted, mismatches, share_a_protocol

DAEMON_STATES = {"stop": "stopped", "kill": "killed", "pause": "paused", "start": "running"}


def is_fibre(link):
    return len(link) == 2 and switch_of(link[0]) != switch_of(link[1])


def plain_settings(name):
    """Of a port or switch. Port ids must differ, so theirs is left to the daemons."""
    return {key: setting.values[0] for key, setting in SETTINGS.items()
            if setting.of_switch == (name in SWITCHES) and key != "port_id"}


class World:
    def __init__(self, plan):
        self.links = plan.links
        self.link_of = {port: link for link in plan.links for port in link}
        self.ports = list(self.link_of)
        # What CONFIG_DB holds, and what dldpsyncd last had a chance to read.
        self.written = {name: {**plain_settings(name), **plan.settings.get(name, {})}
                        for name in [*SWITCHES, *self.ports]}
        self.settings = dict(self.written)
        self.daemon = dict.fromkeys(SWITCHES, "running")
        self.reaches = {port: self.others(port) for port in self.ports}
        self.dark = set()
        self.loss = {}  # The percentage, by sender.
        self._crossed_with = {}

    def others(self, port):
        return [other for other in self.link_of[port] if other != port]

    def heard_by(self, port):
        return [sender for sender in self.ports
                if port in self.reaches[sender] and sender not in self.dark]

    def ports_of(self, switch):
        return [port for port in self.ports if switch_of(port) == switch]

    def ends(self, ports):
        return [self.settings[port] for port in ports]

    def is_on(self, port):
        return self.settings[port]["admin_mode"] == "enabled"

    def is_running(self, port):
        return self.daemon[switch_of(port)] == "running"

    def can_block(self, port):
        return self.is_on(port) and self.settings[port]["shutdown_mode"] != "manual"

    def guard_percent(self, port):
        return self.settings[switch_of(port)]["mass_failure_percent"]

    def is_miswired(self, link):
        return any(self.reaches[port] != self.others(port) for port in link)

    def loss_percent(self, link):
        return max(self.loss.get(port, 0) for port in link)

    def is_sound(self, link):
        return not self.is_miswired(link) and not self.loss_percent(link)

    def can_be_proven(self, link):
        """Nothing but loss keeps its ports from hearing each other."""
        ends = self.ends(link)
        return (not self.is_miswired(link) and share_a_protocol(ends) and not mismatches(ends)
                and all(self.is_on(port) and self.is_running(port) and port not in self.dark
                        for port in link))

    def has_unread_settings(self, switch):
        return any(self.written[name] != self.settings[name]
                   for name in [switch, *self.ports_of(switch)])

    def cable(self, port):
        """The ports whose carrier goes with this one's."""
        return self.link_of[port] if is_fibre(self.link_of[port]) else (port,)

    def allows(self, step):
        action, (first, *rest) = step.action, step.args
        if action == "set":
            changed = {**self.written[first], rest[0]: rest[1]}
            return changed != self.written[first] and is_accepted(changed)
        if action == "respawn":
            return True
        if action in DAEMON_STATES:
            return (self.daemon[first] == "running") != (action == "start")
        if action in ("unplug", "plug"):
            return (first in self.dark) == (action == "plug")
        if action == "mend":
            return not self.is_sound(self.link_of[first])
        links = [self.link_of[port] for port in step.args if port in self.link_of]
        return all(self.is_sound(link) and (is_fibre(link) or action == "cut") for link in links)

    def apply(self, step):
        """Returns the links for which something has changed."""
        first = step.args[0]
        if step.action in DAEMON_STATES:
            self.daemon[first] = DAEMON_STATES[step.action]
            ports = self.ports_of(first)
        else:
            ports = getattr(self, f"_{step.action}")(*step.args)
        self.settings.update({name: values for name, values in self.written.items()
                              if self.is_running(name)})
        links = {self.link_of[port] for port in ports}
        return links | {self._crossed_with[link] for link in links & set(self._crossed_with)}

    def _set(self, target, name, value):
        self.written[target] = {**self.written[target], name: value}
        if not self.is_running(target):
            return []
        return self.ports_of(target) if target in SWITCHES else [target]

    def _respawn(self, _switch, _program):
        return []

    def _unplug(self, port):
        self.dark.update(self.cable(port))
        return [port]

    def _plug(self, port):
        self.dark.difference_update(self.cable(port))
        return [port]

    def _cut(self, *senders):
        self.reaches.update({sender: [] for sender in senders})
        return senders

    def _cross(self, first, second):
        [first_far], [second_far] = self.others(first), self.others(second)
        self.reaches.update({first_far: [second], second_far: [first]})
        one, other = self.link_of[first], self.link_of[second]
        self._crossed_with.update({one: other, other: one})
        return [first, second]

    def _loop(self, port):
        self.reaches.update({port: [port], self.others(port)[0]: []})
        return [port]

    def _lose(self, sender, percent):
        self.loss[sender] = percent
        return [sender]

    def _mend(self, port):
        link = self.link_of[port]
        other = self._crossed_with.pop(link, ())
        self._crossed_with.pop(other, None)
        for each in link + other:
            self.reaches[each] = self.others(each)
            self.loss.pop(each, None)
        return link + other
