#include "tests/sim/udld/network.hh"

#include <algorithm>
#include <cstdio>
#include <utility>

namespace udld
{

Node::Node(Network &network, unsigned number) : index(number), network_(network)
{
    snprintf(settings.names.device, UDLD_TEXT_SIZE, "box%u", number);
    snprintf(settings.names.port, UDLD_TEXT_SIZE, "eth%u", number);
    snprintf(settings.names.host, UDLD_TEXT_SIZE, "host%u", number);
    settings.interval_s = 15;
    settings.delaydown_s = 1;
    settings.aggressive = true;
    settings.hold_s = 180;
}

void Node::start()
{
    static const udld_port_ops ops = {
        [](void *context, const uint8_t *data, size_t len) {
            Node &node = *static_cast<Node *>(context);
            Bytes frame(data, data + len);

            if (node.on_send)
                node.on_send(frame);
            node.network_.carry(node, frame);
        },
        [](void *context) {
            Node &node = *static_cast<Node *>(context);
            udld_status before = node.status;

            udld_port_get_status(node.port, &node.status);
            if (node.on_change)
                node.on_change(before);
        },
        [](void *context) { return static_cast<Node *>(context)->may_blame_silence; },
    };
    udld_verdict saved = status.verdict;

    port = udld_port_create(&ops, this, static_cast<uint32_t>(network_.random()), 0);
    configure();
    udld_port_set_link(port, link, network_.now);
    udld_port_start(port, &saved, network_.now);
}

void Node::configure()
{
    if (port)
        udld_port_configure(port, &settings, network_.now);
}

void Node::stop()
{
    if (port && !disabled())
        udld_port_stop(port, network_.now);
    crash();
}

void Node::crash()
{
    udld_port_destroy(std::exchange(port, nullptr));
    backlog_.clear();
    stalled_until = 0;
}

void Node::set_link(udld_link to)
{
    link = to;
    if (port)
        udld_port_set_link(port, link, network_.now);
}

void Node::receive(const Bytes &frame, bool tagged)
{
    if (!port || link != UDLD_LINK_UP)
        return;
    if (stalled_until)
        backlog_.push_back(frame);
    else
        udld_port_receive(port, frame.data(), frame.size(), tagged, network_.now);
}

udld_evidence Node::evidence() const
{
    udld_evidence evidence;

    udld_port_get_evidence(port, &evidence, network_.now);
    return evidence;
}

std::vector<udld_neighbor> Node::neighbors() const
{
    std::vector<udld_neighbor> all(UDLD_NEIGHBORS_MAX);

    all.resize(udld_port_get_neighbors(port, all.data()));
    return all;
}

udld_usec Node::wake_time() const
{
    if (!port)
        return UDLD_NEVER;
    return stalled_until ? stalled_until : udld_port_wake_time(port);
}

void Node::wake()
{
    stalled_until = 0;
    for (const Bytes &frame : std::exchange(backlog_, {}))
        receive(frame);
    udld_port_run(port, network_.now);
}

void Network::connect(const std::vector<Node *> &ends)
{
    for (Node *sender : ends) {
        sender->receivers.clear();
        for (const Node *receiver : ends) {
            if (receiver != sender)
                sender->receivers.insert(receiver->index);
        }
    }
}

void Network::carry(const Node &sender, const Bytes &frame)
{
    for (size_t receiver : sender.receivers) {
        if (!chance(loss_percent))
            in_flight.emplace(now + static_cast<udld_usec>(below(jitter + 1)),
                              std::pair(receiver, frame));
    }
}

void Network::run_for(udld_usec duration)
{
    const udld_usec end = now + duration;

    for (;;) {
        Node &due = *std::min_element(nodes.begin(), nodes.end(), [](auto &a, auto &b) {
            return a.wake_time() < b.wake_time();
        });
        udld_usec arrival = in_flight.empty() ? UDLD_NEVER : in_flight.begin()->first;
        udld_usec next = std::min(arrival, due.wake_time());

        if (next > end)
            break;
        now = std::max(now, next);
        if (arrival == next) {
            auto [receiver, frame] = std::move(in_flight.extract(in_flight.begin()).mapped());
            nodes[receiver].receive(frame);
        } else {
            due.wake();
        }
    }
    now = end;
}

} // namespace udld
