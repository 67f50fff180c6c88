"""A plan: the links, their first settings, and the steps. It is plain data, and prints as JSON.

A port is named by its switch and a number, as in "a1". A link is two ports on a fibre; or else the
ports on a hub or plain switch, if there are more than two or both are of one switch.

    set PORT|SWITCH NAME VALUE    change a setting
    stop, kill, pause SWITCH      its dldpsyncd; `start SWITCH` ends any of these
    respawn SWITCH PROGRAM        kill another of its daemons, and start it at once
    unplug PORT, plug PORT        the carrier: of both ends of a fibre, or of one port of a hub
    cut PORT...                   what these ports send reaches nobody
    cross PORT PORT               swap the return strands of two fibres
    loop PORT                     its Tx is patched to its own Rx
    lose PORT PERCENT             of what it sends
    mend PORT                     end any of the last four on its link

A step that makes no sense when its time comes is skipped, so any part of a plan is a plan.
"""

import json
from typing import NamedTuple

SWITCHES = ("a", "b")


def switch_of(port):
    return port[0]


class Step(NamedTuple):
    at_s: float
    action: str
    args: tuple

    def __str__(self):
        return " ".join(map(str, [self.action, *self.args]))


class Plan(NamedTuple):
    seed: int
    links: tuple
    settings: dict  # By port or switch. What is left out has its plain value.
    steps: tuple

    def to_json(self):
        """With a line for each port and each step."""
        settings = ",\n".join(f"  {json.dumps(name)}: {json.dumps(values)}"
                              for name, values in self.settings.items())
        steps = ",\n".join(f"  {json.dumps([step.at_s, step.action, *step.args])}"
                           for step in self.steps)
        return (f'{{"seed": {self.seed},\n "links": {json.dumps(self.links)},\n'
                f' "settings": {{\n{settings}}},\n "steps": [\n{steps}]}}\n')

    @classmethod
    def from_json(cls, text):
        data = json.loads(text)
        return cls(data["seed"], tuple(map(tuple, data["links"])), data["settings"],
                   tuple(Step(at_s, action, tuple(args)) for at_s, action, *args in data["steps"]))
