/* UDLD, as Cisco's devices speak it. docs/udld-protocol.md has the rules.
 *
 * Every frame lists the ports that its sender hears. A neighbour that lists us is two-way. One that
 * goes on omitting us, after we have sent a window of Echoes, is one-way. Those findings go to
 * liblink's policy, which decides. A disabled port keeps speaking, and cannot tell its neighbour.
 *
 * Each file calls only those in later rows. All of them share struct udld_port, in port.h.
 *
 *   udld         the table of operations, and what each event and frame does
 *   recovery     what counts as proof that a link is two-way again
 *   neighbors    who is heard, and whether each hears us
 *   phase        what is sent, and when
 *   frame        the bytes */
#ifndef LIBUDLD_UDLD_H
#define LIBUDLD_UDLD_H

#include "liblink/protocol.h"

extern const struct protocol UDLD_PROTOCOL;

#endif
