"""What has happened to one link since it was last calm.

A link is calm when nothing has been done to it for a few seconds, data passes all its ports, and
each reports the others as two-way. The daemons' reports never excuse a block that follows: they say
only from where the promises of the manual start.
"""

import math
from typing import NamedTuple

CALM_AFTER_S = 4


class Report(NamedTuple):
    """What dldpsyncd says of a port."""

    state: str = ""
    protocol: str = ""
    interval_ms: int = 0
    damping_s: int = 0
    neighbors: tuple = ()  # The state of each.
    kernels_answer: bool = False

    def __str__(self):
        return (f"{self.protocol} {self.state} at {self.interval_ms} ms, neighbours "
                f"{list(self.neighbors)}") if self.state else "no row"


class Story:
    def __init__(self, link):
        self.link = link
        self.is_calm = False
        self.touched_at = self.disturbed_at = 0
        self.calm_at = self.plugged_at = -math.inf
        self.calm_reports = {}
        self.calm_settings = {}
        # Until then, a daemon may be busy with the last change.
        self.busy_until = -math.inf
        self._begin()

    def _begin(self):
        self.steps = []
        self.began_calm = False
        self.causes = set()  # Those that have stood for long enough to block a port.
        self.observed = set()  # Those that would have, but for shutdown_mode manual.
        self.caused_at = -math.inf
        self.hold_s = math.inf  # The shortest hold_time.
        self.damping_s = 0

    def add(self, step, now):
        if not self.steps:
            self.began_calm = self.is_calm
        self.steps.append(step)
        self.touched_at = self.disturbed_at = now
        self.is_calm = False
        if step.action == "plug":
            self.plugged_at = now

    @property
    def only_step(self):
        """The one thing that has been done to the calm link, or None."""
        return self.steps[0] if self.began_calm and len(self.steps) == 1 else None

    def has(self, action):
        return any(step.action == action for step in self.steps)

    def review(self, world, open_ports, reports, now):
        link = self.link
        self.is_calm = (
            now >= self.touched_at + CALM_AFTER_S
            and world.can_be_proven(link) and not world.loss_percent(link)
            and len({reports[port].protocol for port in link}) == 1
            and all(port in open_ports and reports[port].state == "advertisement"
                    and reports[port].neighbors == ("two_way",) * (len(link) - 1) for port in link))
        if self.is_calm:
            self._begin()
            self.calm_at = now
            self.calm_reports = {port: reports[port] for port in link}
            self.calm_settings = {port: world.settings[port] for port in link}
        else:
            self.disturbed_at = now
        self.damping_s = max(self.damping_s, sum(reports[port].damping_s for port in link))
