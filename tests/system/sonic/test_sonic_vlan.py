"""What a VLAN port needs beyond the ingress drop: no learnt MACs."""

import pytest

from lab import wait_for
from support.sonic_box import boxes, failure


@pytest.fixture
def box(lab):
    with boxes(lab) as make:
        yield make()


def test_macs_are_flushed_once_the_drop_is_in_force(box):
    port, _ = box.boot("Ethernet0", "Ethernet4")
    swss = box.swss
    swss.rule_room = 2
    box.cut(port)
    wait_for(lambda: failure(port))
    assert swss.flushes == []

    swss.rule_room = 3
    wait_for(lambda: swss.flushes)
    box.mend(port)
    box.wait_until_good(port)
    assert swss.flushes == [(port.name, True)]
    box.block(port)
    wait_for(lambda: swss.flushes == [(port.name, True)] * 2)
