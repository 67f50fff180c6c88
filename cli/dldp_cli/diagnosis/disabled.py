"""Which strand is at fault, for a port in Disable that has no telling warning."""

from ..model import Port
from . import quality, standing
from .finding import (CROSSED, DEAD, GOOD, UNKNOWN, Finding, Strands, heard, remembered, spoken)

CHECK_TRANSMIT = ("check the strand from our Tx to the neighbor's Rx, and both transceivers. If "
                  "the neighbor has light, see whether it drops our DLDP frames or is holding "
                  "the link down itself.")

ERR_DISABLED = (" A Cisco port shuts itself down for the same fault: after the repair, run "
                "`udld reset` there.")

# The reasons that show that the neighbor's frames still reached us.
LAST_WORDS = {"no_echo": "answered none of our probes",
              "neighbor_mismatch": "heard only other ports",
              "peer_disabled": "reported the link one-way",
              "peer_link_down": "reported that it had lost its signal"}


def _still_heard(port: Port) -> Finding:
    sender = heard(port)
    if port.flag("stray_echoes"):
        return Finding(
            "miswired", "it hears answers that are meant for another port",
            f"Frames from {sender} arrive, and answer a port that is not one of this device's DLDP "
            "ports. Either fibres are crossed with another device's, or the link is shared and "
            "our transmit direction is dead.",
            f"trace both strands of {port.label}.", Strands(UNKNOWN, CROSSED, sender))
    if "flap_damping" in port.warnings:
        return Finding(
            "flap_damping", "it keeps failing, and is being held down for longer",
            f"Frames from {sender} arrive. After repeated failures, the link must now stay two-way "
            f"for {port.get('damping')} s before it is released.",
            "if it stays down for longer, check our transmit strand. Look for a loose connector.",
            Strands(UNKNOWN, GOOD, sender))
    if port.flag("awaits_operator") and port.get("reason") not in LAST_WORDS:
        return Finding(
            "heard_again", "it hears the neighbor again",
            f"Frames from {sender} arrive. The port sends nothing, so its transmit direction is "
            "untested.", "", Strands(UNKNOWN, GOOD, sender))

    last = port.last_neighbor
    moved = (f" Its last neighbor was {last.name}, so the cabling may have changed."
             if last and last.address not in port.get("heard") else "")
    return Finding(
        "transmit_dead", "our transmit direction is dead",
        f"Frames from {sender} arrive, so the receive strand works. It has not confirmed any of "
        f"our probes, so ours do not seem to reach it.{moved}",
        CHECK_TRANSMIT, Strands(DEAD, GOOD, sender))


def _heard_last(port: Port) -> Finding:
    neighbor = remembered(port)
    return Finding(
        "transmit_suspect", "the neighbor stopped hearing us",
        f"When the port was disabled we still heard {neighbor}, which "
        f"{LAST_WORDS[port.get('reason')]}. That points at our transmit direction. Nothing arrives "
        "now, so neither strand can be tested.",
        "check the strand from our Tx to the neighbor's Rx, and whether the far port is shut down.",
        Strands(DEAD, UNKNOWN, neighbor))


def examine(port: Port) -> Finding:
    reason, neighbor = port.get("reason"), remembered(port)
    if port.get("link") != "up":
        return Finding(
            "link_down", "it is disabled, and its link is down",
            f"It was disabled for {reason}. Without a link it cannot prove that the fault is gone.",
            "bring the link up." + ERR_DISABLED * (port.protocol == "udld"),
            Strands(UNKNOWN, UNKNOWN, neighbor))
    if reason == "lossy" and heard(port):
        return quality.blocked(port)
    if heard(port):
        return _still_heard(port)
    if reason == "loopback":
        return standing.loopback(port)
    if reason in LAST_WORDS:
        return _heard_last(port)
    if reason in ("no_neighbor", "restored"):
        cause = ("require_neighbor is on" if reason == "no_neighbor"
                 else "It was found blocked after a restart")
        return Finding(
            "no_neighbor", "it is waiting for a neighbor",
            f"{cause}, and no {spoken(port)} frame arrives. Either the far end does not run "
            f"{spoken(port)}, or the receive strand is dead.",
            f"check {spoken(port)} at the far end, then the light level on our Rx.",
            Strands(UNKNOWN, UNKNOWN, neighbor))
    return Finding(
        "receive_dead", "our receive direction is dead",
        f"The port has carrier, and nothing arrives from {neighbor} any more. From here, that "
        "looks the same as both strands cut, or a neighbor that has stopped sending.",
        "check the strand from the neighbor's Tx to our Rx, and both transceivers. If the neighbor "
        "still hears us, that strand is the only fault.", Strands(UNKNOWN, DEAD, neighbor))
