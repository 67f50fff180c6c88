"""One finding for each `warning` that dldpsyncd raises."""

import shlex
from typing import Callable

from ..invocation import command
from ..model import Port
from .finding import (CROSSED, DROPPED, GOOD, LOOPED, UNKNOWN, Finding, Strands, far_end, heard,
                      remembered, spoken)

PUNT_STEP = ("if the neighbors do run DLDP, check the punt path to the CPU: the punt and dst_mac "
             "settings, the ASIC's ACL rules, and CoPP drops. If that is sound, look for a cable "
             "or device that these ports share.")


def port_command(port: Port, words: str, value: str = "") -> str:
    return command("config", f"{words} {shlex.quote(port.label)} {value}".strip())


def _refused(port: Port) -> Strands:
    return Strands(GOOD if port.is_two_way else UNKNOWN, DROPPED, far_end(port))


def _interval(port: Port) -> Finding:
    ours, theirs = port.settings.get("interval", "?"), port.get("peer_interval")
    return Finding(
        "interval_mismatch", "the two ends have different intervals",
        f"Our interval is {ours} s, and the neighbor's is {theirs} s. Its frames arrive, so the "
        "receive strand works, but classic DLDP drops a frame with another interval.",
        "set the same interval on both ends. To follow the neighbor:", _refused(port),
        port_command(port, "interface interval", theirs))


def _authentication(port: Port) -> Finding:
    ours, theirs = port.settings.get("auth_mode", "?"), port.get("peer_auth_mode")
    if ours == theirs:
        return Finding(
            "auth_key_mismatch", "the two ends have different passkeys",
            f"Both ends use auth_mode {ours}. The neighbor's frames arrive, so the receive strand "
            "works, but they do not match our passkey and are dropped.",
            "set the same passkey on both ends. Here:", _refused(port),
            port_command(port, "interface passkey"))
    return Finding(
        "auth_mode_mismatch", "the two ends have different authentication modes",
        f"Our auth_mode is {ours}, and the neighbor's is {theirs}. Its frames arrive, so the "
        "receive strand works, but they are dropped.",
        "set the same auth_mode and passkey on both ends.", _refused(port))


def _unverified(port: Port) -> Finding:
    return Finding(
        "unverified_neighbor", "our transmit direction is dead, or old frames are being replayed",
        "Frames with the right key arrive, so the receive strand works. They carry no proof that "
        "their sender hears us, and hmac-sha256 drops such frames. Crossed fibres do this too.",
        "check the strand from our Tx to the neighbor's Rx, and diagnose the far port.",
        _refused(port))


def _crossed(port: Port) -> Finding:
    other = port.box.aliases.get(port.get("crossed_with"), port.get("crossed_with"))
    return Finding(
        "crossed_fibres", f"its fibres are crossed with those of {other}",
        f"Answers meant for {other} arrive here. So the far port that hears {other} transmits to "
        f"{port.label} instead. The swap may be at either end, or in a patch panel.",
        f"trace the strands of {port.label} and {other}, and pair each Tx with its own Rx.",
        Strands(UNKNOWN, CROSSED, heard(port) or "a far port", other))


def loopback(port: Port) -> Finding:
    return Finding(
        "loopback", "its Tx is looped to its own Rx",
        "The port hears its own frames." if "loopback" in port.warnings
        else "The port heard its own frames when it was disabled, and nobody has answered since.",
        "remove the loopback plug or patch, or turn off loopback in the transceiver or the line.",
        Strands(LOOPED, LOOPED))


def _duplicate(port: Port) -> Finding:
    unanswered = port.state != "disable" and not port.is_two_way
    return Finding(
        "duplicate_identity", "another port has our identity",
        "Frames that we did not send arrive with our bridge MAC and port id, as when two devices "
        "are loaded from one file. This is no loop, and blocks nothing."
        + " That port has not answered us, so the link is not monitored." * unanswered,
        "give each device its own MAC in DEVICE_METADATA, or set another port-id on one end.")


def _peer_blocked(port: Port) -> Finding:
    return Finding(
        "peer_blocked", "it forwards into a port that is blocked",
        f"Frames from {heard(port)} arrive, so the receive strand works. That port stays disabled "
        "although we answer its probes, so it does not seem to hear us. Traffic sent here is lost.",
        "check the strand from our Tx to the neighbor's Rx, and diagnose the far port.",
        Strands(UNKNOWN, GOOD, heard(port)))


def _nothing_heard(port: Port) -> Finding:
    return Finding(
        "nothing_heard", "it hears nothing, and neither does any other port",
        "That points at the punt path more than at this port's fibre.",
        "see the finding for the whole device.", Strands(UNKNOWN, UNKNOWN, remembered(port)))


def _mass_failure(port: Port) -> Finding:
    return Finding(
        "mass_failure", "it fell silent together with many other ports",
        "That points at the punt path or the CPU more than at this port's fibre.",
        "see the finding for the whole device.", Strands(UNKNOWN, UNKNOWN, remembered(port)))


def _no_punt(port: Port) -> Finding:
    silent = "DLDP is silent here, since a neighbor that we could not hear would block the link."
    waits = "it waits for the ASIC to pass DLDP frames to the CPU"
    if port.enforcement.get("punt") != "refused":
        return Finding(
            "punt_pending", waits,
            f"dldporchd has not confirmed the ACL rule that does so. {silent}",
            "look again in a few seconds. If it lasts, check that swss and dldporchd are running.")

    error = port.enforcement.get("error", "")
    headline = "the ASIC does not pass DLDP frames to the CPU"
    evidence = f"dldporchd reports: {error}. {silent}"
    if "CRM has yet to count" in error:
        return Finding("punt_pending", waits, evidence,
                       "wait for CRM's polling interval, which is five minutes by default.")
    # Any other cause, such as a lack of room, would also keep a block from being applied.
    if "refused ACL rule DLDPORCHD_PUNT_" not in error:
        return Finding("punt_refused", headline, evidence, "remove the cause of that error.")
    return Finding("punt_refused", headline,
                   f"{evidence} The ASIC lacks the COPY action, or has no room for the rule.",
                   "use a stock trap instead of an ACL. For UDLD's, set protocol udld on both ends "
                   "of each link. For LACP's, set dst-mac 01:80:c2:00:00:02 on both, and then "
                   "here:", command=command("config", "punt none"))


def _no_peer(port: Port) -> Finding:
    strands, protocol = Strands(UNKNOWN, UNKNOWN, remembered(port)), spoken(port)
    if port.flag("peer_left"):
        return Finding(
            "peer_stopped", f"the neighbor has stopped {protocol}",
            f"A goodbye came from {remembered(port)}, so this is no fibre fault that we can see. "
            "Nothing can prove the link two-way meanwhile.",
            f"turn {protocol} on again at the far end, or wait for its restart to finish.", strands)
    if port.last_neighbor:
        return Finding(
            "no_dldp_peer", f"no neighbor speaks {protocol} any more",
            f"The last neighbor was {remembered(port)}, and no {protocol} frame arrives now. It "
            f"may have been replaced or have stopped {protocol}, or the receive strand may be "
            "dead. The link is not monitored.",
            f"check {protocol} at the far end, then the light level on our Rx.", strands)
    return Finding(
        "no_dldp_peer", f"the neighbor does not seem to run {protocol}",
        f"The port has carrier, and no {protocol} frame arrives, so the link is not monitored. A "
        "receive strand that was dead from the start would look the same.",
        f"turn {protocol} on at the far end. If it is on, check "
        f"{'dst_mac and ' * (protocol != 'UDLD')}the receive strand."
        + " If it has only UDLD, set protocol auto here." * (protocol == "DLDP"), strands)


def _fixed(code: str, headline: str, evidence: str, next_step: str) -> Callable[[Port], Finding]:
    return lambda _port: Finding(code, headline, evidence, next_step)


BY_WARNING: dict[str, Callable[[Port], Finding]] = {
    "interval_mismatch": _interval,
    "auth_mismatch": _authentication,
    "crossed_fibres": _crossed,
    "loopback": loopback,
    "peer_blocked": _peer_blocked,
    "nothing_heard": _nothing_heard,
    "mass_failure": _mass_failure,
    "no_dldp_peer": _no_peer,
    "no_punt": _no_punt,
    "no_netdev": _fixed(
        "no_netdev", "there is no such Ethernet netdev",
        "DLDP is enabled for this name, and will start when the netdev appears.",
        "check the spelling, the driver and any breakout."),
    "passkey_unavailable": _fixed(
        "passkey_unavailable", "it has no usable passkey",
        "Authentication is on and CONFIG_DB has no key that fits, so DLDP is silent here.",
        "set the passkey again."),
    "auth_refused": _fixed(
        "auth_refused", "OpenSSL refuses its auth_mode",
        "This system's OpenSSL configuration, FIPS mode for example, does not allow the "
        "algorithm, so DLDP is silent here.",
        "on both ends, choose an auth_mode that it allows. In FIPS mode that is hmac-sha256."),
    "key_withheld": _fixed(
        "key_withheld", "its passkey must not be sent in the clear",
        "The key was set for a digest mode, and auth_mode is now simple. The port keeps the mode "
        "and key that it had, or is silent if it had none.",
        "set another passkey together with auth_mode simple, or go back to the digest mode."),
    "udld_refused": _fixed(
        "udld_refused", "it authenticates, so it does not speak UDLD",
        "UDLD has no authentication. Whatever protocol says, this port speaks only DLDP, and a "
        "neighbor that has only UDLD is not monitored.",
        "set auth_mode none on this port, or protocol dldp."),
    "flood": _fixed(
        "flood", "it is flooded with DLDP frames",
        "They arrive faster than any neighbor would send them.",
        "look for a layer 2 loop behind this port, or a device that replays frames."),
    "duplicate_identity": _duplicate,
    "unverified_neighbor": _unverified,
    "neighbor_limit": _fixed(
        "neighbor_limit", "it has too many neighbors",
        "More than 16 ports are heard, and the rest are not monitored.",
        "look for a device behind this port that floods DLDP frames."),
    "one_way_neighbor": _fixed(
        "one_way_neighbor", "one of its neighbors is one-way",
        "Several neighbors share this link. One of them does not answer, and the port stays up "
        "for the others.", "compare the list of neighbors with the cabling to find it."),
    "peer_daemon_silent": _fixed(
        "peer_daemon_silent", "the neighbor's dldpsyncd is silent",
        "Its kernel returns our probes, so the link is two-way and still monitored from this end. "
        "If it fails now, only this end will be blocked.",
        "on the neighbor, see whether dldpsyncd is running, and gets the CPU."),
}
