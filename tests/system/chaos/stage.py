"""A plan's switches and links in the lab: does its steps, and looks at its ports."""

from support.gates import Gates, Look

from .plan import SWITCHES, switch_of
from .story import Report

# Each port's row, then each neighbour's, in one round trip.
READ_ROWS = """
local rows = {}
for _, pattern in ipairs({'DLDP_PORT_TABLE|*', 'DLDP_NEIGHBOR_TABLE|*'}) do
    for _, key in ipairs(redis.call('KEYS', pattern)) do
        local row = redis.call('HMGET', key, 'state', 'protocol', 'interval_ms', 'damping',
                               'kernel_answers')
        for i = 1, 5 do row[i] = row[i] or '' end
        rows[#rows + 1] = key .. ' ' .. table.concat(row, ' ')
    end
end
return table.concat(rows, '\\n')"""


class Stage:
    """A port's netdev has the port's name. Use it in a `with` statement."""

    def __init__(self, lab, world):
        self.lab = lab
        self.world = world
        self.switches = {name: lab.switch(name, start=False) for name in SWITCHES}
        self.ports = {port.name: port for name, switch in self.switches.items()
                      for port in lab.ports(switch, world.ports_of(name))}
        self._reaches, self._loss = {}, {}
        self.rewire()
        for name, port in self.ports.items():
            port.configure(**world.written[name])
        for name, switch in self.switches.items():
            switch.enable(**world.written[name])
        for switch in self.switches.values():
            switch.start()
        self._gates = Gates(lab, self.ports.values())

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._gates.__exit__(*exception)

    def look(self):
        return Look(*({port.name for port in ports} for ports in self._gates.look()))

    def reports(self):
        found = dict.fromkeys(self.ports, Report())
        for switch in self.switches.values():
            for line in switch.state_db.eval(READ_ROWS, 0).splitlines():
                key, state, protocol, interval_ms, damping_s, kernel = line.split(" ")
                table, port = key.split("|")[:2]
                if table == "DLDP_PORT_TABLE":
                    found[port] = Report(state, protocol, int(interval_ms or 0),
                                         int(damping_s or 0), kernels_answer=True)
                else:
                    found[port] = found[port]._replace(
                        neighbors=(*found[port].neighbors, state),
                        kernels_answer=found[port].kernels_answer and kernel == "true")
        return found

    def crashed(self):
        return [f"{name}'s {program}" for name, switch in self.switches.items()
                for program, daemon in switch.daemons.items()
                if daemon.started and not daemon.running]

    def do(self, step):
        """The stage's world must allow the step."""
        self.world.apply(step)
        action, (first, *rest) = step.action, step.args
        switch = self.switches[switch_of(first)]
        if action == "set":
            self.ports.get(first, switch).configure(**{rest[0]: rest[1]})
        elif action == "respawn":
            switch.daemons[rest[0]].kill()
            switch.daemons[rest[0]].start()
        elif action == "start" and switch.syncd.started:
            switch.syncd.resume()
        elif action in ("start", "stop", "kill", "pause"):
            getattr(switch.syncd, action)()
        elif action in ("plug", "unplug"):
            # In one command, so that both ends of a fibre change together.
            self.lab.plant.namespace.batch("ip", (
                f"link set {self.lab.plant.ends[self.ports[port]]} "
                f"{'up' if action == 'plug' else 'down'}" for port in self.world.cable(first)))
        else:
            self.rewire()

    def rewire(self):
        plant, world = self.lab.plant, self.world
        for sender in self._loss.keys() - world.loss.keys():
            plant.spoil(self.ports[sender], 0)
        plant.route({self.ports[sender]: [self.ports[name] for name in receivers]
                     for sender, receivers in world.reaches.items()
                     if receivers != self._reaches.get(sender)})
        for sender in world.loss.keys() - self._loss.keys():
            plant.spoil(self.ports[sender], world.loss[sender])
        self._reaches, self._loss = dict(world.reaches), dict(world.loss)
