#include "tests/sim/flapping.hh"

#include <algorithm>
#include <cstdio>

#include "tests/sim/oracle.hh"

namespace
{

constexpr dldp_usec MINUTE = 60 * DLDP_SEC;
constexpr int IFINDEX = 2;

} // namespace

FlappingScenario::FlappingScenario(uint64_t seed, bool trace) : network_(seed), trace_(trace)
{
    network_.latency = between(1, 300);
    flaps_follow(&meter_, IFINDEX, 0, network_.now);
}

void FlappingScenario::note(const std::string &what) const
{
    if (trace_)
        printf("%10.4f %s\n", static_cast<double>(network_.now - Network::EPOCH) / DLDP_SEC,
               what.c_str());
}

dldp_usec FlappingScenario::between(dldp_usec least, dldp_usec most)
{
    return least + static_cast<dldp_usec>(network_.below(most - least + 1));
}

void FlappingScenario::choose_settings()
{
    auto auth_mode = network_.chance(20) ? DLDP_AUTH_HMAC_SHA256 : DLDP_AUTH_NONE;
    auto interval_s = static_cast<unsigned>(between(1, 5));
    auto fast_ms = static_cast<unsigned>(network_.chance(30) ? between(300, 999) : 0);

    // No fast timer outlasts a late notice, which is why dldpsyncd then asks the kernel.
    notice_ = !fast_ms && network_.chance(50) ? DLDP_SEC : 0;
    for (Node &node : network_.nodes) {
        dldp_settings &settings = node.settings;

        node.credentials = make_credentials(auth_mode, auth_mode == DLDP_AUTH_NONE ? "" : "key");
        node.has_reflector = network_.chance(50);
        node.loses = [this](const Bytes &) { return !lit_; };
        settings.extensions = auth_mode != DLDP_AUTH_NONE || network_.chance(70);
        settings.interval_s = interval_s;
        settings.fast_interval_ms = fast_ms;
        settings.delaydown_s = static_cast<unsigned>(network_.chance(60) ? 1 : between(1, 5));
        settings.work_mode = network_.chance(20) ? DLDP_NORMAL : DLDP_ENHANCED;
        settings.require_neighbor = network_.chance(25);
        note(std::string(settings.names.host) + " interval " + std::to_string(interval_s) +
             " fast " + std::to_string(fast_ms) + " extensions " +
             std::to_string(settings.extensions) + " auth " + std::to_string(auth_mode) +
             " delaydown " + std::to_string(settings.delaydown_s) + " work_mode " +
             std::to_string(settings.work_mode) + " require " +
             std::to_string(settings.require_neighbor));
        node.on_change = [this, &node](const dldp_status &before) {
            if (trace_ && node.status().state != before.state)
                note(std::string(node.settings.names.host) + " enters " +
                     dldp_state_name(node.status().state) + " " +
                     dldp_reason_name(node.status().verdict.reason));
        };
    }
}

void FlappingScenario::set_carrier(bool up)
{
    bool hearing_first = network_.chance(50);

    note(up ? "the carrier is back" : "the carrier is lost");
    lit_ = up;
    for (Node *node : {hearing_first ? &hearing_ : &deaf_, hearing_first ? &deaf_ : &hearing_}) {
        network_.run_for(between(0, notice_ / 2));
        node->set_link(up ? DLDP_LINK_UP : DLDP_LINK_NO_CARRIER);
    }
    if (!up)
        losses_.push_back(network_.now);
    flaps_follow(&meter_, IFINDEX, static_cast<unsigned>(losses_.size()), network_.now);
    check_warning();
}

void FlappingScenario::bounce(dldp_usec down, dldp_usec up)
{
    set_carrier(false);
    network_.run_for(down);
    set_carrier(true);
    network_.run_for(up);
    check_warning();
}

void FlappingScenario::check_warning() const
{
    size_t count = losses_.size();
    bool is_flapping = count >= 3 && network_.now - losses_[count - 1] < MINUTE &&
                       losses_[count - 1] - losses_[count - 2] < MINUTE &&
                       losses_[count - 2] - losses_[count - 3] < MINUTE;

    require(is_flapping == (flaps_count(&meter_, network_.now) != 0), hearing_,
            is_flapping ? "does not warn of flapping" : "warns of flapping that there is not");
}

void FlappingScenario::bounce_whole()
{
    for (uint64_t left = network_.below(20); left; left--) {
        dldp_usec down = between(1, network_.chance(10) ? 90 * DLDP_SEC : 5 * DLDP_SEC);

        bounce(down, between(DLDP_MSEC, network_.chance(30) ? DLDP_SEC : 9 * DLDP_SEC));
    }
    bounce(DLDP_SEC, 6 * DLDP_SEC);
    for (const Node &node : network_.nodes) {
        const dldp_quality quality = node.evidence().quality;

        require(!dldp_port_counters(node.port())->disables, node, "blocked a link that bounces");
        require(node.status().two_way, node, "has not confirmed its neighbor");
        require(!quality.rx_loss_percent && !quality.tx_loss_percent, node,
                "takes a lost carrier for lost frames");
    }
}

void FlappingScenario::bounce_cut(bool was_two_way)
{
    dldp_usec down = between(100 * DLDP_MSEC, 6 * DLDP_SEC);
    dldp_usec up = between(4 * DLDP_SEC, 8 * DLDP_SEC);
    bool hmac = hearing_.credentials.mode == DLDP_AUTH_HMAC_SHA256;

    note("a strand is cut");
    Network::cut(hearing_, deaf_);
    // 25 s of silence is the most that any port allows, and one may take its turn after the other.
    for (dldp_usec lit_for = 0; lit_for < 70 * DLDP_SEC; lit_for += up)
        bounce(down, up);

    for (const Node &node : network_.nodes) {
        bool has_proof = &node == &hearing_ && !hmac;
        bool misses_neighbor = was_two_way && node.settings.work_mode == DLDP_ENHANCED;

        if (has_proof || misses_neighbor || node.settings.require_neighbor)
            require(node.in_disable(), node, "forwards on a one-way link that bounces");
        else if (!was_two_way)
            require(!node.in_disable(), node, "blocks a link on which it never had a neighbor");
    }
}

void FlappingScenario::mend()
{
    note("it is mended");
    Network::connect({&hearing_, &deaf_});
    bounce(2 * DLDP_SEC, 7 * DLDP_SEC);
    for (const Node &node : network_.nodes)
        require(node.status().two_way, node, "does not come back");
    network_.run_for(MINUTE);
    check_warning();
}

void FlappingScenario::run()
{
    bool whole_at_first = network_.chance(60);

    choose_settings();
    Network::connect({&hearing_, &deaf_});
    for (Node &node : network_.nodes) {
        node.start();
        dldp_port_set_phase(node.port(), static_cast<uint16_t>(network_.random()));
        if (!whole_at_first)
            Network::cut(hearing_, deaf_);
    }
    if (whole_at_first) {
        network_.run_for(2 * DLDP_SEC);
        bounce_whole();
    }
    bounce_cut(whole_at_first);
    mend();
}
