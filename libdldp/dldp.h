/* DLDP, as the manuals of Huawei, H3C and HP define it. docs/protocol.md has the rules, and the
 * evidence for each.
 *
 * A port that comes up is Active, and sends RSYs. Any port that it hears becomes an unknown
 * neighbour, and is sent Probes. An Echo that carries our digest proves that the neighbour hears
 * us, and makes it two-way. From then on each end sends an Advertisement every interval. A
 * neighbour that stays unanswered for the echo timer, or says Disable, is one-way. One that falls
 * silent for the entry timer is forgotten in normal mode, and in enhanced mode probed again.
 *
 * Those findings go to liblink's policy, which decides. When it disables the port, we tell the
 * neighbour, and send RecoverProbes until a RecoverEcho with our digest is proof of a repair.
 *
 * Each file calls only those in later rows. All of them share struct dldp_port, in port.h.
 *
 *   dldp                 the table of operations; keys, status and counters
 *   receive, timers      the manuals' packet table, after the checks on a frame; their timer table
 *   fsm                  the manuals' states. It makes every change of state
 *   probing, recovery    asking for an Echo; asking for a RecoverEcho
 *   ext/ext              the hooks of our extensions. Without them this is a vendor's DLDP
 *   transmit             building frames, the periodic timer, and the limit on replies
 *   neighbors, loop      the neighbour table; telling a loop from a twin
 *   wire/                the codecs, authentication and replay protection */
#ifndef LIBDLDP_DLDP_H
#define LIBDLDP_DLDP_H

#include "liblink/protocol.h"

extern const struct protocol DLDP_PROTOCOL;

#endif
