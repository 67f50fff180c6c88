#include "tests/sim/fabric/choices.hh"

#include <algorithm>

namespace fabric
{
namespace
{

template <class T>
T one_of(Network &network, std::initializer_list<T> values)
{
    return values.begin()[network.below(values.size())];
}

unsigned number(Network &network, unsigned least, unsigned most)
{
    return static_cast<unsigned>(network.between(least, most));
}

unsigned choose_interval(Network &network)
{
    return one_of(network, {1U, 2U, 3U, 5U, 5U, 5U, 10U, 30U});
}

// Classic DLDP needs one interval at all ends. Two of our own on a fibre do not.
bool intervals_may_differ(const Segment &segment)
{
    return segment.kind != Segment::HUB &&
           std::all_of(segment.ports.begin(), segment.ports.end(),
                       [](const Port *port) { return port->node.settings.extensions; });
}

void change_interval(Network &network, Port &port)
{
    unsigned interval_s = choose_interval(network);

    for (Port *each : port.segment.ports) {
        if (each == &port || !intervals_may_differ(port.segment))
            each->node.settings.interval_s = interval_s;
    }
}

void change_extensions(Network &network, Port &port)
{
    Settings &settings = port.node.settings;
    bool intervals_agree =
        std::all_of(port.segment.ports.begin(), port.segment.ports.end(), [&](const Port *each) {
            return each->node.settings.interval_s == settings.interval_s;
        });

    settings.extensions =
        network.chance(75) || !intervals_agree || port.node.credentials.mode == AUTH_HMAC_SHA256;
}

// The settings that each end has to itself. The fastest rates are rare because they are dear.
void (*const OWN_SETTINGS[])(Network &, Settings &) = {
    [](Network &n, Settings &s) { s.work_mode = n.chance(25) ? WORK_NORMAL : WORK_ENHANCED; },
    [](Network &n, Settings &s) {
        s.shutdown_mode =
            one_of(n, {SHUTDOWN_AUTO, SHUTDOWN_AUTO, SHUTDOWN_MANUAL, SHUTDOWN_HYBRID});
    },
    [](Network &n, Settings &s) { s.disable_on = n.chance(25) ? DISABLE_ON_ANY : DISABLE_ON_ALL; },
    [](Network &n, Settings &s) { s.require_neighbor = n.chance(40); },
    [](Network &n, Settings &s) { s.initial_delay_s = n.chance(3) ? 0 : number(n, 3, 20); },
    [](Network &n, Settings &s) { s.delaydown_s = number(n, 1, 5); },
    [](Network &n, Settings &s) {
        s.hold_time_s = one_of(n, {60U, 90U, 300U});
    },
    [](Network &n, Settings &s) {
        s.fast_interval_ms = n.chance(60)  ? 0
                             : n.chance(2) ? number(n, 30, 99)
                                           : number(n, 500, 999);
    },
    [](Network &n, Settings &s) {
        s.flap_damping_s = n.chance(20) ? one_of(n, {2U, 30U}) : 0;
    },
    [](Network &n, Settings &s) { s.max_loss_percent = n.chance(35) ? 5 : 0; },
};

unsigned choose_protocol(Network &network)
{
    return one_of<unsigned>(network, {PROTOCOL_DLDP, PROTOCOL_UDLD, PROTOCOL_AUTO});
}

} // namespace

void choose_settings(Network &network, Segment &segment)
{
    auto mode = network.chance(85) ? AUTH_NONE : one_of(network, {AUTH_MD5, AUTH_HMAC_SHA256});
    unsigned interval_s = choose_interval(network);

    for (Port *port : segment.ports) {
        Settings &settings = port->node.settings;

        port->node.credentials = make_credentials(mode, mode == AUTH_NONE ? "" : "key");
        port->node.has_reflector = network.chance(80);
        port->node.rtnl_is_held = network.chance(10);
        settings.interval_s = interval_s;
        settings.mtu = network.chance(20) ? 1500 : 0;
        settings.protocol = network.chance(40) ? unsigned{PROTOCOL_DLDP} : choose_protocol(network);
        for (auto choose : OWN_SETTINGS)
            choose(network, settings);
    }
    for (Port *port : segment.ports)
        change_extensions(network, *port);
    change_interval(network, *segment.ports.front());
    make_protocols_agree(network, segment);
}

void change_a_setting(Network &network, Port &port)
{
    uint64_t which = network.below(std::size(OWN_SETTINGS) + 2);

    if (which < std::size(OWN_SETTINGS))
        OWN_SETTINGS[which](network, port.node.settings);
    else if (network.chance(50))
        change_interval(network, port);
    else
        change_extensions(network, port);
}

void change_identity_or_protocol(Network &network, Port &port)
{
    Settings &settings = port.node.settings;

    if (!settings.enabled || network.chance(20))
        settings.enabled = !settings.enabled;
    else if (network.chance(20))
        settings.identity.port_id = (settings.identity.port_id + 1000) % 10000;
    else
        settings.protocol = choose_protocol(network);
}

// On a hub, ports on `auto` find each other and so never answer one on `udld`.
void make_protocols_agree(Network &network, Segment &segment)
{
    auto is_udld = [](const Port *port) { return port->node.settings.protocol == PROTOCOL_UDLD; };

    if (std::none_of(segment.ports.begin(), segment.ports.end(), is_udld))
        return;
    for (Port *port : segment.ports) {
        unsigned &protocol = port->node.settings.protocol;

        if (segment.kind == Segment::HUB)
            protocol = PROTOCOL_UDLD;
        else if (protocol == PROTOCOL_DLDP)
            protocol = one_of<unsigned>(network, {PROTOCOL_UDLD, PROTOCOL_AUTO});
    }
}

unsigned choose_guard(Network &network)
{
    return network.chance(60) ? 0 : one_of(network, {25U, 50U, 60U});
}

} // namespace fabric
