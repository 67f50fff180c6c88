#include "tests/sim/silence.hh"

#include <cstring>

namespace
{

constexpr usec_t ECHO_TIMER = 10 * SECOND;
constexpr usec_t FOR_GOOD = 100000 * SECOND;

void copy_mac(Node &to, const Node &from)
{
    memcpy(to.settings.src_mac, from.settings.src_mac, MAC_LEN);
}

void copy_name(Node &to, const Node &from)
{
    memcpy(to.settings.names.port, from.settings.names.port, sizeof to.settings.names.port);
}

} // namespace

SilenceScenario::SilenceScenario(uint64_t seed, Recorder &recorder)
    : network_(seed, &recorder), hub_(network_.chance(25))
{
    network_.latency = 1 + static_cast<usec_t>(network_.below(300));
}

usec_t SilenceScenario::interval() const
{
    const Settings &settings = watcher_.settings;

    return settings.fast_interval_ms ? settings.fast_interval_ms * MILLISECOND
                                     : settings.interval_s * SECOND;
}

bool SilenceScenario::believes_in_neighbor() const
{
    return watcher_.find_neighbor(neighbor_);
}

void SilenceScenario::choose_settings()
{
    auto auth_mode = static_cast<enum auth_mode>(network_.below(AUTH_MODE_COUNT));
    auto policy = static_cast<enum disable_on>(network_.chance(30));
    auto work_mode = network_.chance(20) ? WORK_NORMAL : WORK_ENHANCED;
    auto interval_s = static_cast<unsigned>(1 + network_.below(5));
    auto fast_ms = static_cast<unsigned>(network_.chance(20)
                                             ? 0
                                             : FAST_INTERVAL_MIN_MS +
                                                   network_.below(network_.chance(20) ? 10 : 997));

    for (Node &node : network_.nodes) {
        node.has_reflector = true;
        node.credentials = make_credentials(auth_mode, "key");
        node.settings.extensions = true;
        node.settings.disable_on = policy;
        node.settings.work_mode = work_mode;
        node.settings.interval_s = interval_s;
        node.settings.fast_interval_ms = fast_ms;
    }
    answers_count_ = auth_mode != AUTH_HMAC_SHA256;
    network_.note("interval " + std::to_string(interval_s) + " fast " + std::to_string(fast_ms) +
                  " auth " + std::to_string(auth_mode) + " work_mode " + std::to_string(work_mode) +
                  " disable_on " + std::to_string(policy) + (hub_ ? " on a hub" : ""));
}

// Ports may share either half of an address. Only a clone shares both.
void SilenceScenario::choose_addresses()
{
    switch (network_.below(5)) {
    case 0:
        network_.note("the ports of a switch share a MAC");
        copy_mac(sibling_, watcher_);
        copy_mac(other_, neighbor_);
        break;
    case 1:
        network_.note("all ports have one name");
        for (Node *node : {&neighbor_, &sibling_, &other_})
            copy_name(*node, watcher_);
        break;
    case 2:
        network_.note("the neighbor has the watcher's MAC and name");
        copy_mac(neighbor_, watcher_);
        copy_name(neighbor_, watcher_);
        answers_count_ = false;
        break;
    default:
        break;
    }
}

void SilenceScenario::settle()
{
    if (hub_) {
        Network::connect({&watcher_, &neighbor_, &sibling_, &other_});
    } else {
        Network::connect({&watcher_, &neighbor_});
        Network::connect({&sibling_, &other_});
    }
    for (Node &node : network_.nodes) {
        node.start();
        network_.run_for(static_cast<usec_t>(network_.below(10 * MILLISECOND)));
    }
    network_.run_for(2 * SECOND + 10 * interval() +
                     static_cast<usec_t>(network_.below(interval())));
    require(believes_in_neighbor(), watcher_, "has not found its neighbor");
}

void SilenceScenario::silence_the_neighbor()
{
    watcher_.on_receive = [this](const Bytes &frame) {
        dldp_frame decoded;

        if (dldp_frame_decode(frame.data(), frame.size(), true, &decoded) == DLDP_ACCEPTED &&
            decoded.kind == DLDP_RETURNED)
            recording_.push_back(frame);
    };
    network_.note("the neighbor's daemon falls silent");
    network_.chance(50) ? neighbor_.crash() : neighbor_.stall(FOR_GOOD);
    if (network_.chance(50))
        other_.crash();
}

void SilenceScenario::expect_no_change()
{
    watcher_.on_change = [this](const port_status &before) {
        require(watcher_.status().state == before.state && believes_in_neighbor(), watcher_,
                "doubts a neighbor whose kernel answers");
    };
    network_.duplicate_percent = network_.chance(30) ? 20 : 0;
    network_.run_for(SECOND + 20 * interval() + static_cast<usec_t>(network_.below(interval())));
    require(watcher_.evidence().daemon_silent, watcher_, "does not say that the daemon is silent");
    watcher_.on_change = nullptr;
}

void SilenceScenario::break_the_link()
{
    switch (network_.below(7)) {
    case 0:
        network_.note("the strand to the neighbor is cut");
        Network::cut(watcher_, neighbor_);
        break;
    case 1:
        network_.note("the strand from the neighbor is cut");
        Network::cut(neighbor_, watcher_);
        break;
    case 2:
        network_.note("the watcher is looped, and the neighbor still hears it");
        Network::cut(neighbor_, watcher_);
        watcher_.receivers.push_back(&watcher_);
        break;
    case 3:
        network_.note("the watcher is looped");
        Network::connect({&neighbor_});
        watcher_.receivers = {&watcher_};
        break;
    case 4:
        network_.note("the return strands are crossed");
        watcher_.receivers = {&neighbor_};
        neighbor_.receivers = {&sibling_};
        sibling_.receivers = {&other_};
        other_.receivers = {&watcher_};
        break;
    case 5:
        network_.note("the cables are swapped");
        Network::connect({&watcher_, &other_});
        Network::connect({&sibling_, &neighbor_});
        break;
    default:
        network_.note("the neighbor stops forwarding");
        neighbor_.has_reflector = false;
    }

    if (watcher_.credentials.mode == AUTH_HMAC_SHA256) {
        watcher_.on_send = [this](const Bytes &frame) {
            require(!reflect_for_anyone(frame), watcher_, "asks for an answer without an HMAC");
        };
    }
}

// The neighbour must be gone in time, although every answer that ever came is played again.
void SilenceScenario::expect_a_verdict()
{
    bool fast = watcher_.settings.fast_interval_ms;
    usec_t bound = 3 * interval() + (!fast ? ECHO_TIMER : answers_count_ ? 0 : 2 * interval());
    usec_t deadline = network_.now + network_.latency * 2 + bound;

    // Beside a port that it has yet to confirm, a one-way neighbour stays listed.
    auto is_doubted = [this] {
        const neighbor *entry = watcher_.find_neighbor(neighbor_);

        return !entry || entry->state == NEIGHBOR_ONE_WAY;
    };

    watcher_.on_receive = nullptr;
    while (network_.now < deadline) {
        for (const Bytes &frame : recording_)
            watcher_.receive(frame);
        network_.run_until(std::min(deadline, network_.now + bound / 8));
    }
    network_.note(std::string("the watcher is in ") + state_word(watcher_.status().state));
    require(is_doubted(), watcher_, "believes in a neighbor that it cannot reach");

    bool alone = !watcher_.reaches(other_) || !other_.reaches(watcher_);
    if (alone && !hub_ && !other_.running() && watcher_.settings.work_mode == WORK_ENHANCED)
        require(watcher_.in_disable(), watcher_, "forwards into a dead link");
}

// With every port hearing every port, itself included, and only the kernels left.
void SilenceScenario::expect_frames_to_die_out()
{
    for (Node &node : network_.nodes) {
        node.crash();
        node.has_reflector = true;
        node.receivers = {&watcher_, &neighbor_, &sibling_, &other_};
    }
    for (const Bytes &frame : recording_) {
        for (Node &node : network_.nodes)
            node.receive(frame);
    }
    network_.run_for(2 * network_.latency);
    require(network_.is_quiet(), watcher_, "is in a loop of kernels");
}

void SilenceScenario::run()
{
    choose_settings();
    choose_addresses();
    settle();
    silence_the_neighbor();
    if (answers_count_)
        expect_no_change();
    break_the_link();
    expect_a_verdict();
    expect_frames_to_die_out();
}
