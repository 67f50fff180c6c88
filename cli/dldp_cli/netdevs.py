"""The Ethernet ports of a plain Linux box."""

import array
import fcntl
import socket
import struct
from typing import Optional

SIOCGIFHWADDR = 0x8927
SIOCETHTOOL = 0x8946
ETHTOOL_GDRVINFO = 3
ARPHRD_ETHER = 1
IFREQ_SIZE = 40
DRVINFO_SIZE = 196

RTM_NEWLINK, RTM_GETLINK = 16, 18
NLM_F_REQUEST = 1
IFLA_ALT_IFNAME = 53
ALTNAME_MAX = 127
LINK_MESSAGE = struct.Struct("=IHH8x4xi8x")  # Length, type and flags; then the ifindex.

# They look like Ethernet, and have no cable of their own.
STACKED_DRIVERS = {b"bridge", b"bonding", b"team", b"802.1Q VLAN Support", b"macvlan", b"ipvlan",
                   b"vxlan", b"geneve", b"vrf", b"dummy", b"openvswitch", b"tun"}


def _is_port(sock: socket.socket, name: bytes) -> bool:
    try:
        reply = fcntl.ioctl(sock, SIOCGIFHWADDR, name.ljust(IFREQ_SIZE, b"\0"))
        if struct.unpack_from("H", reply, 16)[0] != ARPHRD_ETHER:
            return False
        info = array.array("B", struct.pack("I", ETHTOOL_GDRVINFO).ljust(DRVINFO_SIZE, b"\0"))
        request = struct.pack("16sP", name, info.buffer_info()[0])
        fcntl.ioctl(sock, SIOCETHTOOL, request.ljust(IFREQ_SIZE, b"\0"))
    except OSError:
        return False  # It has just gone, or has no driver.
    return info.tobytes()[4:36].partition(b"\0")[0] not in STACKED_DRIVERS


def ethernet_ports() -> list[str]:
    """Asks the kernel, since /sys may show another network namespace."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
        return [name for _, name in socket.if_nameindex()
                if name.isascii() and _is_port(sock, name.encode())]


def primary_name(name: str) -> Optional[str]:
    """That of the netdev which has this name or altname. if_nametoindex() takes only short ones."""
    text = name.encode(errors="replace") + b"\0"
    if len(text) - 1 > ALTNAME_MAX:
        return None
    attribute = struct.pack("=HH", 4 + len(text), IFLA_ALT_IFNAME) + text + bytes(-len(text) % 4)
    header = LINK_MESSAGE.pack(LINK_MESSAGE.size + len(attribute), RTM_GETLINK, NLM_F_REQUEST, 0)
    try:
        with socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE) as sock:
            sock.send(header + attribute)
            _, kind, _, ifindex = LINK_MESSAGE.unpack(sock.recv(LINK_MESSAGE.size))
        return socket.if_indextoname(ifindex) if kind == RTM_NEWLINK else None
    except OSError:
        return None
