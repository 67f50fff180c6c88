"""What the kernel really does with a port."""

from lab.traffic import data_enters, data_leaves, is_sealed


def dormancy(port):
    link = port.link()
    return link["linkmode"], link["operstate"]


def is_closed(lab, port):
    """Nothing passes, and those above the port know it."""
    return dormancy(port) == ("DORMANT", "DORMANT") and is_sealed(lab, port)


def is_open(lab, port):
    return dormancy(port) == ("DEFAULT", "UP") and data_leaves(lab, port) and data_enters(lab, port)


def nothing_is_left(switch):
    return switch.namespace.run("nft", "list", "ruleset") == "" and not switch.ledger()
