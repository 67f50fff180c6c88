#include "dldpsyncd/wire/ring.h"

#include <arpa/inet.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/base/frames.h"

#define SLOT_BYTES 448
#define BLOCK_BYTES 65536 /* A multiple of every page size. */
#define SLOTS_PER_BLOCK (BLOCK_BYTES / SLOT_BYTES)
#define VLAN_ID_MASK 0x0fff

_Static_assert(TPACKET_ALIGN(TPACKET2_HDRLEN + 16) - ETH_HLEN + FRAME_LEN_MAX <= SLOT_BYTES,
               "a slot must hold the longest frame");

static bool set_option(int fd, int option, int value)
{
    return setsockopt(fd, SOL_PACKET, option, &value, sizeof value) == 0;
}

bool ring_open(struct ring *ring, size_t min_slots)
{
    *ring = (struct ring){.blocks = (min_slots + SLOTS_PER_BLOCK - 1) / SLOTS_PER_BLOCK};

    struct tpacket_req layout = {
        .tp_block_size = BLOCK_BYTES,
        .tp_block_nr = (unsigned)ring->blocks,
        .tp_frame_size = SLOT_BYTES,
        .tp_frame_nr = (unsigned)(ring->blocks * SLOTS_PER_BLOCK),
    };
    /* Protocol 0: nothing is queued until the filter is on and ring_listen() is called. Ignoring
     * outgoing frames saves the kernel a clone of every packet that the box sends. */
    ring->fd = socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (ring->fd < 0 || !set_option(ring->fd, PACKET_VERSION, TPACKET_V2) ||
        !set_option(ring->fd, PACKET_IGNORE_OUTGOING, 1) ||
        setsockopt(ring->fd, SOL_PACKET, PACKET_RX_RING, &layout, sizeof layout) < 0)
        return false;

    void *memory =
        mmap(NULL, ring->blocks * BLOCK_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, ring->fd, 0);
    if (memory == MAP_FAILED)
        return false;
    ring->memory = memory;
    return true;
}

bool ring_listen(struct ring *ring)
{
    struct sockaddr_ll address = {.sll_family = AF_PACKET, .sll_protocol = htons(ETH_P_ALL)};

    return bind(ring->fd, (struct sockaddr *)&address, sizeof address) == 0;
}

void ring_close(struct ring *ring)
{
    if (ring->memory)
        munmap(ring->memory, ring->blocks * BLOCK_BYTES);
    if (ring->blocks && ring->fd >= 0)
        close(ring->fd);
}

static struct tpacket2_hdr *next_slot(const struct ring *ring)
{
    return (void *)(ring->memory + ring->next / SLOTS_PER_BLOCK * BLOCK_BYTES +
                    ring->next % SLOTS_PER_BLOCK * SLOT_BYTES);
}

bool ring_is_empty(const struct ring *ring)
{
    return !(__atomic_load_n(&next_slot(ring)->tp_status, __ATOMIC_ACQUIRE) & TP_STATUS_USER);
}

/* Reading the statistics resets them. */
static bool take_drops(const struct ring *ring)
{
    struct tpacket_stats statistics = {0};
    socklen_t len = sizeof statistics;

    getsockopt(ring->fd, SOL_PACKET, PACKET_STATISTICS, &statistics, &len);
    return statistics.tp_drops != 0;
}

size_t ring_drain(struct ring *ring, void (*handle)(void *context, const struct ring_frame *frame),
                  void *context, bool *lost)
{
    size_t slots = ring->blocks * SLOTS_PER_BLOCK;
    size_t count = 0;
    bool losing = false;

    for (; count < slots && !ring_is_empty(ring); count++) {
        struct tpacket2_hdr *slot = next_slot(ring);
        const struct sockaddr_ll *from = (void *)((uint8_t *)slot + TPACKET_ALIGN(sizeof *slot));
        struct ring_frame frame = {
            .ifindex = from->sll_ifindex,
            .vlan_id =
                slot->tp_status & TP_STATUS_VLAN_VALID ? slot->tp_vlan_tci & VLAN_ID_MASK : 0,
            .data = (uint8_t *)slot + slot->tp_mac,
            .len = slot->tp_snaplen,
        };

        losing |= (slot->tp_status & TP_STATUS_LOSING) != 0;
        handle(context, &frame);
        __atomic_store_n(&slot->tp_status, TP_STATUS_KERNEL, __ATOMIC_RELEASE);
        ring->next = ring->next + 1 == slots ? 0 : ring->next + 1;
    }
    /* The flag marks frames that came after a drop; a full ring may have had none yet. */
    *lost = (losing || count == slots) && take_drops(ring);
    return count;
}
