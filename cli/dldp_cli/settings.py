"""Every setting, as dldpmgrd knows it. A test holds this against `dldpmgrd --describe-settings`."""

import dataclasses
import re
from typing import Mapping, Optional

from .text import printable

GLOBAL = "GLOBAL"
GLOBAL_TABLE = "DLDP"
PORT_TABLE = "DLDP_PORT"
ACCEPT_KEY_TABLE = "DLDP_ACCEPT_KEY"

CLASSIC_KEY_MAX = 16
KEY_MAX = 64

MAC_SHAPES = ("xx:xx:xx:xx:xx:xx", "xx-xx-xx-xx-xx-xx", "xxxx-xxxx-xxxx", "xxxx.xxxx.xxxx",
              "xxxxxxxxxxxx")


def fold(word: str) -> str:
    """Words are compared without regard to case, or to '-' against '_'."""
    return word.lower().replace("_", "-")


def size(secret: str) -> int:
    return len(secret.encode(errors="surrogateescape"))


@dataclasses.dataclass(frozen=True)
class Setting:
    name: str
    type: str  # choice, number, mac or secret.
    help: str
    default: Optional[str] = None
    tables: tuple[str, ...] = (GLOBAL_TABLE, PORT_TABLE)
    # Each word, and its other spellings.
    choices: Mapping[str, str] = dataclasses.field(default_factory=dict)
    min: int = 0
    max: int = 0
    zero_too: bool = False
    unit: str = ""

    @property
    def command(self) -> str:
        return "accept-key" if ACCEPT_KEY_TABLE in self.tables else fold(self.name)

    @property
    def allowed(self) -> str:
        if self.type == "choice":
            return ", ".join(self.choices)
        if self.type == "mac":
            return "a multicast MAC address, such as 01:0f:e2:00:00:01"
        if self.type == "secret":
            return (f"1 to {CLASSIC_KEY_MAX} bytes, or up to {KEY_MAX} for hmac-sha256, "
                    "without control characters or double quotes")
        limits = f"{self.min} to {self.max} {self.unit}".strip()
        return f"{limits}, or 0 for off" if self.zero_too else limits

    def parse(self, text: str) -> Optional[str]:
        """The form in which the value is stored, or None if it is not allowed."""
        if self.type == "secret":
            good = self.min <= size(text) <= self.max and not re.search(r'[\0-\x1f\x7f"]', text)
            return text if good else None
        word = text.strip(" \t\r\n")
        if self.type == "choice":
            return next((choice for choice, also in self.choices.items()
                         if fold(word) in fold(f"{choice} {also}").split()), None)
        if self.type == "mac":
            return _multicast_mac(word.lower())
        if not re.fullmatch(r"[0-9]{1,31}", word):
            return None
        value = int(word)
        return str(value) if self.min <= value <= self.max or self.zero_too and not value else None

    def complaint(self, text: str) -> str:
        shown = "not usable" if self.type == "secret" else f'"{printable(text[:40])}"'
        return f"{self.name} is {shown}; allowed: {self.allowed}"


def _multicast_mac(word: str) -> Optional[str]:
    if "x" in word or re.sub(r"[0-9a-f]", "x", word) not in MAC_SHAPES:
        return None
    octets = bytes.fromhex(re.sub(r"[:.-]", "", word))
    return octets.hex(":") if octets[0] & 1 and octets != b"\xff" * 6 else None


ADMIN_MODE = Setting(
    "admin_mode", "choice", "Turn DLDP on or off", "disabled",
    choices={"disabled": "disable off false no 0", "enabled": "enable on true yes 1"})
AUTH_MODE = Setting(
    "auth_mode", "choice", "Set how frames are authenticated", "none",
    choices={"none": "", "simple": "", "md5": "", "sha256": "sha sha-256",
             "hmac-sha256": "hmac-sha-256"})
PASSKEY = Setting("passkey", "secret", "Set the authentication key", min=1, max=KEY_MAX)
ACCEPT_KEY = Setting("passkey", "secret", "Accept a second key, during a key change",
                     tables=(ACCEPT_KEY_TABLE,), min=1, max=KEY_MAX)

SETTINGS = (
    ADMIN_MODE,
    Setting("interval", "number", "Set the time between Advertisements", "5",
            min=1, max=100, unit="seconds"),
    Setting("work_mode", "choice", "Choose whether silence is a fault (enhanced)", "enhanced",
            choices={"normal": "", "enhanced": "enhance"}),
    Setting("shutdown_mode", "choice", "Choose who blocks and releases a port", "auto",
            choices={"auto": "automatic", "manual": "", "hybrid": ""}),
    Setting("delaydown", "number", "Set how long neighbors outlast carrier loss", "1",
            min=1, max=5, unit="seconds"),
    AUTH_MODE,
    PASSKEY,
    Setting("disable_on", "choice", "Choose which neighbors must fail, on a hub", "all_neighbors",
            choices={"all_neighbors": "all all_neighbours", "any_neighbor": "any any_neighbour"}),
    Setting("require_neighbor", "choice", "Block a port that has no two-way neighbor", "false",
            choices={"false": "disabled disable off no 0", "true": "enabled enable on yes 1"}),
    Setting("initial_delay", "number", "Set how long require-neighbor waits at first", "10",
            max=300, unit="seconds"),
    Setting("dst_mac", "mac", "Set the destination address of our frames", "01:0f:e2:00:00:01"),
    Setting("extensions", "choice", "Offer the protocol extensions to neighbors", "auto",
            choices={"off": "disabled disable false no", "auto": "enabled enable on true yes"}),
    Setting("fast_interval_ms", "number", "Set the interval for fast detection", "0",
            min=3, max=999, zero_too=True, unit="milliseconds"),
    Setting("hold_time", "number", "Set how long neighbors wait out our restart", "300",
            min=1, max=3600, unit="seconds"),
    Setting("flap_damping", "number", "Set the proof that a flapping link owes", "0",
            min=1, max=600, zero_too=True, unit="seconds"),
    Setting("max_loss_percent", "number", "Block a link that loses more frames", "0",
            min=1, max=99, zero_too=True, unit="percent"),
    Setting("protocol", "choice", "Choose DLDP, Cisco's UDLD, or what the neighbor speaks", "dldp",
            choices={"dldp": "", "udld": "", "auto": "automatic"}),
    Setting("port_id", "number", "Set the port's id on the wire", tables=(PORT_TABLE,),
            min=1, max=9999),
    Setting("mass_failure_percent", "number", "Block nothing if more ports fall silent", "0",
            tables=(GLOBAL_TABLE,), min=1, max=99, zero_too=True, unit="percent"),
    Setting("punt_budget_pps", "number", "Set the rate that the punt path can carry", "0",
            tables=(GLOBAL_TABLE,), max=1000000, unit="frames a second"),
    Setting("punt", "choice", "Choose how SONiC's ASIC punts DLDP frames", "acl",
            tables=(GLOBAL_TABLE,), choices={"acl": "", "none": ""}),
    Setting("egress_block", "choice", "Make SONiC's ASIC drop what leaves a blocked port", "false",
            tables=(GLOBAL_TABLE,),
            choices={"false": "disabled disable off no 0", "true": "enabled enable on yes 1"}),
    ACCEPT_KEY,
)


def fields_of(table: str) -> dict[str, Setting]:
    return {setting.name: setting for setting in SETTINGS if table in setting.tables}
