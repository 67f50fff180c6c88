"""What syncd and CRM show of an ASIC: its objects in ASIC_DB, and the count of its ACL groups."""

import collections
import itertools

STAGES = ("INGRESS", "EGRESS")


def kind_of(bind_point):
    return "LAG" if bind_point.startswith("PortChannel") else "PORT"


def groups_of(tables):
    """A bind point has one group in each stage in which any table is bound to it."""
    return {(table.stage, point) for table in tables.values() for point in table.bound}


class AsicRecord:
    def __init__(self, asic_db, counters_db):
        self.asic_db, self.counters_db = asic_db, counters_db
        self._numbers = collections.defaultdict(itertools.count(1).__next__)
        self._written = {}

    def _oid(self, *identity):
        return f"oid:{self._numbers[identity]:#x}"

    def _entry(self, table, rule):
        fields = {"TABLE_ID": self._oid("ACL_TABLE", table),
                  "ACTION_PACKET_ACTION": f"SAI_PACKET_ACTION_{rule['PACKET_ACTION']}"}
        if "ETHER_TYPE" in rule:
            fields["FIELD_ETHER_TYPE"] = f"{int(rule['ETHER_TYPE'], 0)}&mask:0xffff"
        for match in rule.keys() & {"IN_PORTS", "OUT_PORTS"}:
            oids = [self._oid("PORT", port) for port in rule[match].split(",")]
            fields[f"FIELD_{match}"] = f"{len(oids)}:{','.join(oids)}"
        return fields

    def _objects(self, ports, lag_of, tables):
        """Yields the type, the identity and the attributes of each."""
        groups = groups_of(tables)
        for stage, point in groups:
            yield "ACL_TABLE_GROUP", (stage, point), {
                "ACL_STAGE": f"SAI_ACL_STAGE_{stage}",
                "ACL_BIND_POINT_TYPE_LIST": f"1:SAI_ACL_BIND_POINT_TYPE_{kind_of(point)}"}
        for point in {*ports, *lag_of.values(), *(point for _, point in groups)}:
            yield kind_of(point), (point,), {
                f"{stage}_ACL": self._oid("ACL_TABLE_GROUP", stage, point)
                if (stage, point) in groups else "oid:0x0" for stage in STAGES}
        for port in ports:
            yield "HOSTIF", (port,), {"NAME": port, "OBJ_ID": self._oid("PORT", port)}
        for port, lag in lag_of.items():
            yield "LAG_MEMBER", (lag, port), {"LAG_ID": self._oid("LAG", lag),
                                              "PORT_ID": self._oid("PORT", port)}
        for name, table in tables.items():
            for point in table.bound:
                yield "ACL_TABLE_GROUP_MEMBER", (name, point), {
                    "ACL_TABLE_ID": self._oid("ACL_TABLE", name),
                    "ACL_TABLE_GROUP_ID": self._oid("ACL_TABLE_GROUP", table.stage, point)}
            for rule, fields in table.rules.items():
                yield "ACL_ENTRY", (name, rule), self._entry(name, fields)

    def write(self, ports, lag_of, tables):
        rows = {f"ASIC_STATE:SAI_OBJECT_TYPE_{kind}:{self._oid(kind, *identity)}":
                {f"SAI_{kind}_ATTR_{name}": value for name, value in attributes.items()}
                for kind, identity, attributes in self._objects(ports, lag_of, tables)}
        for key, row in rows.items():
            if self._written.get(key) != row:
                self.asic_db.hset(key, mapping=row)
        for key in self._written.keys() - rows.keys():
            self.asic_db.delete(key)
        self._written = rows

    def report(self, tables, group_room, counters=("used", "available")):
        """CRM's poll. All groups come from one pool."""
        groups = groups_of(tables)
        for counter, stage, kind in itertools.product(counters, STAGES, ("PORT", "LAG")):
            used = sum((group[0], kind_of(group[1])) == (stage, kind) for group in groups)
            self.counters_db.hset(f"CRM:ACL_STATS:{stage}:{kind}", f"crm_stats_acl_group_{counter}",
                                  used if counter == "used" else group_room - len(groups))
        if "available" in counters:
            self.report_routes()

    def report_routes(self):
        """The end of a poll, and all of it on an ASIC that does not count its groups."""
        self.counters_db.hset("CRM:STATS", "crm_stats_ipv4_route_available", 100000)

    def flush(self):
        self._written = {}
        self.asic_db.flushdb()
        for key in self.counters_db.keys("CRM:*"):
            self.counters_db.delete(key)
