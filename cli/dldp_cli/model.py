"""What the databases say about a box and its ports. All its text is printable; none is secret."""

import dataclasses
from typing import Optional

from . import liveness
from .database import Row
from .text import number

NO_FAULT, WARNING, FAULT = 0, 1, 2

QUALITY_FIELDS = ("rx_loss_percent", "tx_loss_percent", "rx_error_ppm", "tx_error_ppm",
                  "rx_large_frame_lost", "tx_large_frame_lost")
DLDP_ONLY_SETTINGS = ("fast_interval_ms", "extensions", "max_loss_percent", "dst_mac", "port_id")


def age(now: int, since: Optional[str]) -> Optional[int]:
    """After the clock is stepped back, `since` lies ahead until dldpsyncd notices."""
    return max(0, now - number(since)) if number(since) else None


@dataclasses.dataclass(frozen=True)
class Neighbor:
    bridge_mac: str  # Under UDLD, its device id.
    port_id: int  # Under UDLD 0, as `port` is its id.
    host: str
    port: str
    state: str  # As published; or last_known, for one that the port only remembers.
    age_s: Optional[int] = None
    interval_ms: int = 0
    extensions: Optional[bool] = None
    protocol: str = "dldp"

    @property
    def name(self) -> str:
        if self.port:
            return f"{self.host} {self.port}".strip()
        return self.address

    @property
    def wire_port(self) -> str:
        return self.port if self.protocol == "udld" else str(self.port_id)

    @property
    def address(self) -> str:
        return f"{self.bridge_mac} port {self.wire_port}"


@dataclasses.dataclass
class Port:
    name: str
    label: str  # Its alias, if those are in use.
    box: "Box" = dataclasses.field(repr=False)
    row: Row
    enforcement: Row
    settings: Row  # Those in force.
    own: Row  # Those that its CONFIG_DB entry sets.
    counters: Row
    history: Row
    neighbors: list[Neighbor]

    def get(self, field: str) -> str:
        return self.row.get(field, "")

    def flag(self, field: str) -> bool:
        return self.get(field) == "true"

    @property
    def state(self) -> str:
        """`off` and `pending` are ours: dldpsyncd has no row for such a port."""
        if self.row:
            return self.get("state")
        enabled = self.own.get("admin_mode") == self.box.admin_mode == "enabled"
        return "pending" if enabled else "off"

    @property
    def age_s(self) -> Optional[int]:
        return age(self.box.now, self.get("since"))

    @property
    def protocol(self) -> str:
        """The one that it speaks now."""
        return self.get("protocol") or "dldp" * bool(self.row)

    @property
    def unused_settings(self) -> list[str]:
        """Those that were set, and mean nothing in the protocol that it speaks."""
        configured = {name for row in (self.settings, self.box.settings)
                      for name in row.get("configured", "").split(",")}
        return [name for name in DLDP_ONLY_SETTINGS if self.protocol == "udld"
                and name in configured and self.settings.get(name) not in ("0", "off")]

    @property
    def traffic(self) -> str:
        return self.enforcement.get("status", "")

    @property
    def still_used_by(self) -> str:
        return self.enforcement.get("still_used_by", "")

    @property
    def enforcement_warning(self) -> str:
        return self.enforcement.get("warning", "")

    @property
    def rejection(self) -> str:
        return self.box.rejections.get(self.name, "")

    @property
    def warnings(self) -> dict[str, str]:
        """Each with its sentence, the gravest first. Release 1.0.0 publishes only that one."""
        details = {name: self.get(f"detail_{name}") for name in self.get("warnings").split(",")}
        gravest = {self.get("warning"): self.get("warning_detail")}
        return {name: detail for name, detail in {**gravest, **details, **gravest}.items() if name}

    @property
    def quality(self) -> dict[str, int]:
        return {field: number(self.get(field)) for field in QUALITY_FIELDS}

    @property
    def is_two_way(self) -> bool:
        return any(neighbor.state == "two_way" for neighbor in self.neighbors)

    @property
    def last_neighbor(self) -> Optional[Neighbor]:
        if not self.get("neighbor_mac"):
            return None
        return Neighbor(self.get("neighbor_mac"), number(self.get("neighbor_port_id")),
                        self.get("neighbor_host"), self.get("neighbor_port"), "last_known",
                        protocol=self.protocol)

    @property
    def known_neighbors(self) -> list[Neighbor]:
        last = self.last_neighbor
        return self.neighbors or ([last] if last else [])

    @property
    def problems(self) -> list[str]:
        words = ["enforcement_failed" * (self.traffic == "failed"),
                 self.get("reason") * (self.state == "disable"), *self.warnings,
                 "still_used" * bool(self.still_used_by), self.enforcement_warning,
                 "block_held" * (self.enforcement.get("held") == "true"),
                 "config_rejected" * bool(self.rejection)]
        return [word for word in dict.fromkeys(words) if word]

    @property
    def severity(self) -> int:
        if self.state == "disable" or self.traffic in ("blocked", "failed"):
            return FAULT
        return WARNING if self.problems else NO_FAULT


@dataclasses.dataclass
class Box:
    """A device, or one ASIC of it."""

    namespace: str
    now: int
    daemons: dict[str, str]
    writes_refused: bool
    from_snapshot: bool
    row: Row
    settings: Row  # The global ones in force.
    own: Row  # Those that CONFIG_DB sets.
    rejections: dict[str, str]  # dldpmgrd's error, by port or GLOBAL.
    aliases: dict[str, str]
    ports: list[Port] = dataclasses.field(default_factory=list)

    @property
    def prefix(self) -> str:
        return f"{self.namespace}: " if self.namespace else ""

    @property
    def admin_mode(self) -> str:
        return (self.settings or self.own).get("admin_mode", "disabled")

    @property
    def stale(self) -> bool:
        return self.is_down("dldpsyncd") or self.from_snapshot or self.writes_refused

    @property
    def traffic_is_stale(self) -> bool:
        return self.is_down("dldporchd") or self.writes_refused

    def is_down(self, daemon: str) -> bool:
        return self.daemons[daemon] in liveness.DOWN

    @property
    def notices(self) -> list[str]:
        """Why what we show may not be current."""
        lines = [f"{daemon} is {self.daemons[daemon]}: {consequence}."
                 for daemon, consequence in liveness.CONSEQUENCES.items() if self.is_down(daemon)]
        if liveness.UNKNOWN in self.daemons.values():
            lines.append("Redis refuses CLIENT LIST, so we cannot tell whether the daemons run.")
        if self.writes_refused:
            lines.append("Redis refuses writes: links are still protected, but port states are "
                         "only the last known.")
        if self.from_snapshot and not self.is_down("dldpsyncd"):
            lines.append("Redis has restarted, and dldpsyncd has yet to refresh the port states.")
        return [self.prefix + line for line in lines]
