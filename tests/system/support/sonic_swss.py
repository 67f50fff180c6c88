"""A stand-in for swss: it takes ACL entries as orchagent does, and refuses what orchagent refuses.

It keeps a picture of the ASIC to ask questions of, and filters no real frames. Whatever would harm
a real switch, or fill its log with errors, goes into `complaints`.
"""

import contextlib
import json
import threading
from dataclasses import dataclass, field

from support.sonic_asic import STAGES, AsicRecord, groups_of

TYPES, TABLES, RULES = "ACL_TABLE_TYPE_TABLE", "ACL_TABLE_TABLE", "ACL_RULE_TABLE"
MATCHES = {"IN_PORTS", "OUT_PORTS", "ETHER_TYPE", "IP_TYPE", "SRC_IP", "DST_IP"}
DLDP, IPV4 = 0x8809, 0x0800
FLUSHES = "FLUSHFDBREQUEST"

# Takes a batch from the queue. A pending deletion clears the table's row, then the staged fields
# move into it. An entry that comes back without fields is a deletion.
TAKE = """
local table, taken = ARGV[1], {}
for _, name in ipairs(redis.call('SPOP', table .. '_KEY_SET', 128)) do
    local row = table .. ':' .. name
    if redis.call('SREM', table .. '_DEL_SET', name) > 0 then redis.call('DEL', row) end
    local staged = redis.call('HGETALL', '_' .. row)
    if #staged > 0 then redis.call('HSET', row, unpack(staged)) end
    redis.call('DEL', '_' .. row)
    taken[#taken + 1] = {name, staged}
end
return taken
"""


@dataclass
class Table:
    matches: set
    stage: str
    ports: set = field(default_factory=set)  # As orchagent was told.
    bound: set = field(default_factory=set)  # As the ASIC has it.
    rules: dict = field(default_factory=dict)


class Swss:
    def __init__(self, switch, asic_db):
        self.appl_db, self.state_db = switch.appl_db, switch.state_db
        self.record = AsicRecord(asic_db, switch.counters_db)
        self.lock = threading.RLock()
        self.ports = set()
        self.lag_of = {}
        self.types, self.tables = {}, {}
        self.waiting = {TYPES: {}, TABLES: {}, RULES: {}}  # name -> fields, or {} to delete
        self.taken = []  # (table, name, "SET" or "DEL")
        self.flushes = []  # (port, whether it was dropping)
        self.complaints = []

        # Ways to misbehave.
        self.packet_actions = {"FORWARD", "DROP", "COPY"}
        self.table_room = self.rule_room = self.group_room = 100
        self.survives_failed_binding = False  # As 202605 does, and 202405 does not.
        self.loses_types = False
        self.cannot_remove_rules = False

        self._ports_to_remove = set()
        self._promises = []
        self._is_restoring = False
        self._stopping = threading.Event()
        self._thread = None

    # What the ASIC would do.

    def _actions(self, port, ether_type, stage="INGRESS"):
        match = "IN_PORTS" if stage == "INGRESS" else "OUT_PORTS"
        with self.lock:
            bound = [table for table in self.tables.values()
                     if table.stage == stage and self.lag_of.get(port, port) in table.bound]
            hits = [[rule for rule in table.rules.values()
                     if port in rule.get(match, port).split(",")
                     and int(rule.get("ETHER_TYPE", str(ether_type)), 0) == ether_type]
                    for table in bound]
            return {max(rules, key=lambda rule: int(rule["PRIORITY"]))["PACKET_ACTION"]
                    for rules in hits if rules}

    def drops(self, port, ether_type=IPV4):
        return "DROP" in self._actions(port, ether_type)

    def sends(self, port, ether_type=IPV4):
        return "DROP" not in self._actions(port, ether_type, "EGRESS")

    def punts(self, port):
        """DLDP frames reach the CPU, and go nowhere else."""
        return self._actions(port, DLDP) == {"COPY", "DROP"}

    def has_waiting_entries(self):
        """Which would make a warm reboot fail."""
        with self.lock:
            return any(self.waiting.values())

    def bindings(self):
        with self.lock:
            return [sorted(table.bound) for table in self.tables.values()]

    def report_room(self, **options):
        with self.lock:
            self.record.report(self.tables, self.group_room, **options)

    def _record(self):
        if not self._is_restoring:
            self.record.write(self.ports, self.lag_of, self.tables)

    def writes_of(self, name):
        return sum(entry[1:] == (name, "SET") for entry in self.taken)

    @contextlib.contextmanager
    def always(self, condition):
        """The condition must hold after every single entry, however briefly the next follows."""
        with self.lock:
            assert condition()
            self._promises.append(condition)
        yield
        with self.lock:
            self._promises.remove(condition)
        assert self.complaints == []

    # Ports and LAGs.

    def add_port(self, name):
        with self.lock:
            self.ports.add(name)
            self._record()
            self.state_db.hset(f"PORT_TABLE|{name}", "state", "ok")

    def remove_port(self, name):
        """It stays in `ports` for as long as a table is bound to it."""
        with self.lock:
            self._ports_to_remove.add(name)
            self._remove_free_ports()

    def join(self, port, lag, announce=True):
        with self.lock:
            self.lag_of[port] = lag
            self._record()
            if announce:
                self.appl_db.hset(f"LAG_MEMBER_TABLE:{lag}:{port}", "status", "enabled")

    def leave(self, port):
        with self.lock:
            self.appl_db.delete(f"LAG_MEMBER_TABLE:{self.lag_of.pop(port)}:{port}")
            self._record()

    def _remove_free_ports(self):
        for name in sorted(self._ports_to_remove):
            if any(name in table.ports for table in self.tables.values()):
                continue
            if any(name in rule.get("IN_PORTS", "").split(",")
                   for table in self.tables.values() for rule in table.rules.values()):
                self.complaints.append(f"{name} was deleted under a rule that matches it")
            self._ports_to_remove.remove(name)
            self.ports.remove(name)
            self._record()
            self.state_db.delete(f"PORT_TABLE|{name}")

    # Starting and stopping.

    def start_cold(self):
        self.appl_db.flushdb()
        for key in self.state_db.keys("PORT_TABLE|*") + self.state_db.keys("ACL_*"):
            self.state_db.delete(key)
        with self.lock:
            self.types, self.tables = {}, {}
            self.record.flush()
            for entries in self.waiting.values():
                entries.clear()
        self.state_db.hset("WARM_RESTART_TABLE|orchagent", "restore_count", 0)
        for name in self.ports:
            self.add_port(name)
        for port, lag in self.lag_of.items():
            self.join(port, lag)
        self.appl_db.hset("PORT_TABLE:PortInitDone", "lanes", 0)
        self.resume()

    def stop_cold(self):
        self.freeze()
        self.appl_db.delete("PORT_TABLE:PortInitDone")

    def begin_warm_start(self):
        self.state_db.hset("WARM_RESTART_TABLE|orchagent",
                           mapping={"restore_count": 1, "state": "initialized"})
        for name in self.ports:
            self.add_port(name)

    def finish_warm_start(self):
        """Rebuilds everything from the rows in APPL_DB, and then makes the ASIC match. Returns
        whether that left the ASIC as it was."""
        with self.lock:
            kept, self.types, self.tables = self.tables, {}, {}
            promises, self._promises = self._promises, []
            self._is_restoring = True
            for table, entries in self.waiting.items():
                for key in self.appl_db.keys(f"{table}:*"):
                    entries[key.split(":", 1)[1]] = self.appl_db.hgetall(key)
            self._work()
            self._promises = promises
            self._is_restoring = False
            self._record()
            if self.has_waiting_entries():
                self.complaints.append("the warm restore failed")
            unchanged = self.tables == kept
        self.state_db.hset("WARM_RESTART_TABLE|orchagent", "state", "reconciled")
        self.resume()
        return unchanged

    def freeze(self):
        if self._thread:
            self._stopping.set()
            self._thread.join()
            self._thread = None

    def resume(self):
        self._stopping.clear()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def _run(self):
        """After the first look, it takes from a queue only when woken on that queue's channel."""
        try:
            with contextlib.closing(self.appl_db.pubsub()) as channels:
                # Each confirmation of a subscription causes that first look.
                channels.subscribe(FLUSHES, *(f"{table}_CHANNEL@0" for table in self.waiting))
                while not self._stopping.is_set():
                    message = channels.get_message(timeout=0.1)
                    with self.lock:
                        if message:
                            self._hear(message)
                        self._work()
        except Exception as error:
            self.complaints.append(f"the stand-in died: {error!r}")

    def _hear(self, message):
        if message["channel"] != FLUSHES:
            self._take(message["channel"].removesuffix("_CHANNEL@0"))
        elif message["type"] == "message":
            scope, port = json.loads(message["data"])
            if scope != "PORT" or port not in self.ports:
                self.complaints.append(f"a flush of {scope} {port}")
            self.flushes.append((port, self.drops(port)))

    # Entries.

    def _take(self, table):
        while batch := self.appl_db.eval(TAKE, 0, table):
            for name, words in batch:
                self.taken.append((table, name, "SET" if words else "DEL"))
                self.waiting[table][name] = dict(zip(map(str.upper, words[::2]), words[1::2]))

    def _work(self):
        """Each handler returns whether it has finished with the entry."""
        handlers = {TYPES: (self._set_type, self._delete_type),
                    TABLES: (self._set_table, self._delete_table),
                    RULES: (self._set_rule, self._delete_rule)}
        for table, (set_entry, delete_entry) in handlers.items():
            for name, fields in list(self.waiting[table].items()):
                if set_entry(name, fields) if fields else delete_entry(name):
                    del self.waiting[table][name]
                self._remove_free_ports()
                if not all(promise() for promise in self._promises):
                    self.complaints.append(f"a promise was broken by {table}:{name}")

    def _answer(self, table, name, status):
        self._record()
        key = f"{table}|{name.replace(':', '|')}"
        if status is None:
            self.state_db.delete(key)
        elif self.state_db.hget(key, "status") != status:
            self.state_db.hset(key, "status", status)
        return not (status or "").startswith("Pending")

    def _set_type(self, name, fields):
        allowed = {"MATCHES": MATCHES, "ACTIONS": {"PACKET_ACTION", "COUNTER"},
                   "BIND_POINTS": {"PORT", "PORTCHANNEL"}}
        lists = {key: set(value.split(",")) for key, value in fields.items()}
        if name in self.types or not all(words <= allowed.get(key, set())
                                         for key, words in lists.items()):
            self.complaints.append(f"the type {name} is malformed, or exists")
        elif not self.loses_types:
            self.types[name] = lists["MATCHES"]
        return True

    def _delete_type(self, name):
        if any(self.appl_db.hget(key, "TYPE") == name for key in self.appl_db.keys(f"{TABLES}:*")):
            self.complaints.append(f"the type {name} was deleted before its tables")
        self.types.pop(name, None)
        return True

    def _set_table(self, name, fields):
        if fields.get("TYPE") not in self.types:
            if not self.loses_types:
                self.complaints.append(f"the table {name} came before its type")
            return False
        ports = set(fields.get("PORTS", "").split(",")) - {""}
        stage = fields.get("STAGE", "INGRESS").upper()
        if (set(fields) - {"TYPE", "STAGE", "PORTS", "POLICY_DESC"} or ports & set(self.lag_of)
                or stage not in STAGES):
            return self._answer(TABLES, name, "Inactive")

        if name not in self.tables:
            if len(self.tables) >= self.table_room:
                return self._answer(TABLES, name, "Pending creation")
            self.tables[name] = Table(self.types[fields["TYPE"]], stage)
        self._bind(name, self.tables[name], ports)
        return self._answer(TABLES, name, "Active")

    def _bind(self, name, table, ports):
        if (table.ports - ports) & set(self.lag_of):
            self.complaints.append(f"a LAG member was taken off {name}, whose deletion now aborts")
        table.bound &= ports
        for point in sorted(ports - table.ports):
            if len(groups_of(self.tables) | {(table.stage, point)}) <= self.group_room:
                table.bound.add(point)
            elif not self.survives_failed_binding:
                self.complaints.append(f"orchagent aborted: no ACL group for {point}")
        table.ports = ports

    def _delete_table(self, name):
        if self.appl_db.keys(f"{RULES}:{name}:*"):
            self.complaints.append(f"the table {name} was deleted before its rules")
        self.tables.pop(name, None)
        return self._answer(TABLES, name, None)

    def _set_rule(self, name, fields):
        table_name, rule = name.split(":")  # A second colon breaks `show acl`.
        table = self.tables.get(table_name)
        if not table:
            self.complaints.append(f"the rule {name} came before its table")
            return False
        matches = set(fields) - {"PRIORITY", "PACKET_ACTION"}
        if not (matches and matches <= table.matches
                and 1 <= int(fields.get("PRIORITY", 0)) <= 16000
                and fields.get("PACKET_ACTION") in ("FORWARD", "DROP", "COPY")
                and all(set(fields[match].split(",")) <= self.ports
                        for match in matches & {"IN_PORTS", "OUT_PORTS"})):
            return self._answer(RULES, name, "Inactive")
        if fields["PACKET_ACTION"] not in self.packet_actions:
            return self._answer(RULES, name, "Pending creation")

        if rule in table.rules:
            self.complaints.append(f"the rule {name} was written again, which lifts it briefly")
        elif sum(len(table.rules) for table in self.tables.values()) >= self.rule_room:
            return self._answer(RULES, name, "Pending creation")
        table.rules[rule] = fields
        return self._answer(RULES, name, "Active")

    def _delete_rule(self, name):
        table_name, rule = name.split(":")
        if self.cannot_remove_rules:
            return self._answer(RULES, name, "Pending removal")
        if table_name in self.tables:
            self.tables[table_name].rules.pop(rule, None)
        return self._answer(RULES, name, None)

    def submit(self, table, name, **fields):
        """Writes an entry as another program would."""
        with self.appl_db.pipeline() as transaction:
            transaction.sadd(f"{table}_KEY_SET", name)
            transaction.hset(f"_{table}:{name}", mapping=fields)
            transaction.publish(f"{table}_CHANNEL@0", "G")
            transaction.execute()
