"""UDLD on SONiC, which traps it by itself."""

import pytest

from lab import wait_for
from support.sonic_box import MARKER, boxes, punt_of


@pytest.fixture
def box(lab):
    with boxes(lab) as make:
        yield make()


def test_udld_works_where_the_asic_refuses_our_punt(box):
    box.swss.packet_actions.remove("COPY")
    port = box.add_port("Ethernet0")
    far_end = box.far_end[port]
    box.switch.config_db.set(MARKER, 1)
    box.swss.start_cold()
    box.switch.start()
    wait_for(lambda: punt_of(port) == "refused")

    box.switch.configure(egress_block="true")
    for end in port, far_end:
        end.configure(protocol="udld", interval=1)
    wait_for(lambda: port.is_two_way() and far_end.is_two_way())
    assert not [key for key in box.acl_keys() if "PUNT" in key]

    box.block(port)
    assert box.swss.drops(port.name) and box.swss.sends(port.name)
    box.mend(port)
    wait_for(port.is_two_way)
    assert not box.swss.drops(port.name)


def test_the_budget_warning_knows_udlds_policer(box):
    box.swss.group_room = 200
    box.boot("Ethernet0")

    def detail():
        return box.switch.state_db.hget("DLDP_GLOBAL_TABLE|GLOBAL", "warning_detail")

    for port in box.lab.ports(box.switch, [f"Ethernet{number}" for number in range(1, 102)]):
        box.switch.write(f"PORT|{port.name}", index=1, admin_status="up")
        box.swss.add_port(port.name)
        port.enable(protocol="udld")
    wait_for(lambda: "UDLD ports need 101 frames a second" in detail())
    assert detail().endswith("allows 100")
    box.switch.config_db.delete("DLDP_PORT|Ethernet1")
    wait_for(lambda: not detail())
