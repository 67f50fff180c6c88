"""The two strands of a link, in ASCII."""

from .finding import CROSSED, DEAD, DROPPED, GOOD, LOOPED, LOSSY, UNKNOWN, Strands

SHAFTS = {
    GOOD: "-------------------",
    DEAD: "-------- X --------",
    UNKNOWN: "- - - -  ?  - - - -",
    DROPPED: "- dropped here ----",
    LOSSY: "--- - - lossy - ---",
    CROSSED: "----- crossed -----",
}


def draw(port: str, strands: Strands) -> str:
    if strands.transmit == LOOPED:
        return f"{port}\nTx ------.\n         |\nRx <-----'"

    transmit = f"Tx {SHAFTS[strands.transmit]}> Rx"
    receive = f"Rx <{SHAFTS[strands.receive]} Tx"
    if strands.other_port:
        receive += f"   answers {strands.other_port}"
    return f"{port + ' ':<{len(transmit) - 2}}{strands.far_end}\n{transmit}\n{receive}"
