#include "libdldp/verdict.h"

static bool is_one_way(const struct peer *peer)
{
    return peer->listed && peer->state == DLDP_ONE_WAY;
}

void verdict_blame(struct peers *peers, struct peer *peer, enum dldp_reason reason)
{
    if (is_one_way(peer))
        return;
    peer_set_state(peers, peer, DLDP_ONE_WAY);
    peer->blame = reason;
}

/* The one-way neighbour to name. One that we still hear says more than one that vanished: when
 * fibres are crossed under a live link, there is one of each. */
static const struct peer *choose_culprit(const struct peers *peers)
{
    const struct peer *culprit = NULL;

    FOR_EACH_PEER (peer, peers) {
        if (is_one_way(peer) && (!culprit || culprit->probing.silent))
            culprit = peer;
    }
    return culprit;
}

enum dldp_reason verdict_reach(struct peers *peers, enum dldp_disable_on policy)
{
    const struct peer *culprit = choose_culprit(peers);

    if (!culprit)
        return DLDP_REASON_NONE;

    struct census census = peers_count(peers);
    if (policy == DLDP_ANY_NEIGHBOR || census.one_way == census.listed) {
        peer_remember_culprit(peers, culprit);
        return culprit->blame;
    }
    FOR_EACH_PEER (peer, peers) {
        if (census.two_way && is_one_way(peer))
            peer_dismiss(peers, peer);
    }
    return DLDP_REASON_NONE;
}
