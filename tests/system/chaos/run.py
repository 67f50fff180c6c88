"""Plays one plan on the real daemons."""

import time
from typing import NamedTuple

from lab import Lab

from .oracle import WEAR_OFF_S, Oracle, Violation
from .stage import Stage
from .world import World

LOOK_PERIOD_S = 0.2
REPORT_PERIOD_S = 1
# The slowest verdict on silence comes 16 s after the step that causes it.
WATCH_S = 17
# A light loss takes about this long to pass a limit.
LOSS_WATCH_S = 35


class Outcome(NamedTuple):
    rule: str  # Empty if it passed; "crash" if a daemon did.
    text: str
    journal: str  # The steps, what changed at each port, and the daemons' logs.
    looks: dict


class Run:
    def __init__(self, plan, stage):
        self.plan = plan
        self.stage = stage
        self.oracle = Oracle(plan)
        self.journal = []
        self._zero = time.monotonic()
        self._reports, self._reported_at = {}, -REPORT_PERIOD_S
        self._seen = {}

    def now(self):
        return time.monotonic() - self._zero

    def _write(self, text):
        self.journal.append(f"{time.strftime('%T')} {self.now():6.1f}  {text}")

    def _look(self, afresh=False):
        began = self.now()
        look = self.stage.look()
        if afresh or began >= self._reported_at + REPORT_PERIOD_S:
            self._reports, self._reported_at = self.stage.reports(), began
        for port, report in self._reports.items():
            seen = f"{'open' if port in look.open else 'CLOSED'}, {report}"
            if self._seen.get(port) != seen:
                self._seen[port] = seen
                self._write(f"    {port}: {seen}")
        if crashed := self.stage.crashed():
            raise Violation("crash", f"{' and '.join(crashed)} ended unasked")
        return look, self._reports, began

    def _watch(self):
        time.sleep(LOOK_PERIOD_S)
        self.oracle.see(*self._look())

    def _do(self, step):
        if self.oracle.world.allows(step):
            began = self.now()
            self.stage.do(step)
            self.oracle.note(step, began, self.now())
            self._write(str(step))

    def _come_up(self):
        while not self.oracle.is_calm() or not self.oracle.is_as_new(self._reports, self.now()):
            time.sleep(LOOK_PERIOD_S)
            self.oracle.review(*self._look())
            if self.now() > WEAR_OFF_S:
                raise Violation("B5", "the links did not all come up")

    def play(self):
        oracle = self.oracle
        self._come_up()

        start = self.now()
        for step in self.plan.steps:
            if self.now() < start + step.at_s:
                while self.now() < start + step.at_s - LOOK_PERIOD_S:
                    self._watch()
                time.sleep(max(0, start + step.at_s - self.now()))
                oracle.see(*self._look(afresh=True))
            self._do(step)

        end = max(self.now() + WATCH_S,
                  *(story.touched_at + (LOSS_WATCH_S if oracle.world.loss_percent(link) else 0)
                    for link, story in oracle.stories.items()))
        self._watch()
        while oracle.awaits_a_port or (self.now() < end and not oracle.is_calm()):
            self._watch()

        self._write("the repairs begin")
        while (repairs := oracle.repairs()) or not oracle.is_as_new(self._reports, self.now()):
            for step in repairs:
                self._do(step)
            self._watch()


def run(plan):
    rule = text = ""
    with Lab() as lab, Stage(lab, World(plan)) as stage:
        playing = Run(plan, stage)
        try:
            playing.play()
            for switch in lab.switches:
                switch.stop()
        except Violation as violation:
            rule, text = violation.rule, str(violation)
            for daemon in (daemon for switch in lab.switches for daemon in switch.daemons.values()):
                daemon.kill()
        logs = [f"--- {name}\n{log}" for name, log in lab.logs()]
    return Outcome(rule, text, "\n".join([*playing.journal, text, *logs]),
                   dict(playing.oracle.looks))
