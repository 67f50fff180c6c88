"""Findings for a link that half works: which strand, and what to clean or swap."""

from typing import Callable

from ..model import Port
from .finding import GOOD, LOSSY, UNKNOWN, Finding, Strands, far_end

REPAIRS = {
    "rx": "clean the connectors at our Rx and the neighbor's Tx, and compare the light levels. If "
          "it goes on, swap that strand, then the neighbor's transceiver, then ours.",
    "tx": "clean the connectors at our Tx and the neighbor's Rx, and compare the light levels. If "
          "it goes on, swap that strand, then our transceiver, then the neighbor's.",
}
BOTH_REPAIR = ("clean the connectors of both strands. If it goes on, swap the cable, then each "
               "transceiver.")


def _strands(port: Port) -> Strands:
    def state(way: str) -> str:
        if any(value for field, value in port.quality.items() if field.startswith(way)):
            return LOSSY
        return GOOD if port.is_two_way else UNKNOWN

    return Strands(state("tx"), state("rx"), far_end(port))


def _reported(port: Port, warning: str) -> str:
    detail = port.warnings[warning]
    return f"{detail[:1].upper()}{detail[1:]}."


def _unblocked(port: Port) -> str:
    limit = port.settings.get("max_loss_percent", "0")
    if limit == "0" or port.state == "disable":
        return ""
    return (f" Above {limit}% it is blocked, but only while a better link forwards to the same "
            "neighbor.")


def _lossy_rx(port: Port) -> Finding:
    evidence = _reported(port, "lossy_rx") + _unblocked(port)
    if port.flag("policer_suspected"):
        return Finding(
            "policer_drops", "DLDP frames are lost, probably on the way to the CPU",
            f"{evidence} The port counts no damaged frames, and either most ports lose frames "
            "together or DLDP needs more than the punt path allows.",
            "look for CoPP drops. Lengthen the intervals, or raise the policer.",
            Strands(_strands(port).transmit, UNKNOWN, far_end(port)))
    return Finding("lossy_rx", "our receive direction loses frames", evidence, REPAIRS["rx"],
                   _strands(port))


def _lossy_tx(port: Port) -> Finding:
    return Finding(
        "lossy_tx", "our transmit direction loses frames",
        f"{_reported(port, 'lossy_tx')} Its own diagnosis says if its policer is the likelier "
        f"cause.{_unblocked(port)}", REPAIRS["tx"], _strands(port))


def _errors(port: Port) -> Finding:
    ways = [way for way in REPAIRS if port.quality[f"{way}_error_ppm"]]
    where = {"rx": "our receive direction damages", "tx": "our transmit direction damages"}
    return Finding(
        "receive_errors", f"{where.get(''.join(ways), 'both directions damage')} frames",
        f"{_reported(port, 'receive_errors')} The receiving port counts these among all traffic.",
        (REPAIRS[ways[0]] if len(ways) == 1 else BOTH_REPAIR) + " Both ends must use the same FEC.",
        _strands(port))


def _large_frames(port: Port) -> Finding:
    evidence = _reported(port, "large_frames_lost")
    if port.get("mtu") != port.get("peer_mtu"):
        return Finding("mtu_mismatch", "the two ends have different MTUs",
                       f"{evidence} Frames that only the larger allows may be dropped.",
                       "set the same MTU on both ends.")
    return Finding(
        "large_frames_lost", "large frames are lost", evidence,
        "check the frame size of any media converter or carrier's circuit on the link. On a plain "
        "fibre, clean and then swap the strand that is marked, and its transceivers.",
        _strands(port))


def _flapping(port: Port) -> Finding:
    return Finding(
        "flapping", "its carrier keeps dropping",
        f"{_reported(port, 'flapping')} That alone blocks nothing.",
        "reseat and clean the connectors, and compare the light levels. If it goes on, swap the "
        "cable, then each transceiver. Both ends must use the same speed and FEC.")


def blocked(port: Port) -> Finding:
    return Finding(
        "lossy", "it is disabled for losing frames",
        "The link lost more than max_loss_percent allows, at this end or at the neighbor's, and "
        "another link forwards to the same neighbor.",
        "repair the strand that is marked. If none is, wait for the link to prove itself.",
        _strands(port))


BY_WARNING: dict[str, Callable[[Port], Finding]] = {
    "lossy_rx": _lossy_rx,
    "lossy_tx": _lossy_tx,
    "receive_errors": _errors,
    "large_frames_lost": _large_frames,
    "flapping": _flapping,
}
