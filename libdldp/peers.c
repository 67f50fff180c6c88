#include "libdldp/peers.h"

#include <stdlib.h>

#include "libdldp/frame.h"
#include "libdldp/timing.h"

struct census peers_count(const struct peers *peers)
{
    struct census census = {0};

    FOR_EACH_PEER (peer, peers) {
        if (!peer->listed)
            continue;
        census.listed++;
        census.unknown += peer->state == DLDP_UNKNOWN;
        census.two_way += peer->state == DLDP_TWO_WAY;
        census.one_way += peer->state == DLDP_ONE_WAY;
        census.confirmed += peer->confirmed;
        census.silent += peer->probing.silent;
    }
    return census;
}

size_t peers_list(const struct peers *peers, struct dldp_neighbor out[DLDP_NEIGHBORS_MAX])
{
    size_t count = 0;

    FOR_EACH_PEER (peer, peers) {
        if (!peer->listed)
            continue;
        out[count++] = (struct dldp_neighbor){
            .identity = peer->identity,
            .names = peer->names,
            .state = peer->state,
            .since = peer->since,
            .extensions = peer->terms.capable,
            .interval_ms = (unsigned)(peer_interval(peers, peer) / DLDP_MSEC),
            .kernel_answers = peer->reflection.proven,
        };
    }
    return count;
}

void peers_clear(struct peers *peers)
{
    while (peers->first)
        peer_remove(peers, peers->first);
}

struct peer *peer_find(const struct peers *peers, const struct dldp_identity *identity)
{
    FOR_EACH_PEER (peer, peers) {
        if (dldp_identity_equal(&peer->identity, identity))
            return peer;
    }
    return NULL;
}

struct peer *peer_add(struct peers *peers, const struct dldp_identity *identity)
{
    struct peer *spare = NULL;
    unsigned count = 0;

    FOR_EACH_PEER (peer, peers) {
        count++;
        if (!peer->listed && (!spare || peer->entry_at < spare->entry_at))
            spare = peer;
    }
    if (count == DLDP_NEIGHBORS_MAX) {
        if (!spare)
            return NULL;
        peer_remove(peers, spare);
    }

    struct peer *peer = calloc(1, sizeof *peer);
    if (!peer)
        return NULL;
    peer->identity = *identity;
    peer->probing.echo_at = peer->probing.early_at = peer->recovery.answer_at = DLDP_NEVER;
    if (peers_remember(peers, identity))
        peer->names = peers->remembered.names;
    peer->next = peers->first;
    peers->first = peer;
    return peer;
}

void peer_remove(struct peers *peers, struct peer *peer)
{
    struct peer **link = &peers->first;

    while (*link != peer)
        link = &(*link)->next;
    *link = peer->next;
    local_note_change(peers->local, peer->listed);
    free(peer);
}

/* Only an unknown neighbour is probed. */
static void stop_probing(struct peer *peer)
{
    peer->probing.echo_at = DLDP_NEVER;
    peer->probing.left = 0;
}

void peer_set_state(struct peers *peers, struct peer *peer, enum dldp_neighbor_state state)
{
    if (!peer->listed || peer->state != state) {
        peer->since = peers->local->now;
        local_note_change(peers->local, true);
    }
    peer->listed = true;
    peer->dismissed = false;
    peer->state = state;
    if (state != DLDP_UNKNOWN)
        stop_probing(peer);
}

void peer_confirm(struct peers *peers, struct peer *peer)
{
    peer_set_state(peers, peer, DLDP_TWO_WAY);
    peer->confirmed = true;
    peer_remember(peers, peer);
}

void peer_unlist(struct peers *peers, struct peer *peer)
{
    local_note_change(peers->local, peer->listed);
    peer->listed = peer->confirmed = peer->probing.silent = false;
    peer->recovery.answer_at = DLDP_NEVER;
    peer->reflection.pending = peer->reflection.daemon_silent = false;
    peer->pleas.duration = peer->pleas.last_at = 0;
    stop_probing(peer);
    peer_restart_entry_timer(peers, peer);
}

void peer_dismiss(struct peers *peers, struct peer *peer)
{
    peer_unlist(peers, peer);
    peer->dismissed = true;
}

dldp_usec peer_fast_interval(const struct peers *peers, const struct peer *peer)
{
    unsigned wanted_ms = peers->local->settings.fast_interval_ms;

    if (!peer->terms.rate_ms || !wanted_ms)
        return 0;
    return later(peer->terms.rate_ms, wanted_ms) * DLDP_MSEC;
}

dldp_usec peer_interval(const struct peers *peers, const struct peer *peer)
{
    dldp_usec fast = peer_fast_interval(peers, peer);

    return fast ? fast : peer->terms.interval_s * DLDP_SEC;
}

void peer_restart_entry_timer(const struct peers *peers, struct peer *peer)
{
    dldp_usec interval = peer->listed ? peer_interval(peers, peer)
                                      : later(peer->terms.interval_s * DLDP_SEC, RECOVER_PERIOD);

    peer->entry_at = peers->local->now + ENTRY_INTERVALS * interval;
    peer->probing.early_at = peer->reflection.proven ? peer->entry_at - interval : DLDP_NEVER;
    peer->probing.early_sent = 0;
}

/* Computed on first use, so that a flood of senders costs no hashing. */
const uint8_t *peer_digest(struct peer *peer)
{
    if (!peer->has_digest)
        dldp_identity_digest(&peer->identity, peer->digest);
    peer->has_digest = true;
    return peer->digest;
}

void peer_remember(struct peers *peers, const struct peer *peer)
{
    peers->remembered.known = true;
    peers->remembered.identity = peer->identity;
    peers->remembered.names = peer->names;
    peers->remembered_capable = peer->terms.capable;
}

void peer_remember_culprit(struct peers *peers, const struct peer *culprit)
{
    if (!culprit->confirmed && peers_count(peers).confirmed)
        peers->remembered_capable = culprit->terms.capable; /* Keep the name of the good link. */
    else
        peer_remember(peers, culprit);
}

void peers_restore(struct peers *peers, const struct dldp_remote *remembered)
{
    peers->remembered = *remembered;
    peers->remembered_capable = remembered->names.port[0] != '\0';
}

bool peers_remember(const struct peers *peers, const struct dldp_identity *identity)
{
    return peers->remembered.known && dldp_identity_equal(identity, &peers->remembered.identity);
}
