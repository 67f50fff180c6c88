"""A block ends with the setting that caused it, or with the link that made it affordable."""

import pytest

from lab import wait_for
from support.gates import become_open, become_sealed, stay_open
from support.policy import change


@pytest.mark.parametrize("protocol, shutdown_mode", [("dldp", "auto"), ("dldp", "hybrid"),
                                                     ("udld", "auto")])
def test_turning_require_neighbor_off_ends_its_block(lab, protocol, shutdown_mode):
    port = lab.port(lab.switch("a"), "eth1")
    port.switch.enable(interval=1, protocol=protocol, shutdown_mode=shutdown_mode)
    port.enable(require_neighbor="true", initial_delay=1)
    become_sealed(lab, [port])
    port.configure(require_neighbor="false")
    become_open(lab, [port], 10)
    stay_open(lab, [port], 2)


def test_turning_require_neighbor_off_ends_no_other_block(lab, make_blocked_link):
    a, b = make_blocked_link(require_neighbor="true")
    for port in a, b:
        change(port, require_neighbor="false")
    with pytest.raises(AssertionError):
        become_open(lab, [b], 3)


def block_for_loss(lab, make_fast_link, **settings):
    """Only the first port has the limit and these settings. Returns the link that is blocked, and
    the one that stands in for it."""
    lossy = make_fast_link("Ethernet0")
    other = make_fast_link("Ethernet4", work_mode="normal")
    change(lossy[0], max_loss_percent=1, **settings)
    lab.plant.spoil(lossy[1], 25)  # Toward the first port, so that its Disable is not lost.
    wait_for(lambda: all(port.get("reason") == "lossy" for port in lossy), 120, poll=0.25)
    lab.plant.spoil(lossy[1], 0)
    become_sealed(lab, lossy)
    return lossy, other


# A clean link is released after 128 frames, which take 38 s.
BEFORE_IT_IS_CLEAN_S = 20


@pytest.mark.long
@pytest.mark.parametrize("shutdown_mode", ["auto", "hybrid"])
def test_a_lossy_link_returns_when_the_other_dies_with_its_carrier_up(lab, make_fast_link,
                                                                      shutdown_mode):
    lossy, other = block_for_loss(lab, make_fast_link, shutdown_mode=shutdown_mode)
    lab.plant.route({port: [] for port in other})
    become_open(lab, lossy, BEFORE_IT_IS_CLEAN_S)


@pytest.mark.long
def test_lifting_the_limit_ends_a_hybrid_block_for_loss(lab, make_fast_link):
    lossy, _ = block_for_loss(lab, make_fast_link, shutdown_mode="hybrid")
    lossy[0].configure(max_loss_percent=0)
    become_open(lab, lossy, BEFORE_IT_IS_CLEAN_S)
