"""Makes a plan from a seed: a few episodes, each of a few steps, that overlap in time."""

import random

from .causes import LIGHT_LOSS_PERCENT
from .plan import SWITCHES, Plan, Step, switch_of
from .settings import SETTINGS, is_accepted, mismatches, share_a_protocol
from .world import is_fibre, plain_settings

# Episodes begin within this time, and no step comes later than the second.
OPENING_S = 22
LAST_STEP_S = 32

SHARED_LINKS = [[], [("a8", "a9")], [("a8", "a9", "b8")]]
PORT_SETTINGS = [name for name, setting in SETTINGS.items()
                 if not setting.of_switch and name != "admin_mode"]


class Planner:
    """An episode yields steps as (seconds from its start, action, arguments...)."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.links = [(f"a{number}", f"b{number}")
                      for number in range(1, 1 + self.random.randint(2, 4))]
        self.links += self.random.choice(SHARED_LINKS)
        self.fibres = [link for link in self.links if is_fibre(link)]
        self.settings = self.first_settings()

    def value(self, name):
        return self.random.choice(SETTINGS[name].values)

    def first_settings(self):
        """Ports differ from one common choice here and there, so that some are alike. Most odd
        values excuse some block, so the choice leans to the plain ones."""
        common = self.vary({name: SETTINGS[name].values[0] for name in PORT_SETTINGS},
                           self.random.choice([0.3, 0.6, 1]))
        chosen = {switch: {name: self.value(name) for name in plain_settings(switch)}
                  for switch in SWITCHES}
        for link in self.links:
            while True:
                of_link = self.vary(common, 0.2)
                ends = [self.vary(of_link, 0.2) for _ in link]
                if all(map(is_accepted, ends)) and share_a_protocol(ends) and not mismatches(ends):
                    break
            chosen.update(zip(link, ends))
        # Ports start with the ids that the daemons choose, which differ.
        return {target: {name: value for name, value in values.items()
                         if name != "port_id" and value != SETTINGS[name].values[0]}
                for target, values in chosen.items()}

    def vary(self, settings, chance):
        return {name: self.value(name) if self.random.random() < chance else value
                for name, value in settings.items()}

    def port(self, links=None):
        return self.random.choice(self.random.choice(links or self.links))

    def a_while(self):
        """Shorter than any timer, shorter than the classic ones, or longer than those."""
        return self.random.uniform(*self.random.choice([(0.2, 1), (1, 5), (5, 18)]))

    def often(self, *step):
        """The step that undoes another. Left to the repairs, it gives slow verdicts their time."""
        if self.random.random() < 0.6:
            yield self.a_while(), *step

    def change(self, port):
        name = self.random.choice(PORT_SETTINGS + ["protocol"] * 4)
        return "set", port, name, self.value(name)

    def change_one_end(self):
        yield 0, *self.change(self.port())

    def change_all_ends(self, name=None):
        link = self.random.choice(self.links)
        name = name or self.random.choice([name for name in PORT_SETTINGS if name != "port_id"])
        value, at_s = self.value(name), 0
        for port in self.random.sample(link, len(link)):
            yield at_s, "set", port, name, value
            at_s += self.a_while()

    def change_protocol(self):
        yield from self.change_all_ends("protocol")

    def change_the_switch(self):
        switch = self.random.choice(SWITCHES)
        name = self.random.choice(list(plain_settings(switch)))
        yield 0, "set", switch, name, self.value(name)

    def turn_off_and_on(self):
        port = self.port()
        yield 0, "set", port, "admin_mode", "disabled"
        if self.random.random() < 0.3:
            other = self.port([link for link in self.links if port in link])
            yield self.a_while() + 10, "set", other, "require_neighbor", "false"
        else:
            yield self.a_while(), "set", port, "admin_mode", "enabled"

    def interrupt_a_daemon(self):
        switch = self.random.choice(SWITCHES)
        yield 0, self.random.choice(["stop", "kill", "pause"]), switch
        yield from self.often("start", switch)

    def change_during_a_restart(self):
        port, length_s = self.port(), 0.4 + self.a_while() / 2
        yield 0, self.random.choice(["stop", "kill", "kill"]), switch_of(port)
        yield length_s / 2, *self.random.choice([
            self.change(port), ("set", port, "admin_mode", "disabled"),
            ("set", port, "protocol", self.value("protocol"))])
        yield length_s, "start", switch_of(port)

    def respawn(self):
        program = self.random.choice(["dldpmgrd", "dldporchd"])
        yield 0, "respawn", self.random.choice(SWITCHES), program

    def flap(self):
        port = self.port(self.links + [link for link in self.links if not is_fibre(link)] * 3)
        yield 0, "unplug", port
        yield from self.often("plug", port)

    def fault(self, action, port, *args):
        yield 0, action, port, *args
        yield from self.often("mend", port)

    def cut(self):
        yield from self.fault("cut", self.port())

    def cut_many(self):
        side = self.random.randrange(2)
        links = self.random.sample(self.fibres, self.random.randint(2, len(self.fibres)))
        yield from self.fault("cut", *(link[side] for link in links))

    def cross(self):
        side = self.random.randrange(2)
        yield from self.fault("cross", *(link[side] for link in self.random.sample(self.fibres, 2)))

    def loop(self):
        yield from self.fault("loop", self.port(self.fibres))

    def lose(self):
        """Only in fast mode do enough frames pass in a plan's time to reach a limit."""
        ends = {link: [self.settings[port] for port in link] for link in self.fibres}
        telling = [link for link in self.fibres
                   if all("fast_interval_ms" in end for end in ends[link])
                   and any("max_loss_percent" in end for end in ends[link])]
        percent = self.random.choice([LIGHT_LOSS_PERCENT, LIGHT_LOSS_PERCENT, 50])
        yield from self.fault("lose", self.port(telling or self.fibres), percent)

    def rewire_during_a_stop(self):
        switch, after_s = self.random.choice(SWITCHES), self.a_while() / 2
        yield 0, "stop", switch
        for at_s, *step in self.random.choice([self.loop, self.cross, self.cut])():
            yield after_s + at_s, *step

    EPISODES = {change_one_end: 5, change_all_ends: 3, change_protocol: 3, change_the_switch: 0.5,
                turn_off_and_on: 2, interrupt_a_daemon: 2.5, change_during_a_restart: 2,
                respawn: 1, flap: 3, cut: 2, cut_many: 1.5, cross: 1.5, loop: 1.5, lose: 2,
                rewire_during_a_stop: 0.7}

    def steps(self):
        """Each plan favours a few kinds of episode, so that these meet each other more often."""
        weights = [weight * self.random.choice([0.1, 0.1, 1, 3])
                   for weight in self.EPISODES.values()]
        steps = []
        for episode in self.random.choices(list(self.EPISODES), weights,
                                           k=self.random.randint(4, 12)):
            start_s = self.random.uniform(0, OPENING_S)
            steps += [Step(round(start_s + after_s, 1), action, tuple(args))
                      for after_s, action, *args in episode(self)]
        return sorted((step for step in steps if step.at_s <= LAST_STEP_S),
                      key=lambda step: step.at_s)


def make_plan(seed):
    planner = Planner(seed)
    return Plan(seed, tuple(planner.links), planner.settings, tuple(planner.steps()))
