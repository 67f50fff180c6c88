#include "tests/sim/fabric/plant.hh"

#include <algorithm>

namespace fabric
{
namespace
{

constexpr uint16_t CUSTOMER_VLAN = 100;

// As dldpsyncd spreads its ports: in batches, by the bits of the batch's number reversed.
int phase_of(size_t slot, size_t batch_size)
{
    int phase = 0;

    for (size_t batch = slot / batch_size, bit = 0x8000; batch; batch >>= 1, bit >>= 1)
        phase |= batch & 1 ? static_cast<int>(bit) : 0;
    return phase;
}

Bytes customer_probe(unsigned number)
{
    std::string device = "customer" + std::to_string(number);
    udld_frame frame{{2, 0xc0, 0, 0, 0, static_cast<uint8_t>(number)}, UDLD_PROBE, UDLD_FLAG_RT};

    frame.sender = udld_id_make(device.c_str(), "Gi0/1");
    frame.interval_s = 15;

    Bytes bytes(udld_frame_len(&frame));
    udld_frame_encode(&frame, bytes.data());
    return bytes;
}

} // namespace

// Large fabrics are rare because they are dear to simulate. Small ones get small batches, so that
// their ports too have different places in the sending order.
Plant::Plant(Network &network) : network_(network)
{
    uint64_t size = network.below(200);
    uint64_t count = size == 0 ? 64 : size < 6 ? 5 + network.below(20) : 1 + network.below(4);

    add_segment(Segment::FIBRE, {0, 1});
    while (segments.size() < count) {
        uint64_t kind = count > 4 ? network.below(100) : network.below(12);
        size_t one = network.below(2);

        if (kind == 0)
            add_segment(Segment::SERVER, {one});
        else if (kind == 1)
            add_segment(Segment::HUB, {one, one});
        else if (kind == 2)
            add_segment(Segment::HUB, network.chance(70) ? std::vector<size_t>{0, 1, one}
                                                         : std::vector<size_t>{0, 1, 0, 1});
        else
            add_segment(Segment::FIBRE, {0, 1});
    }
    for (Switch &each : network.switches) {
        for (size_t slot = 0; slot < each.ports.size(); slot++)
            each.ports[slot]->phase = phase_of(slot, count > 16 ? 16 : 1);
    }
}

void Plant::add_segment(Segment::Kind kind, const std::vector<size_t> &switches)
{
    Segment &segment = segments.emplace_back(Segment{kind});

    for (size_t which : switches) {
        Node *&first = first_ports_[which];
        Node &node = first ? network_.add_port(*first) : network_.add_node();
        Port &port = ports.emplace_back(Port{node, segment});

        first = first ? first : &node;
        segment.ports.push_back(&port);
        // Never three in a row, so that the link is lossy and not dead.
        node.loses = [this, &port](const Bytes &) {
            bool lost = port.lost_in_a_row < 2 && network_.chance(port.loss_percent);

            port.lost_in_a_row = lost ? port.lost_in_a_row + 1 : 0;
            return lost || !port.lit;
        };
    }
    repair(segment);
}

void Plant::repair(Segment &segment)
{
    std::vector<Node *> ends;

    for (Port *port : segment.ports) {
        ends.push_back(&port->node);
        port->loss_percent = 0;
        port->node.cannot_send = false;
    }
    Network::connect(ends);
    segment.miswired = segment.crossed = false;
}

void Plant::set_lit(Port &port, bool lit)
{
    port.lit = lit;
    port.node.deaf = !port.lit || !port.punted;
}

void Plant::set_punted(Port &port, bool punted)
{
    port.punted = punted;
    set_lit(port, port.lit);
}

// They come from the far end, so they arrive only if that does.
void Plant::send_customers_probes()
{
    for (Port &port : ports) {
        bool hears =
            port.customers && std::any_of(ports.begin(), ports.end(), [&](const Port &far) {
                return &far != &port && far.node.reaches(port.node);
            });

        for (unsigned number = 0; hears && number < port.customers; number++)
            port.node.receive(customer_probe(number), CUSTOMER_VLAN);
    }
}

bool Plant::is_live(const Port &port)
{
    const Node &node = port.node;

    return node.running() && node.settings.enabled && port.lit && port.punted &&
           !node.cannot_send && !node.status().muted && !node.status().awaits_operator;
}

unsigned Plant::protocols_of(const Node &node)
{
    if (node.credentials.mode != AUTH_NONE)
        return PROTOCOLS_DEFAULT;
    return node.settings.protocol == PROTOCOL_AUTO ? PROTOCOLS_ALL : 1U << node.settings.protocol;
}

bool Plant::can_talk(const Node &a, const Node &b)
{
    return protocols_of(a) & protocols_of(b) && a.credentials.mode == b.credentials.mode;
}

std::vector<const Port *> Plant::partners_of(const Port &port) const
{
    std::vector<const Port *> partners;

    for (const Port *other : port.segment.ports) {
        // On a hub, ports on `auto` may find each other, and then never answer one on `udld`.
        if (port.segment.kind == Segment::HUB &&
            (protocols_of(port.node) ^ protocols_of(other->node)) & PROTOCOLS_DEFAULT)
            continue;
        if (other != &port && is_live(port) && is_live(*other) &&
            can_talk(port.node, other->node) && port.node.reaches(other->node) &&
            other->node.reaches(port.node))
            partners.push_back(other);
    }
    return partners;
}

bool Plant::has_round_trip(const Port &port) const
{
    const auto &receivers = port.node.receivers;

    return port.lit && std::any_of(receivers.begin(), receivers.end(), [&](const Node *other) {
               return other != &port.node && other->reaches(port.node);
           });
}

} // namespace fabric
