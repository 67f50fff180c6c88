#include "tests/sim/network.hh"

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <stdexcept>

dldp_settings default_settings(unsigned number)
{
    auto low = static_cast<uint8_t>(number);
    dldp_settings settings = {{{2, 0, 0, 0, 0, low}, static_cast<uint16_t>(number)},
                              {},
                              {2, 0, 0, 0, 1, low},
                              {0x01, 0x0f, 0xe2, 0, 0, 1}};

    snprintf(settings.names.host, sizeof settings.names.host, "switch%u", number);
    snprintf(settings.names.port, sizeof settings.names.port, "Ethernet%u", number);
    settings.interval_s = 5;
    settings.delaydown_s = 1;
    settings.work_mode = DLDP_ENHANCED;
    settings.initial_delay_s = 10;
    return settings;
}

dldp_credentials make_credentials(dldp_auth_mode mode, const std::string &key,
                                  const std::string &accept_key)
{
    dldp_credentials credentials = {mode, {key.size()}, {accept_key.size()}};

    std::copy(key.begin(), key.end(), credentials.key.bytes);
    std::copy(accept_key.begin(), accept_key.end(), credentials.accept_key.bytes);
    return credentials;
}

Node::Node(Network &network, unsigned number)
    : settings(default_settings(number)), network_(network)
{
}

Node::~Node()
{
    dldp_port_destroy(port_);
}

void Node::send(void *context, const uint8_t *frame, size_t len)
{
    auto *node = static_cast<Node *>(context);
    Bytes bytes(frame, frame + len);

    if (node->on_send)
        node->on_send(bytes);
    node->network_.carry(*node, bytes);
}

void Node::changed(void *context)
{
    auto *node = static_cast<Node *>(context);
    dldp_status before = node->status_;

    dldp_port_get_status(node->port_, &node->status_);
    if (node->on_change)
        node->on_change(before);
}

void Node::start()
{
    static const dldp_port_ops ops = {
        send, changed,
        [](void *context) { return static_cast<Node *>(context)->may_blame_silence; },
        [](void *context, bool) { return static_cast<Node *>(context)->has_spare; }};
    dldp_verdict saved = status_.verdict;

    status_ = {};
    port_ = dldp_port_create(&ops, this, network_.random());
    configure();
    dldp_port_set_link(port_, link_, network_.now);
    dldp_port_start(port_, has_run_ ? &saved : nullptr, network_.now);
    has_run_ = true;
}

void Node::configure()
{
    if (port_ && !dldp_port_configure(port_, &settings, &credentials, network_.now))
        throw std::runtime_error("the port refused its settings");
}

void Node::stop(unsigned hold_s)
{
    if (port_ && !in_disable())
        dldp_port_stop(port_, hold_s, network_.now);
    crash();
}

void Node::crash()
{
    dldp_port_destroy(port_);
    port_ = nullptr;
    stalled_until_ = 0;
    backlog_.clear();
}

void Node::stall(dldp_usec duration)
{
    stalled_until_ = network_.now + duration;
}

void Node::set_link(dldp_link link)
{
    link_ = link;
    if (port_)
        dldp_port_set_link(port_, link, network_.now);
}

void Node::receive(const Bytes &frame, uint16_t vlan_id)
{
    if (on_receive)
        on_receive(frame);
    if (has_reflector && has_run_ && !status_.blocked && link_ == DLDP_LINK_UP && !vlan_id) {
        if (std::optional<Bytes> answer = reflect(frame, settings))
            network_.carry(*this, *answer);
    }

    if (port_ && stalled_until_ && backlog_.size() < queue_limit)
        backlog_.push_back(frame);
    else if (port_ && !stalled_until_)
        dldp_port_receive(port_, frame.data(), frame.size(), vlan_id, network_.now);
}

bool Node::reaches(const Node &other) const
{
    return std::find(receivers.begin(), receivers.end(), &other) != receivers.end();
}

dldp_evidence Node::evidence() const
{
    dldp_evidence evidence;

    dldp_port_get_evidence(port_, &evidence, network_.now);
    return evidence;
}

std::vector<dldp_neighbor> Node::neighbors() const
{
    std::vector<dldp_neighbor> neighbors(DLDP_NEIGHBORS_MAX);

    neighbors.resize(dldp_port_get_neighbors(port_, neighbors.data()));
    return neighbors;
}

dldp_usec Node::wake_time() const
{
    if (!port_)
        return DLDP_NEVER;
    return stalled_until_ ? stalled_until_ : dldp_port_wake_time(port_);
}

void Node::wake()
{
    stalled_until_ = 0;
    for (const Bytes &frame : backlog_)
        dldp_port_receive(port_, frame.data(), frame.size(), 0, network_.now);
    backlog_.clear();
    dldp_port_run(port_, network_.now);
}

void Network::connect(const std::vector<Node *> &ends)
{
    for (Node *node : ends) {
        node->receivers = ends;
        cut(*node, *node);
    }
}

void Network::cut(Node &sender, const Node &receiver)
{
    auto &list = sender.receivers;

    list.erase(std::remove(list.begin(), list.end(), &receiver), list.end());
}

void Network::carry(const Node &sender, const Bytes &frame)
{
    if (sender.loses && sender.loses(frame))
        return;
    for (Node *receiver : sender.receivers) {
        for (int copies = chance(duplicate_percent) ? 2 : 1; copies; copies--) {
            dldp_usec delay = latency + (jitter ? static_cast<dldp_usec>(below(jitter)) : 0);

            if (!chance(loss_percent))
                in_flight_.emplace(now + delay, std::make_pair(receiver, frame));
        }
    }
}

void Network::run_until(dldp_usec time)
{
    for (unsigned steps_without_time = 0; steps_without_time < 100000; steps_without_time++) {
        Node *sleeper = &nodes.front();
        for (Node &node : nodes)
            sleeper = node.wake_time() < sleeper->wake_time() ? &node : sleeper;

        // As in the daemon, queued frames come before timers.
        dldp_usec wake_at = std::max(now, sleeper->wake_time());
        bool frame_first = !in_flight_.empty() && in_flight_.begin()->first <= wake_at;
        dldp_usec next = frame_first ? in_flight_.begin()->first : wake_at;
        if (next > time) {
            now = time;
            return;
        }
        if (next > now)
            steps_without_time = 0;
        now = next;

        if (frame_first) {
            auto delivery = in_flight_.extract(in_flight_.begin());
            delivery.mapped().first->receive(delivery.mapped().second);
        } else {
            sleeper->wake();
        }
    }
    throw std::runtime_error("the ports are spinning: time does not advance");
}
