"""dldporchd's ACLs, against a stand-in for orchagent."""

import pytest

from lab import holds, wait_for
from lab.traffic import is_sealed
from support.sonic_box import boxes, failure, is_dormant
from support.sonic_swss import RULES, TABLES, TYPES

LAG = "PortChannel1"


@pytest.fixture
def box(lab):
    with boxes(lab) as make:
        yield make()


@pytest.mark.smoke
def test_block_and_recovery(lab, box):
    bad, good = box.boot("Ethernet0", "Ethernet4")
    swss = box.swss
    with swss.always(lambda: swss.punts(bad.name) and swss.punts(good.name)
                     and not swss.drops(good.name)):
        before = len(swss.taken)
        box.block(bad)
        assert swss.taken[before:] == [(RULES, "DLDPORCHD_DROP_A:BLOCK_Ethernet0", "SET")]
        assert is_dormant(bad) and is_sealed(lab, bad)

        box.mend(bad)
        wait_for(bad.is_two_way)
        assert not swss.drops(bad.name) and not swss.has_waiting_entries()


def test_punt_setting(box):
    box.switch.configure(punt="none")
    port, = box.boot("Ethernet0")
    swss = box.swss
    assert [table.rules for table in swss.tables.values()] == [{}]
    box.block(port)

    with swss.always(lambda: swss.drops(port.name)):
        box.switch.configure(punt="acl")
        wait_for(lambda: swss.punts(port.name))
        box.switch.configure(punt="none")
        wait_for(lambda: not box.switch.appl_db.keys("*PUNT*")
                 and not box.switch.appl_db.keys("*DLDP_FRAMES"))
        wait_for(port.is_blocked)


def test_ports_come_and_go_without_disturbing_the_rest(box):
    first, = box.boot("Ethernet0")
    swss = box.swss
    box.block(first)
    with swss.always(lambda: swss.drops(first.name) and swss.punts(first.name)):
        second = box.add_port("Ethernet4")
        wait_for(second.is_two_way)
        assert swss.punts(second.name)
        assert "DEL" not in {operation for _, _, operation in swss.taken}
        second.configure(admin_mode="disabled")
        wait_for(lambda: swss.bindings() == [["Ethernet0"]] * 2)

    box.switch.configure(admin_mode="disabled")
    wait_for(lambda: not box.acl_keys())
    assert not swss.tables and not swss.types


def test_lag_members_are_bound_through_their_lag(box):
    box.swss.lag_of.update(Ethernet0=LAG, Ethernet4=LAG)
    bad, good = box.boot("Ethernet0", "Ethernet4")
    assert box.swss.bindings() == [[LAG]] * 2
    box.block(bad)
    assert not box.swss.drops(good.name)


def test_joining_moving_and_leaving_a_lag(box):
    mover, bystander = box.boot("Ethernet0", "Ethernet4")
    swss = box.swss
    box.block(mover)
    box.block(bystander)

    def settles_on(bind_point):
        wait_for(lambda: swss.bindings() == [sorted([bind_point, bystander.name])] * 2
                 and swss.drops(mover.name) and swss.punts(mover.name) and mover.is_blocked())

    with swss.always(lambda: swss.drops(bystander.name) and swss.punts(bystander.name)):
        box.join(mover, LAG)
        settles_on(LAG)
        box.leave(mover)
        box.join(mover, "PortChannel2")
        settles_on("PortChannel2")
        box.leave(mover)
        settles_on(mover.name)


def test_many_ports_join_one_after_another(box):
    bystander, *members = box.boot(*(f"Ethernet{4 * number}" for number in range(5)))
    swss = box.swss
    box.block(bystander)
    with swss.always(lambda: swss.drops(bystander.name) and swss.punts(bystander.name)):
        for member in members:
            # While the copy that the last one caused is still being built.
            before = len(swss.taken)
            box.join(member, LAG)
            wait_for(lambda: len(swss.taken) > before)
        wait_for(lambda: swss.bindings() == [[bystander.name, LAG]] * 2)


def test_refused_update_leaves_blocks_in_place(box):
    """orchagent has put a port in a LAG, and APPL_DB does not show it yet."""
    blocked, = box.boot("Ethernet0")
    swss = box.swss
    box.block(blocked)
    with swss.always(lambda: swss.drops(blocked.name) and swss.punts(blocked.name)):
        swss.join("Ethernet4", LAG, announce=False)
        member = box.add_port("Ethernet4")
        wait_for(lambda: "Inactive" in failure(member))
        box.join(member, LAG)
        wait_for(lambda: member.is_two_way() and blocked.is_blocked())
        wait_for(lambda: swss.bindings() == [[blocked.name, LAG]] * 2)


def test_no_room_for_a_second_copy(box):
    mover, first, second = box.boot("Ethernet0", "Ethernet4", "Ethernet8")
    swss = box.swss
    box.block(first)
    swss.table_room = 2
    box.join(mover, LAG)
    wait_for(lambda: "Pending creation" in failure(mover))

    # The old copy still takes blocks, and gives them up.
    box.block(second)
    with swss.always(lambda: swss.drops(second.name)):
        box.mend(first)
        wait_for(first.is_two_way)
        assert not swss.drops(first.name)
        swss.table_room = 3
        wait_for(lambda: mover.is_forwarding() and len(swss.tables) == 2)
    assert swss.punts(mover.name)


def test_breakout_of_a_blocked_port(lab, box):
    parent, other = box.boot("Ethernet0", "Ethernet4")
    swss = box.swss
    box.block(parent)
    with swss.always(lambda: swss.punts(other.name)):
        swss.remove_port(parent.name)
        assert parent.name in swss.ports
        # Its DLDP_PORT entry is left behind, which must not hold the port either.
        box.switch.config_db.delete("PORT|Ethernet0")
        wait_for(lambda: parent.name not in swss.ports)
        assert not [key for key in box.acl_keys() if parent.name in key]
        lab.plant.unplug(parent)

        child = box.add_port("Ethernet2")
        box.wait_until_good(child)
        box.block(child)

        # The old name comes back, and its fibre is still cut.
        lab.plant.plug([parent])
        box.switch.write("PORT|Ethernet0", index=1)
        swss.add_port(parent.name)
        wait_for(lambda: swss.drops(parent.name) and swss.punts(parent.name))


def test_refused_block_is_withdrawn_and_retried(lab, box):
    port, other = box.boot("Ethernet0", "Ethernet4")
    swss = box.swss
    swss.rule_room = 2
    box.cut(port)
    assert "BLOCK_Ethernet0: Pending creation" in wait_for(lambda: failure(port))
    wait_for(lambda: not swss.has_waiting_entries())
    assert is_sealed(lab, port) and other.is_forwarding()

    swss.rule_room = 3
    wait_for(port.is_blocked)
    assert swss.drops(port.name) and port.enforcement()["error"] == ""


def test_missing_acknowledgement(box):
    box.swss.loses_types = True
    port = box.add_port("Ethernet0")
    box.boot()
    wait_for(lambda: "did not acknowledge ACL table" in failure(port))
    wait_for(lambda: (TABLES, "DLDPORCHD_DROP_A", "DEL") in box.swss.taken)

    box.swss.loses_types = False
    wait_for(port.is_forwarding, timeout=90)
    assert box.swss.punts(port.name) and not box.swss.has_waiting_entries()


def test_orchagent_stops_reading(box):
    port, = box.boot("Ethernet0")
    box.swss.freeze()
    box.cut(port)
    wait_for(lambda: "has not read ACL rule" in failure(port))
    assert is_dormant(port)

    box.swss.resume()
    wait_for(port.is_blocked)
    assert box.swss.drops(port.name)


def test_block_that_cannot_be_removed(box):
    port, = box.boot("Ethernet0")
    box.block(port)
    box.swss.cannot_remove_rules = True
    box.mend(port)
    wait_for(lambda: "Pending removal" in failure(port))

    box.swss.cannot_remove_rules = False
    wait_for(port.is_forwarding)
    assert not box.swss.drops(port.name)


def test_restart_writes_nothing(box):
    box.swss.lag_of["Ethernet4"] = LAG
    blocked, good = box.boot("Ethernet0", "Ethernet4")
    box.block(blocked)
    before = list(box.swss.taken)

    box.switch.orchd.kill()
    box.switch.state_db.delete(*box.switch.state_db.keys("DLDP_ENFORCE_TABLE|*"))
    box.switch.orchd.start()
    wait_for(lambda: blocked.is_blocked() and good.is_forwarding())
    holds(lambda: box.swss.taken == before, 2)


def test_release_removes_ours_and_nothing_else(box):
    port, = box.boot("Ethernet0")
    swss = box.swss
    ours = set(box.acl_keys())
    swss.submit(TYPES, "DLDP_TYPE", MATCHES="IN_PORTS", BIND_POINTS="PORT")
    wait_for(lambda: "DLDP_TYPE" in swss.types)
    for table in ("DLDP_DROP_A", "MUX"):
        swss.submit(TABLES, table, TYPE="DLDP_TYPE", PORTS=port.name)
        wait_for(lambda: table in swss.tables)
        swss.submit(RULES, f"{table}:BLOCK_Ethernet0", PRIORITY=5, IN_PORTS=port.name,
                    PACKET_ACTION="FORWARD")
        wait_for(lambda: box.switch.state_db.exists(f"{RULES}|{table}|BLOCK_Ethernet0"))
    theirs = set(box.acl_keys()) - ours
    box.block(port)

    box.switch.stop()
    assert swss.drops(port.name)
    box.switch.release()
    assert set(box.acl_keys()) == theirs
    assert sorted(swss.tables) == ["DLDP_DROP_A", "MUX"] and not is_dormant(port)


def test_release_withdraws_a_write_that_was_never_read(box):
    port, = box.boot("Ethernet0")
    box.swss.freeze()
    box.cut(port)
    wait_for(lambda: box.switch.appl_db.keys("_ACL_RULE_TABLE:*BLOCK*"))
    box.switch.stop()

    # It cannot finish without orchagent, and says so.
    result = box.switch.namespace.call(*box.switch.release_command())
    assert result.returncode != 0 and "could not release" in result.stderr
    assert not is_dormant(port)

    with box.swss.always(lambda: not box.swss.drops(port.name)):
        box.swss.resume()
        box.switch.release()
    assert box.acl_keys() == []
