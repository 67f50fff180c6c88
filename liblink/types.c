#include "liblink/types.h"

#include <string.h>

static const struct {
    const char *word;
    const char *explanation;
} REASONS[REASON_COUNT] = {
    [REASON_NONE] = {"", NULL},
    [REASON_NO_ECHO] = {"no_echo", "we hear the neighbor, but it does not hear us"},
    [REASON_NEIGHBOR_SILENT] = {"neighbor_silent",
                                "the neighbor fell silent and answered no probe"},
    [REASON_PEER_DISABLED] = {"peer_disabled", "the neighbor found the link one-way"},
    [REASON_PEER_LINK_DOWN] = {"peer_link_down", "the neighbor lost its signal"},
    [REASON_LOOPBACK] = {"loopback", "the port hears its own frames"},
    [REASON_NO_NEIGHBOR] = {"no_neighbor",
                            "require_neighbor is on, and there is no two-way neighbor"},
    [REASON_RESTORED] = {"restored", "the port was found blocked, and the record of why is gone"},
    [REASON_LOSSY] = {"lossy", "the link loses more frames than max_loss_percent allows"},
    [REASON_NEIGHBOR_MISMATCH] = {"neighbor_mismatch",
                                  "UDLD: we hear the neighbor, and it hears only other ports"},
};

const char *state_word(enum port_state state)
{
    static const char *const words[STATE_COUNT] = {
        [STATE_INITIAL] = "initial",     [STATE_INACTIVE] = "inactive",
        [STATE_ACTIVE] = "active",       [STATE_ADVERTISEMENT] = "advertisement",
        [STATE_PROBE] = "probe",         [STATE_DISABLE] = "disable",
        [STATE_DELAYDOWN] = "delaydown",
    };
    return words[state];
}

const char *neighbor_state_word(enum neighbor_state state)
{
    static const char *const words[] = {
        [NEIGHBOR_UNKNOWN] = "unknown",
        [NEIGHBOR_TWO_WAY] = "two_way",
        [NEIGHBOR_ONE_WAY] = "one_way",
    };
    return words[state];
}

const char *reason_word(enum reason reason)
{
    return REASONS[reason].word;
}

const char *reason_explanation(enum reason reason)
{
    return REASONS[reason].explanation;
}

enum reason reason_parse(const char *word)
{
    for (enum reason reason = REASON_NONE + 1; reason < REASON_COUNT; reason++) {
        if (strcmp(word, REASONS[reason].word) == 0)
            return reason;
    }
    return REASON_RESTORED;
}

struct identity identity_make(const uint8_t bridge_mac[MAC_LEN], uint16_t port_id)
{
    struct identity identity = {.port_id = port_id};

    memcpy(identity.bridge_mac, bridge_mac, MAC_LEN);
    copy_text(identity.device_id, sizeof identity.device_id, mac_text(bridge_mac).text);
    return identity;
}

bool remote_is_same(const struct remote *a, const struct remote *b)
{
    return strcmp(a->device, b->device) == 0 && strcmp(a->port_id, b->port_id) == 0;
}
