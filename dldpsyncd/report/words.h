/* The public words for the things of view.h. */
#ifndef DLDPSYNCD_REPORT_WORDS_H
#define DLDPSYNCD_REPORT_WORDS_H

#include "dldpsyncd/view.h"

/* Static. */
const char *state_word(enum port_state state);
const char *netdev_word(enum netdev_state netdev);

/* "spine1 Ethernet12 (02:00:00:00:00:01 port 13)", or as much of it as is known. */
struct remote_text {
    char text[sizeof(struct remote) + 16];
};
struct remote_text remote_text(const struct remote *remote);

#endif
