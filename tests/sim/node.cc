#include "tests/sim/node.hh"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "tests/sim/network.hh"

extern "C" {
#include "libdldp/dldp.h"
#include "libudld/udld.h"
}

Switch::Switch(Network &network) : network_(network)
{
    static const protocol *const protocols[] = {&DLDP_PROTOCOL, &UDLD_PROTOCOL};

    device_.protocols = protocols;
}

void Switch::start()
{
    running_ = true;
    for (Node *port : ports) {
        if (port->settings.enabled || port->has_run_)
            port->create(port->has_run_ || port->saved.state ? &port->saved : nullptr);
    }
}

void Switch::stop()
{
    for (Node *port : ports) {
        if (port->monitor_)
            monitor_suspend(port->monitor_, network_.now);
    }
    crash();
}

void Switch::crash()
{
    for (Node *port : ports)
        port->destroy();
    running_ = false;
    stalled_until_ = 0;
}

void Switch::stall(usec_t duration)
{
    stalled_until_ = network_.now + duration;
    network_.wake(*ports.front(), stalled_until_);
}

void Switch::resume()
{
    stalled_until_ = 0;
    for (Node *port : ports)
        port->set_link(port->link_);
    for (Node *port : ports) {
        for (const auto &[frame, vlan_id] : std::exchange(port->backlog_, {}))
            port->deliver(frame, vlan_id);
    }
    for (Node *port : ports)
        port->run();
}

Node::Node(Network &network, Switch &its_owner, unsigned number)
    : owner(its_owner), settings(default_settings(number)), network_(network), index_(number - 1)
{
    owner.ports.push_back(this);
}

void Node::send(void *owner, const uint8_t *frame, size_t len)
{
    auto *node = static_cast<Node *>(owner);
    Bytes bytes(frame, frame + len);

    node->send_failed_ |= node->cannot_send;
    if (node->cannot_send)
        return;
    node->network_.record(*node, bytes);
    if (node->on_send)
        node->on_send(bytes);
    node->network_.carry(*node, std::move(bytes));
}

void Node::changed(void *owner, const port_status *before)
{
    auto *node = static_cast<Node *>(owner);

    node->saved = node->status_ = *monitor_status(node->monitor_);
    node->network_.record(*node, *before);
    if (node->on_change)
        node->on_change(*before);
}

void Node::wake_at(void *owner, usec_t at)
{
    auto *node = static_cast<Node *>(owner);

    if (at != std::exchange(node->wake_at_, at) && at != NEVER)
        node->network_.wake(*node, at);
}

void Node::check_carrier(void *owner)
{
    auto *node = static_cast<Node *>(owner);

    if (!node->rtnl_is_held)
        monitor_carrier_checked(node->monitor_);
}

void Node::create(const port_status *past)
{
    static const port_ops ops = {
        send, changed, wake_at, check_carrier,
        [](void *node, const char *text) { static_cast<Node *>(node)->on_trace(text); }};
    port_status found = past ? *past : port_status{};
    auto listener = std::exchange(on_change, nullptr);

    monitor_ = monitor_create(&owner.device_, &ops, this, network_.random(), phase);
    monitor_set_tracing(monitor_, on_trace != nullptr);
    if (!configure_with(&credentials))
        throw std::runtime_error("the port refused its settings");
    monitor_set_link(monitor_, link_, network_.now);
    monitor_set_punt(monitor_, punt_, network_.now);
    on_change = listener;
    has_run_ = true;
    monitor_start(monitor_, past ? &found : nullptr, network_.now);
    end_if_off();
}

void Node::destroy()
{
    monitor_destroy(std::exchange(monitor_, nullptr));
    wake_at_ = NEVER;
    backlog_.clear();
}

// A port that is off has no session, and leaves no state.
void Node::end_if_off()
{
    if (!monitor_ || settings.enabled || status_.state != STATE_INITIAL)
        return;
    destroy();
    saved = {};
    has_run_ = kernel_answers_ = false;
}

void Node::stop(unsigned hold_s)
{
    settings.hold_time_s = hold_s;
    configure();
    owner.stop();
}

bool Node::configure_with(const keys *given)
{
    port_config config = settings.to_config(given ? given->mode : credentials.mode);
    const readings sensed = {settings.error_ppm};
    bool taken = monitor_configure(monitor_, &config, given, network_.now);

    monitor_set_readings(monitor_, &sensed, network_.now);
    kernel_answers_ = settings_protocols(&config.settings) & PROTOCOLS_DEFAULT;
    return taken;
}

void Node::configure()
{
    if (!monitor_ && settings.enabled && owner.running())
        create(nullptr);
    else if (monitor_ && !configure_with(&credentials))
        throw std::runtime_error("the port refused its settings");
    end_if_off();
}

void Node::set_link(link_state link)
{
    link_ = link;
    if (monitor_ && !owner.stalled())
        monitor_set_link(monitor_, link, network_.now);
}

void Node::set_punt(punt_state punt)
{
    punt_ = punt;
    if (monitor_)
        monitor_set_punt(monitor_, punt, network_.now);
}

void Node::reset()
{
    monitor_reset(monitor_, RELEASE_RESET, network_.now);
}

void Node::deliver(const Bytes &frame, uint16_t vlan_id)
{
    bool is_llc = frame.size() > 12 && frame[12] < 6;

    if (monitor_)
        monitor_receive(monitor_, is_llc ? PROTOCOL_UDLD : PROTOCOL_DLDP, frame.data(),
                        frame.size(), vlan_id, network_.now);
    end_if_off();
}

void Node::receive(const Bytes &frame, uint16_t vlan_id)
{
    if (deaf)
        return;
    if (on_receive)
        on_receive(frame);
    if (has_reflector && kernel_answers_ && !status_.blocked && link_ == LINK_UP && !vlan_id) {
        if (std::optional<Bytes> answer = reflect(frame, settings))
            network_.carry(*this, std::move(*answer));
    }
    if (!owner.stalled())
        deliver(frame, vlan_id);
    else if (monitor_ && backlog_.size() < queue_limit)
        backlog_.emplace_back(frame, vlan_id);
}

void Node::run()
{
    if (monitor_ && std::exchange(send_failed_, false))
        monitor_send_failed(monitor_, network_.now);
    wake_at_ = NEVER;
    if (monitor_)
        monitor_run(monitor_, network_.now);
    end_if_off();
}

bool Node::reaches(const Node &other) const
{
    return std::find(receivers.begin(), receivers.end(), &other) != receivers.end();
}

std::string Node::name() const
{
    return std::string(settings.names.host) + ":" + settings.names.port;
}

Evidence Node::evidence() const
{
    diag_report report;

    monitor_diagnose(monitor_, &report, network_.now);
    auto has = [&](observation what) { return diag_has(&report, what); };
    return {report,
            has(SEEN_ANY_FRAME),
            has(SEEN_UNVERIFIED),
            has(SEEN_OWN_FRAME),
            has(SEEN_DUPLICATE_IDENTITY),
            has(SEEN_NEIGHBOR_LIMIT),
            has(SEEN_ONE_WAY_NEIGHBOR),
            has(SEEN_GOODBYE),
            has(SEEN_STRAY_ECHO),
            has(SEEN_DAEMON_SILENT)};
}

std::vector<neighbor> Node::neighbors() const
{
    std::vector<neighbor> listed;

    FOR_EACH_NEIGHBOR (each, monitor_port(monitor_)) {
        if (each->listed)
            listed.push_back(*each);
    }
    return listed;
}

const neighbor *Node::find_neighbor(const Node &other) const
{
    const identity &its = other.status().identity;
    std::string port_id =
        status_.protocol == PROTOCOL_DLDP ? std::to_string(its.port_id) : other.settings.names.port;

    FOR_EACH_NEIGHBOR (each, monitor_port(monitor_)) {
        if (each->listed && each->remote.port_id == port_id &&
            each->remote.device == std::string(its.device_id))
            return each;
    }
    return nullptr;
}

uint64_t Node::counter(const std::string &name) const
{
    row counters{};

    monitor_counters(monitor_, &counters);
    bool exists = row_get(&counters, name.c_str());
    uint64_t value = row_uint(&counters, name.c_str(), UINT64_MAX);
    row_clear(&counters);
    if (!exists)
        throw std::runtime_error("there is no counter " + name);
    return value;
}
