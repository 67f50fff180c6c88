"""Nothing that we write aborts orchagent, or fails its warm restore. The stand-in checks."""

import pytest

from lab import holds, wait_for
from support.cli import diagnosis
from support.sonic_box import boxes, failure, punt_of
from support.sonic_swss import TABLES

LAG = "PortChannel1"
NO_GROUP = "acl: the ASIC has no ingress ACL group left for the port"


@pytest.fixture
def box(lab):
    with boxes(lab) as make:
        yield make()


def stored_ports(box):
    database = box.switch.appl_db
    return {port for key in database.keys(f"{TABLES}:*")
            for port in (database.hget(key, "PORTS") or "").split(",")} - {""}


def restart_warm(swss):
    """The check fails while an entry waits, and is tried again."""
    def freezes():
        swss.freeze()
        if not swss.has_waiting_entries():
            return True
        swss.resume()

    wait_for(freezes)
    swss.begin_warm_start()
    swss.finish_warm_start()


def limit_groups(box, count):
    """For a box that has not booted."""
    box.swss.group_room = count
    box.switch.config_db.set("CONFIG_DB_INITIALIZED", 1)
    box.swss.start_cold()
    box.swss.report_room()
    box.switch.start()


def test_port_is_disabled_and_joins_a_lag_while_orchagent_is_busy(box):
    mover, blocked = box.boot("Ethernet0", "Ethernet4")
    swss = box.swss
    box.block(blocked)
    with swss.always(lambda: swss.drops(blocked.name) and swss.punts(blocked.name)):
        swss.freeze()
        mover.configure(admin_mode="disabled")
        wait_for(lambda: box.switch.appl_db.keys(f"_{TABLES}:*"))
        box.join(mover, LAG)
        swss.resume()
        wait_for(lambda: swss.bindings() == [[blocked.name]] * 2)
    box.switch.configure(admin_mode="disabled")
    wait_for(lambda: not box.acl_keys())


def test_without_room_a_disabled_port_stays_bound_and_the_rest_works(box):
    disabled, parent, other = box.boot("Ethernet0", "Ethernet4", "Ethernet8")
    swss = box.swss
    swss.table_room = 2
    with swss.always(lambda: swss.punts(disabled.name) and swss.punts(other.name)):
        disabled.configure(admin_mode="disabled")
        wait_for(lambda: swss.writes_of("DLDPORCHD_DROP_B"))
        new = box.add_port("Ethernet12")
        box.wait_until_good(new)
        box.block(new)

        swss.remove_port(parent.name)
        box.switch.config_db.delete("PORT|Ethernet4")
        wait_for(lambda: parent.name not in swss.ports)
    swss.table_room = 3
    wait_for(lambda: swss.bindings() == [[new.name, other.name]] * 2)


def test_port_without_an_acl_group_is_not_bound(box):
    limit_groups(box, 2)
    first, second = box.add_port("Ethernet0"), box.add_port("Ethernet4")
    box.wait_until_good(first, second)
    third = box.add_port("Ethernet8")
    assert wait_for(lambda: failure(third)) == NO_GROUP
    assert punt_of(third) == "refused"
    assert "punt none" not in diagnosis(third, "the ASIC does not pass DLDP frames")
    box.block(first)

    # Halfway through its next report, CRM shows two groups used and two available.
    box.swss.report_room(counters=["used"])
    holds(lambda: failure(third), 1)
    box.swss.report_room()

    second.configure(admin_mode="disabled")
    wait_for(third.is_two_way)


def test_ports_enabled_together_share_the_last_groups(box):
    ports = [box.add_port(f"Ethernet{4 * number}") for number in range(5)]
    limit_groups(box, 3)
    wait_for(lambda: sorted(map(failure, ports)) == [""] * 3 + [NO_GROUP] * 2
             and sum(port.is_two_way() for port in ports) == 3)


def test_ports_enabled_while_others_are_being_bound(lab, box):
    limit_groups(box, 30)
    ports = lab.ports(box.switch, [f"Ethernet{number}" for number in range(34)])
    for port in ports:
        box.switch.write(f"PORT|{port.name}", index=1)
        box.swss.add_port(port.name)
        port.enable()
        box.swss.report_room()
    wait_for(lambda: sum(box.swss.punts(port.name) for port in ports) == 30)
    wait_for(lambda: sorted(map(failure, ports)) == [""] * 30 + [NO_GROUP] * 4)


def test_group_that_is_seen_only_in_its_ports_row_is_counted(box):
    limit_groups(box, 1)
    first = box.add_port("Ethernet0")
    box.wait_until_good(first)
    asic_db = box.swss.record.asic_db
    asic_db.delete(*asic_db.keys("*_ACL_TABLE_GROUP:*"))
    second = box.add_port("Ethernet4")
    assert wait_for(lambda: failure(second)) == NO_GROUP


def test_nothing_is_bound_before_crm_has_counted(box):
    box.switch.write("CRM|Config", polling_interval=300)
    box.swss.group_room = 1
    ports = box.add_port("Ethernet0"), box.add_port("Ethernet4")
    box.boot()
    wait_for(lambda: all("CRM has yet to count" in failure(port) for port in ports))
    assert box.acl_keys() == []
    assert "polling interval" in diagnosis(ports[0], "it waits for the ASIC")

    box.swss.report_room()
    wait_for(lambda: sorted(map(failure, ports)) == ["", NO_GROUP]
             and any(port.is_two_way() for port in ports))


def test_asic_that_does_not_count_its_groups_is_waited_for_once(box):
    box.switch.write("CRM|Config", polling_interval=300)
    port = box.add_port("Ethernet0")
    box.boot()
    wait_for(lambda: failure(port))
    box.swss.record.report_routes()
    box.wait_until_good(port)

    box.switch.stop()
    box.swss.stop_cold()
    box.swss.start_cold()
    box.switch.start()
    wait_for(lambda: box.swss.punts(port.name))


def test_the_room_is_remembered_until_crm_reports_again(box):
    limit_groups(box, 1)
    ports = box.add_port("Ethernet0"), box.add_port("Ethernet4")

    def one_is_bound():
        return (sorted(map(failure, ports)) == ["", NO_GROUP]
                and any(box.swss.punts(port.name) for port in ports))

    wait_for(one_is_bound)
    box.switch.stop()
    box.swss.stop_cold()
    box.swss.start_cold()
    box.switch.start()
    wait_for(one_is_bound)


def test_port_joins_a_lag_when_no_group_is_free(box):
    limit_groups(box, 2)
    mover, other = box.add_port("Ethernet0"), box.add_port("Ethernet4")
    box.wait_until_good(mover, other)
    with box.swss.always(lambda: box.swss.punts(other.name)):
        box.join(mover, LAG)
        wait_for(lambda: box.swss.punts(mover.name) and mover.is_two_way())


def test_active_table_that_is_not_bound_is_no_block(box):
    """The ASIC does not count its groups, and orchagent outlives the failure."""
    box.switch.configure(punt="none")
    box.boot("Ethernet0")
    box.swss.group_room, box.swss.survives_failed_binding = 1, True
    port = box.add_port("Ethernet4")
    box.wait_until_good(port)
    box.cut(port)
    rule = "ACL_RULE_TABLE|DLDPORCHD_DROP_A|BLOCK_Ethernet4"
    wait_for(lambda: box.switch.state_db.hget(rule, "status") == "Active")
    holds(lambda: not port.is_blocked(), 2)
    assert "not bound in ASIC_DB" in wait_for(lambda: failure(port))
    assert box.swss.flushes == []


def test_warm_restart_after_a_join_without_room_for_a_spare_table(box):
    mover, blocked = box.boot("Ethernet0", "Ethernet4")
    swss = box.swss
    box.block(blocked)
    swss.table_room = 2
    with swss.always(lambda: swss.drops(blocked.name) and swss.punts(blocked.name)):
        box.join(mover, LAG)
        wait_for(lambda: failure(mover) and stored_ports(box) == {blocked.name})

        # A new dldporchd must know that orchagent still has the port in those tables.
        box.switch.orchd.kill()
        box.switch.orchd.start()
        before = swss.writes_of("DLDPORCHD_DROP_B")
        wait_for(lambda: swss.writes_of("DLDPORCHD_DROP_B") > before + 1)

        restart_warm(swss)
        swss.table_room = 3
        wait_for(lambda: swss.bindings() == [[blocked.name, LAG]] * 2)


def test_warm_restart_after_a_join_while_we_are_stopped(box):
    mover, other, blocked = box.boot("Ethernet0", "Ethernet4", "Ethernet8")
    swss = box.swss
    box.block(blocked)
    with swss.always(lambda: swss.drops(blocked.name) and swss.punts(blocked.name)):
        box.switch.stop()
        assert swss.punts(other.name)
        box.join(mover, LAG)
        restart_warm(swss)
        box.switch.start()
        wait_for(lambda: swss.bindings() == [[other.name, blocked.name, LAG]] * 2)
        box.wait_until_good(mover, other)


def test_stopping_and_starting_needs_no_spare_table(box):
    port, = box.boot("Ethernet0")
    swss = box.swss
    with swss.always(lambda: swss.punts(port.name)):
        box.switch.stop()
        assert stored_ports(box) == set()
        box.switch.start()
        wait_for(lambda: stored_ports(box) == {port.name} and port.is_two_way())
    assert not swss.writes_of("DLDPORCHD_DROP_B")


def test_warm_restart_of_swss_that_stops_us_unbinds_nothing(box):
    box.boot("Ethernet0")
    box.switch.state_db.hset("WARM_RESTART_ENABLE_TABLE|swss", "enable", "true")
    box.switch.orchd.kill()
    box.switch.state_db.delete("DLDP_ENFORCE_TABLE|Ethernet0")
    box.switch.orchd.start()
    wait_for(lambda: box.switch.state_db.hget("DLDP_ENFORCE_TABLE|Ethernet0", "punt") == "ready")
    box.swss.freeze()
    box.switch.stop()
    box.swss.begin_warm_start()
    assert box.swss.finish_warm_start()


def test_teamd_reports_a_member_after_we_have_started(box):
    box.swss.table_room = 2
    box.switch.write(f"PORTCHANNEL_MEMBER|{LAG}|Ethernet0", NULL="NULL")
    member = box.add_port("Ethernet0")
    box.boot("Ethernet4")
    assert stored_ports(box) == {"Ethernet4", LAG}
    assert "teamd has not put it in" in wait_for(lambda: failure(member))

    box.swss.join(member.name, LAG)
    box.wait_until_good(member)
    restart_warm(box.swss)
    assert box.swss.punts(member.name)
