/* The table of ports that we hear, and their entry timers. */
#ifndef LIBDLDP_PEERS_H
#define LIBDLDP_PEERS_H

#include "libdldp/local.h"

/* A port that we hear. It is a neighbour, in the manuals' sense, only while 'listed'. An unlisted
 * peer is one that the manuals would have forgotten; it decides nothing, and yields its place.
 *
 * Other parts keep their notes on a peer here, so that they go when it goes. */
struct peer {
    struct peer *next;
    struct dldp_identity identity;
    bool listed;
    bool confirmed; /* It has been two-way since it was listed. */
    bool dismissed; /* Unlisted for being one-way beside a two-way neighbour. */
    bool has_digest;
    enum dldp_neighbor_state state;
    dldp_usec entry_at; /* Entry timer; for an unlisted peer, when to forget it. */
    dldp_usec since;

    struct {
        bool capable;         /* It has shown that it knows the extensions. */
        uint8_t plain_frames; /* Periodic frames in a row that did not return our trailer. */
        uint16_t interval_s;
        uint16_t rate_ms;
        uint16_t announced_ms; /* The same, even while it is suspended. */
        uint16_t wanted_ms;
    } terms;

    struct {
        bool silent; /* It is late enough to be blamed, and nothing has come since. */
        bool spared; /* While silent: this round of Probes began with blame forbidden. */
        unsigned left;
        dldp_usec period;
        dldp_usec began_at;
        dldp_usec echo_at;   /* Echo timer. */
        dldp_usec echoed_at; /* Its last Echo for us. */
        dldp_usec asked_at;  /* Our last Probe to check that this still holds. */
        dldp_usec early_at;  /* The next Probe before its entry timer expires. */
        unsigned early_sent;
    } probing;

    struct {
        bool offered; /* Its last frame said that its kernel may be asked. */
        bool proven;  /* That answered the last request. */
        bool pending;
        bool unicast;
        bool daemon_silent;
        uint8_t mac[DLDP_MAC_LEN];
        uint64_t serial;    /* Of the last request. */
        dldp_usec interval; /* The peer's, within which an answer had to come. */
        dldp_usec expires_at;
        dldp_usec heard_at; /* Its daemon. */
    } reflection;

    struct {
        dldp_usec answer_at;      /* When a RecoverEcho that flap damping held back is due. */
        dldp_usec answered_until; /* Its last RecoverEcho for us counts until then. */
    } recovery;

    struct {
        dldp_usec last_at; /* Its last RecoverProbe; 0 once it has shown that it hears us. */
        dldp_usec duration;
    } pleas;

    dldp_usec reply_debt;   /* transmit's. */
    enum dldp_reason blame; /* verdict's: why it is one-way. */
    uint8_t digest[DLDP_DIGEST_LEN];
    struct dldp_names names;
};

struct peers {
    struct local *local;
    struct peer *first;
    bool remembered_capable;
    struct dldp_remote remembered; /* Outlives its entry: 'neighbor' in struct dldp_verdict. */
};

struct census {
    unsigned listed, unknown, two_way, one_way, confirmed, silent;
};

#define FOR_EACH_PEER(each, peers) for (struct peer *each = (peers)->first; each; each = each->next)

struct census peers_count(const struct peers *peers);
size_t peers_list(const struct peers *peers, struct dldp_neighbor out[DLDP_NEIGHBORS_MAX]);
void peers_clear(struct peers *peers);

struct peer *peer_find(const struct peers *peers, const struct dldp_identity *identity);

/* Adds an unlisted peer. Returns NULL if the table is full of neighbours: a newcomer never evicts
 * one, so forged senders cannot. */
struct peer *peer_add(struct peers *peers, const struct dldp_identity *identity);
void peer_remove(struct peers *peers, struct peer *peer);

/* Also lists the peer. */
void peer_set_state(struct peers *peers, struct peer *peer, enum dldp_neighbor_state state);
void peer_confirm(struct peers *peers, struct peer *peer);
void peer_unlist(struct peers *peers, struct peer *peer);
void peer_dismiss(struct peers *peers, struct peer *peer);

void peer_restart_entry_timer(const struct peers *peers, struct peer *peer);

/* The fast interval that we time 'peer' by, or 0. It is never shorter than the one that we asked
 * for, so no frame can make us hastier than the operator allowed. */
dldp_usec peer_fast_interval(const struct peers *peers, const struct peer *peer);

/* That, or else its classic interval. */
dldp_usec peer_interval(const struct peers *peers, const struct peer *peer);

const uint8_t *peer_digest(struct peer *peer);

/* Makes 'peer' the neighbour that is remembered after its entry has gone. */
void peer_remember(struct peers *peers, const struct peer *peer);
void peer_remember_culprit(struct peers *peers, const struct peer *culprit);
void peers_restore(struct peers *peers, const struct dldp_remote *remembered);
bool peers_remember(const struct peers *peers, const struct dldp_identity *identity);

#endif
