"""What `dldporchd --release` does to the verdicts in STATE_DB."""

from lab import holds, wait_for


def test_release_leaves_no_verdict_to_block_the_port_again(lab, make_blocked_link):
    a, b = make_blocked_link()
    a.switch.stop()
    b.switch.stop()
    b.switch.release()
    tables = {key.partition("|")[0] for key in b.switch.state_db.keys("*")}
    assert tables == {"DLDP_CONFIG_STATUS_TABLE", "DLDP_HISTORY_TABLE"}

    b.switch.start()
    wait_for(b.is_forwarding)
    holds(lambda: b.link()["operstate"] == "UP", 2)


def test_release_leaves_the_verdicts_of_a_running_dldpsyncd(make_blocked_link):
    _, b = make_blocked_link()
    b.switch.orchd.stop()
    b.switch.syncd.pause()  # So that it could not put the row back.
    result = b.switch.namespace.call(*b.switch.release_command())
    assert result.returncode == 0 and "dldpsyncd is running" in result.stderr
    assert b.get("dldp_down") == "true" and not b.enforcement()

    b.switch.syncd.resume()
    b.switch.orchd.start()
    wait_for(b.is_blocked)


def test_release_does_not_depend_on_a_frozen_redis(make_blocked_link):
    _, b = make_blocked_link()
    b.switch.stop()
    b.switch.redis.pause()
    result = b.switch.namespace.call(*b.switch.release_command())
    assert result.returncode == 0 and "could not erase the verdicts" in result.stderr
    assert b.link()["operstate"] == "UP"
