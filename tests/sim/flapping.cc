#include "tests/sim/flapping.hh"

#include <algorithm>

namespace
{

constexpr usec_t MINUTE = 60 * SECOND;
constexpr int IFINDEX = 2;

} // namespace

FlappingScenario::FlappingScenario(uint64_t seed, Recorder &recorder) : network_(seed, &recorder)
{
    network_.latency = network_.between(1, 300);
    tell_sensor();
}

void FlappingScenario::choose_settings()
{
    auto auth_mode = network_.chance(20) ? AUTH_HMAC_SHA256 : AUTH_NONE;
    auto interval_s = static_cast<unsigned>(network_.between(1, 5));
    auto fast_ms = static_cast<unsigned>(network_.chance(30) ? network_.between(300, 999) : 0);

    // No fast timer outlasts a late notice, which is why dldpsyncd then asks the kernel.
    notice_ = !fast_ms && network_.chance(50) ? SECOND : 0;
    for (Node &node : network_.nodes) {
        Settings &settings = node.settings;

        node.credentials = make_credentials(auth_mode, auth_mode == AUTH_NONE ? "" : "key");
        node.has_reflector = network_.chance(50);
        node.loses = [this](const Bytes &) { return !lit_; };
        settings.extensions = auth_mode != AUTH_NONE || network_.chance(70);
        settings.interval_s = interval_s;
        settings.fast_interval_ms = fast_ms;
        settings.delaydown_s =
            static_cast<unsigned>(network_.chance(60) ? 1 : network_.between(1, 5));
        settings.work_mode = network_.chance(20) ? WORK_NORMAL : WORK_ENHANCED;
        settings.require_neighbor = network_.chance(25);
        network_.note(std::string(settings.names.host) + " interval " + std::to_string(interval_s) +
                      " fast " + std::to_string(fast_ms) + " extensions " +
                      std::to_string(settings.extensions) + " auth " + std::to_string(auth_mode) +
                      " delaydown " + std::to_string(settings.delaydown_s) + " work_mode " +
                      std::to_string(settings.work_mode) + " require " +
                      std::to_string(settings.require_neighbor));
    }
}

void FlappingScenario::tell_sensor()
{
    struct link netdev {
    };

    netdev.ifindex = IFINDEX;
    netdev.admin_up = true;
    netdev.drops = static_cast<unsigned>(losses_.size());
    CARRIER_FLAPS_SENSOR.follow_link(sensor_.data(), &netdev, network_.now);
}

void FlappingScenario::set_carrier(bool up)
{
    bool hearing_first = network_.chance(50);

    network_.note(up ? "the carrier is back" : "the carrier is lost");
    lit_ = up;
    for (Node *node : {hearing_first ? &hearing_ : &deaf_, hearing_first ? &deaf_ : &hearing_}) {
        network_.run_for(network_.between(0, notice_ / 2));
        node->set_link(up ? LINK_UP : LINK_NO_CARRIER);
    }
    if (!up)
        losses_.push_back(network_.now);
    tell_sensor();
    check_warning();
}

void FlappingScenario::bounce(usec_t down, usec_t up)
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
    readings sensed{};

    CARRIER_FLAPS_SENSOR.read(sensor_.data(), &sensed, network_.now);
    require(is_flapping == (sensed.carrier_losses != 0), hearing_,
            is_flapping ? "does not warn of flapping" : "warns of flapping that there is not");
}

void FlappingScenario::bounce_whole()
{
    for (uint64_t left = network_.below(20); left; left--) {
        usec_t down = network_.between(1, network_.chance(10) ? 90 * SECOND : 5 * SECOND);

        bounce(down, network_.between(MILLISECOND, network_.chance(30) ? SECOND : 9 * SECOND));
    }
    bounce(SECOND, 6 * SECOND);
    for (const Node &node : network_.nodes) {
        const link_quality quality = node.evidence().quality;

        require(!node.counter("disables"), node, "blocked a link that bounces");
        require(node.status().two_way, node, "has not confirmed its neighbor");
        require(!quality.rx_loss_percent && !quality.tx_loss_percent, node,
                "takes a lost carrier for lost frames");
    }
}

void FlappingScenario::bounce_cut(bool was_two_way)
{
    usec_t down = network_.between(100 * MILLISECOND, 6 * SECOND);
    usec_t up = network_.between(4 * SECOND, 8 * SECOND);
    bool hmac = hearing_.credentials.mode == AUTH_HMAC_SHA256;

    network_.note("a strand is cut");
    Network::cut(hearing_, deaf_);
    // 25 s of silence is the most that any port allows, and one may take its turn after the other.
    for (usec_t lit_for = 0; lit_for < 70 * SECOND; lit_for += up)
        bounce(down, up);

    for (const Node &node : network_.nodes) {
        bool has_proof = &node == &hearing_ && !hmac;
        bool misses_neighbor = was_two_way && node.settings.work_mode == WORK_ENHANCED;

        if (has_proof || misses_neighbor || node.settings.require_neighbor)
            require(node.in_disable(), node, "forwards on a one-way link that bounces");
        else if (!was_two_way)
            require(!node.in_disable(), node, "blocks a link on which it never had a neighbor");
    }
}

void FlappingScenario::mend()
{
    network_.note("it is mended");
    Network::connect({&hearing_, &deaf_});
    bounce(2 * SECOND, 7 * SECOND);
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
        node.phase = static_cast<uint16_t>(network_.random());
        node.start();
        if (!whole_at_first)
            Network::cut(hearing_, deaf_);
    }
    if (whole_at_first) {
        network_.run_for(2 * SECOND);
        bounce_whole();
    }
    bounce_cut(whole_at_first);
    mend();
}
