"""The settings that a plan may choose. A new one takes one line of the table."""

from typing import Callable, NamedTuple, Optional, Sequence


class Setting(NamedTuple):
    # A value that is listed twice is chosen twice as often. The first is the plain one.
    values: Sequence
    # Given the settings of a link's ports: must they all have the same value?
    must_match: Optional[Callable] = None
    # A port says goodbye when this changes.
    says_goodbye: bool = False
    of_switch: bool = False


def always(_ends):
    return True


def with_classic_frames(ends):
    return any(end["extensions"] == "off" for end in ends)


def with_authentication(ends):
    return any(end["auth_mode"] != "none" for end in ends)


SETTINGS = {
    "admin_mode": Setting(["enabled"], says_goodbye=True),
    "protocol": Setting(["dldp", "dldp", "auto", "auto", "udld"], says_goodbye=True),
    "port_id": Setting(range(100, 10000), says_goodbye=True),
    "interval": Setting([1, 1, 1, 2], must_match=with_classic_frames),
    "fast_interval_ms": Setting([0, 0, 300, 300, 400]),
    "extensions": Setting(["auto", "auto", "auto", "off"]),
    "auth_mode": Setting(["none"] * 8 + ["md5", "hmac-sha256"], always, says_goodbye=True),
    "passkey": Setting(["one", "two"], must_match=with_authentication),
    "work_mode": Setting(["enhanced", "enhanced", "enhanced", "normal"]),
    "shutdown_mode": Setting(["auto", "auto", "auto", "hybrid", "manual"]),
    "disable_on": Setting(["all_neighbors", "all_neighbors", "any_neighbor"]),
    "require_neighbor": Setting(["false", "true"]),
    "initial_delay": Setting([10, 12]),
    "hold_time": Setting([300, 300, 14]),
    "delaydown": Setting([1, 3]),
    "flap_damping": Setting([0, 0, 3]),
    "max_loss_percent": Setting([0, 1]),
    "mass_failure_percent": Setting([0, 0, 25, 50], of_switch=True),
}


def is_accepted(settings):
    return (settings.get("auth_mode"), settings.get("extensions")) != ("hmac-sha256", "off")


def protocols(settings):
    """Those that a port may speak."""
    if settings["auth_mode"] != "none":
        return {"dldp"}
    return {"dldp", "udld"} if settings["protocol"] == "auto" else {settings["protocol"]}


def share_a_protocol(ends):
    """On a hub, two ports that prefer DLDP hear each other, and so leave one on UDLD alone."""
    spoken = [protocols(end) for end in ends]
    prefer_dldp = sum("dldp" in each for each in spoken)
    return prefer_dldp == len(ends) or prefer_dldp < 2 and all("udld" in each for each in spoken)


def mismatches(ends):
    """The names of the settings for which these ports drop each other's frames."""
    return [name for name, setting in SETTINGS.items()
            if setting.must_match and setting.must_match(ends)
            and len({end[name] for end in ends}) > 1]


def fresh_start(ends):
    """The protocol that these ports settle on, and each one's interval in ms."""
    if not all("dldp" in protocols(end) for end in ends):
        return "udld", [1000 * end["interval"] for end in ends]
    rates = [end["fast_interval_ms"] if end["extensions"] == "auto" else 0 for end in ends]
    return "dldp", [max(rates) if all(rates) else 1000 * end["interval"] for end in ends]
