// Events after which a block may be right, or must come.
#include "tests/sim/fabric/story.hh"

namespace fabric
{

void Story::miswire()
{
    Port &port = any_port();
    Node &node = port.node;
    uint64_t way = network_.below(4);
    static const char *const WAYS[] = {"reaches nobody", "hears nobody", "is looped",
                                       "is dead both ways, with its carrier up"};

    if (port.segment.miswired)
        return;
    network_.note(node, WAYS[way]);
    rules_.note_fault(port.segment);
    port.segment.miswired = true;
    if (way != 1)
        node.receivers.clear();
    for (Port *other : port.segment.ports) {
        if (way != 0)
            Network::cut(other->node, node);
    }
    if (way == 2)
        node.receivers = {&node};
}

// Swaps the return strands of two fibres. They stay so until all is repaired.
void Story::cross()
{
    Segment &one = any_port().segment;
    Segment &two = any_port().segment;

    if (&one == &two || one.kind != Segment::FIBRE || two.kind != Segment::FIBRE || one.miswired ||
        two.miswired)
        return;
    network_.note(one.ports[1]->node, "swaps strands with " + two.ports[1]->node.name());
    for (Segment *segment : {&one, &two}) {
        rules_.note_fault(*segment);
        segment->miswired = segment->crossed = true;
    }
    std::swap(one.ports[1]->node.receivers, two.ports[1]->node.receivers);
}

void Story::lose_frames()
{
    Port &port = any_port();

    network_.note(port.node, "loses a third of what it sends");
    rules_.note_loss(port.segment);
    port.loss_percent = 40;
    if (network_.chance(60))
        pass(network_.between(0, 100 * SECOND * port.node.settings.interval_s));
}

void Story::repair_one()
{
    Segment &segment = any_port().segment;

    if (segment.crossed)
        return;
    network_.note(segment.ports.front()->node, "and its segment are repaired");
    plant_.repair(segment);
    for (const Port *port : segment.ports)
        rules_.forget_neighbor(*port);
}

void Story::crash_for_long()
{
    Switch &which = any_switch();

    if (!which.running())
        return;
    network_.note(*which.ports.front(), "and its switch crash");
    suspect_all();
    which.crash();
    later(network_.between(0, 100 * SECOND), [this, &which] { start(which); });
}

void Story::stall_for_long()
{
    Switch &which = any_switch();
    usec_t duration = network_.between(1, 60 * SECOND);

    if (!which.running() || which.stalled())
        return;
    network_.note(*which.ports.front(), "and its switch stall");
    suspect_all();
    which.stall(duration);
    later(duration, [] {});
}

void Story::fail_to_send()
{
    Port &port = any_port();

    network_.note(port.node, "cannot send");
    rules_.note_loss(port.segment);
    port.node.cannot_send = true;
    later(network_.between(0, 60 * SECOND), [&port] { port.node.cannot_send = false; });
}

// STATE_DB is lost with the daemon, and the blocks come back from dldporchd's ledger.
void Story::lose_saved_state()
{
    Switch &which = any_switch();
    std::vector<std::pair<Node *, reason>> blocks;

    if (!which.running() || which.stalled())
        return;
    network_.note(*which.ports.front(), "and its switch crash, and lose their saved state");
    suspect_all();
    which.crash();
    for (Node *node : which.ports) {
        if (node->status().blocked)
            blocks.emplace_back(node, node->status().reason);
        node->saved = {STATE_INITIAL, PROTOCOL_DLDP, node->status().identity};
    }
    start(which);
    for (const auto &[node, why] : blocks) {
        if (node->running())
            monitor_adopt_block(node->port(), why, network_.now);
    }
}

} // namespace fabric
