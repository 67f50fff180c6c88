#include "tests/unit/fixture.hh"

#include <algorithm>
#include <cstring>

namespace
{

dldp_frame decode(const Bytes &bytes)
{
    dldp_frame frame{};

    EXPECT_EQ(dldp_frame_decode(bytes.data(), bytes.size(), true, &frame), DLDP_ACCEPTED);
    return frame;
}

} // namespace

Node &Protocol::add_node()
{
    Node &node = net.add_node();

    node.on_send = [this, &node](const Bytes &frame) {
        logs_[&node].frames.emplace_back(now_ms(), frame);
    };
    node.on_change = [this, &node](const port_status &before) {
        if (node.status().state != before.state)
            logs_[&node].states.emplace_back(now_ms(), node.status().state);
    };
    return node;
}

void Protocol::add_second_link()
{
    a2 = &net.add_port(a);
    b2 = &net.add_port(b);
    Network::connect({a2, b2});
}

void Protocol::start_connected()
{
    std::vector<Node *> ends;

    for (Switch &each : net.switches)
        ends.push_back(each.ports.front());
    Network::connect(ends);
    for (Switch &each : net.switches)
        each.start();
    run_for(0);
}

void Protocol::set_all(const std::function<void(Settings &)> &change)
{
    for (Node &node : net.nodes) {
        change(node.settings);
        node.configure();
    }
}

Times Protocol::sent(const Node &node, dldp_kind kind) const
{
    Times times;

    for (const auto &[time, bytes] : logs_[&node].frames) {
        if (decode(bytes).kind == kind)
            times.push_back(time);
    }
    return times;
}

std::vector<Bytes> Protocol::frames(const Node &node) const
{
    std::vector<Bytes> all;

    for (const auto &entry : logs_[&node].frames)
        all.push_back(entry.second);
    return all;
}

dldp_frame Protocol::last_sent(const Node &node, dldp_kind kind) const
{
    const auto &all = logs_[&node].frames;
    auto found = std::find_if(all.rbegin(), all.rend(),
                              [&](const auto &entry) { return decode(entry.second).kind == kind; });

    if (found == all.rend())
        throw std::runtime_error(std::string("no such frame was sent: ") + dldp_kind_name(kind));
    return decode(found->second);
}

Times Protocol::entered(const Node &node, port_state state) const
{
    Times times;

    for (const auto &[time, which] : logs_[&node].states) {
        if (which == state)
            times.push_back(time);
    }
    return times;
}

dldp_frame Protocol::make_frame(const Settings &from, dldp_kind kind, const Node *to)
{
    dldp_frame frame{};

    memcpy(frame.dst_mac, from.dst_mac, MAC_LEN);
    memcpy(frame.src_mac, from.src_mac, MAC_LEN);
    frame.kind = kind;
    frame.interval_s = static_cast<uint16_t>(from.interval_s);
    frame.sender = from.identity;
    if (to)
        dldp_identity_digest(&to->settings.identity, frame.digest);
    return frame;
}

Bytes Protocol::encode(const dldp_frame &frame)
{
    Bytes bytes(DLDP_FRAME_MAX);

    bytes.resize(dldp_frame_encode(&frame, bytes.data()));
    return bytes;
}

void Protocol::hear(unsigned number, dldp_kind kind, const Node *to)
{
    Settings from = default_settings(number);

    from.identity.bridge_mac[4] = static_cast<uint8_t>(number >> 8);
    a.receive(encode(make_frame(from, kind, to)));
    run_for(0);
}

void Protocol::start_with_neighbors(std::initializer_list<unsigned> numbers)
{
    a.start();
    run_for(0);
    for (unsigned number : numbers) {
        hear(number, DLDP_ADVERTISEMENT);
        hear(number, DLDP_ECHO, &a);
    }
    forget();
}

std::string Protocol::neighbors_of(const Node &node)
{
    std::map<unsigned, neighbor_state> sorted;
    std::string text;

    for (const struct neighbor &neighbor : node.neighbors())
        sorted[std::stoul(neighbor.remote.port_id)] = neighbor.state;
    for (const auto &[id, state] : sorted)
        text += (text.empty() ? "" : " ") + std::to_string(id) + ":" + neighbor_state_word(state);
    return text;
}

unsigned Protocol::timed_by_ms(const Node &node)
{
    neighbor first = node.neighbors().at(0);

    return static_cast<unsigned>(neighbor_interval(monitor_port(node.port()), &first) /
                                 MILLISECOND);
}

uint64_t Protocol::dropped(const Node &node, dldp_drop cause)
{
    return node.counter(std::string("drop_") + dldp_drop_name(cause));
}
