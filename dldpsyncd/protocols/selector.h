/* Which protocol a port speaks. It speaks one at a time: its speaker has that one's machine, and
 * the others wait here, stopped. A verdict passes from one to the next, so a change of protocol
 * neither blocks nor releases.
 *
 * With `protocol auto` it speaks DLDP, and turns to UDLD only to answer a neighbour. */
#ifndef DLDPSYNCD_PROTOCOLS_SELECTOR_H
#define DLDPSYNCD_PROTOCOLS_SELECTOR_H

#include "dldpsyncd/protocols/protocol.h"

struct selector {
    struct speaker *speaker;
    bool answering;                 /* It speaks UDLD only because a neighbour does. */
    void *machines[PROTOCOL_COUNT]; /* Each is made when it is first allowed. */
    unsigned allowed;               /* As settings_protocols() has it. */
    uint16_t phase;
    enum speaker_link link;
    usec_t awaits_answer_until;
    uint8_t answered_mac[MAC_LEN];
};

/* Sets 'speaker' up too. Neither may move. */
void selector_init(struct selector *selector, struct speaker *speaker,
                   const struct speaker_host *host, uint16_t phase);
void selector_destroy(struct selector *selector);

/* These take the place of the speaker's own operations. */
bool selector_configure(struct selector *selector, const struct speaker_setup *setup,
                        const struct speaker_keys *keys, usec_t now);
void selector_set_link(struct selector *selector, enum speaker_link link, usec_t now);
void selector_start(struct selector *selector, const struct port_memory *memory, usec_t now);
void selector_counters(const struct selector *selector, struct row *row);
void selector_clear_counters(struct selector *selector);
usec_t selector_run(struct selector *selector, usec_t now);

/* 'frames' says whose frame it is. */
usec_t selector_receive(struct selector *selector, enum protocol_id frames, const uint8_t *frame,
                        size_t len, uint16_t vlan_id, usec_t now);

/* Those of the protocols that the port may speak. */
struct groups selector_groups(const struct selector *selector, const struct settings *settings);

#endif
