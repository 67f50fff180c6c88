"""What a port says about a link that half works."""

from support.cli import show_json


def warnings(port):
    return set(filter(None, (port.get("warnings") or "").split(",")))


def findings(port):
    """By diagnosis: what it says of the transmit strand, and of the receive strand."""
    return {finding["diagnosis"]: (finding["transmit"], finding["receive"])
            for finding in show_json(port.switch, "diagnose")["findings"]
            if finding["port"] == port.name}
