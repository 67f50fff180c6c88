#include "tests/sim/quality.hh"

#include <algorithm>

namespace
{

constexpr usec_t MINUTE = 60 * SECOND;

link_quality quality(const Node &node)
{
    return node.running() ? node.evidence().quality : link_quality{};
}

} // namespace

QualityScenario::QualityScenario(uint64_t seed, Recorder &recorder) : network_(seed, &recorder)
{
    network_.latency = 1 + static_cast<usec_t>(network_.below(300));
    network_.jitter = network_.chance(30) ? 200 : 0;
    network_.duplicate_percent = network_.chance(20) ? 5 : 0;
}

usec_t QualityScenario::interval() const
{
    return MILLISECOND * std::max(sender_.status().interval_ms, receiver_.status().interval_ms);
}

void QualityScenario::choose_rate(Node &node)
{
    node.settings.interval_s = 1 + static_cast<unsigned>(network_.below(5));
    node.settings.fast_interval_ms =
        network_.chance(70) ? 200 + static_cast<unsigned>(network_.below(600)) : 0;
}

void QualityScenario::choose_settings()
{
    auto auth_mode = network_.chance(10) ? AUTH_HMAC_SHA256 : AUTH_NONE;
    unsigned mtu = network_.chance(50) ? 1500 : 9100;

    for (Node &node : network_.nodes) {
        node.credentials = make_credentials(auth_mode, auth_mode == AUTH_NONE ? "" : "key");
        node.settings.extensions = true;
        node.settings.mtu = mtu;
        node.has_reflector = network_.chance(50);
        node.queue_limit = 1 + network_.below(8);
        choose_rate(node);
    }
    receiver_.settings.interval_s = sender_.settings.interval_s;
}

void QualityScenario::check_warnings() const
{
    link_quality sent = quality(sender_);
    link_quality received = quality(receiver_);

    require(!sent.rx_loss_percent && !sent.rx_large_frame_lost, sender_, "blames the good strand");
    require(!received.tx_loss_percent && !received.tx_large_frame_lost, receiver_,
            "blames the good strand");
    require(may_be_lossy_ || (!sent.tx_loss_percent && !received.rx_loss_percent), receiver_,
            "warns of loss that there is not");
    require(may_lose_large_ || (!sent.tx_large_frame_lost && !received.rx_large_frame_lost),
            sender_, "blames the size of frames wrongly");
}

bool QualityScenario::watch(usec_t duration, const std::function<bool()> &done)
{
    for (usec_t end = network_.now + duration; network_.now < end;) {
        network_.run_until(std::min(end, network_.now + SECOND));
        check_warnings();
        if (done && done())
            return true;
    }
    return false;
}

void QualityScenario::disturb()
{
    Node &node = network_.chance(50) ? sender_ : receiver_;
    std::string name = node.settings.names.host;
    usec_t duration = 1 + static_cast<usec_t>(network_.below(12 * interval()));

    switch (network_.below(5)) {
    case 0:
        network_.note(name + " stalls, and its queue may overflow");
        node.stall(duration);
        watch(duration);
        break;
    case 1:
        network_.note(name + " restarts");
        network_.chance(50) ? node.stop(300) : node.crash();
        watch(duration);
        node.start();
        break;
    case 2:
        network_.note(name + " loses its carrier");
        node.set_link(LINK_NO_CARRIER);
        node.loses = [](const Bytes &) { return true; };
        watch(duration);
        node.loses = nullptr;
        node.set_link(LINK_UP);
        break;
    default:
        network_.note(name + " changes its rate");
        choose_rate(node);
        node.configure();
    }
    watch(1 + static_cast<usec_t>(network_.below(6 * interval())));
}

void QualityScenario::lose_some()
{
    static const unsigned percents[] = {20, 30, 60};
    unsigned percent = percents[network_.below(std::size(percents))];
    auto both_warn = [&] {
        return quality(sender_).tx_loss_percent && quality(receiver_).rx_loss_percent;
    };
    auto both_clear = [&] {
        return quality(sender_).peer_mtu && !quality(sender_).tx_loss_percent &&
               quality(receiver_).measured && !quality(receiver_).rx_loss_percent;
    };
    unsigned frames = 0;

    network_.note("a strand loses " + std::to_string(percent) + "%");
    may_be_lossy_ = true;
    sender_.loses = [&](const Bytes &) { return frames++, network_.chance(percent); };
    watch(60 * MINUTE, [&] { return both_warn() || frames > 150; });
    require(both_warn(), receiver_, "and its neighbor do not both warn within 150 frames");

    receiver_.on_change = [this](const port_status &) {
        require(!receiver_.evidence().daemon_silent, receiver_, "takes loss for a silent daemon");
    };
    watch(40 * interval());
    receiver_.on_change = nullptr;

    network_.note("it is mended");
    sender_.loses = nullptr;
    require(watch(MINUTE + 150 * interval(), both_clear), receiver_, "keeps warning of loss");
    may_be_lossy_ = false;
}

void QualityScenario::lose_large()
{
    auto lengths_are = [&](unsigned len) {
        return quality(sender_).tx_large_frame_lost == len &&
               quality(receiver_).rx_large_frame_lost == len;
    };

    network_.note("a strand loses large frames");
    may_lose_large_ = true;
    sender_.loses = [](const Bytes &frame) { return frame.size() > 1000; };
    require(watch(MINUTE, [&] { return lengths_are(sender_.settings.mtu + 14); }), sender_,
            "and its neighbor do not both warn of large frames within a minute");

    network_.note("it is mended");
    sender_.loses = nullptr;
    require(watch(MINUTE, [&] { return lengths_are(0); }), sender_, "keeps blaming large frames");
    may_lose_large_ = false;
}

void QualityScenario::run()
{
    auto measuring = [&] {
        return std::all_of(network_.nodes.begin(), network_.nodes.end(), [](const Node &node) {
            return node.status().two_way && quality(node).peer_mtu;
        });
    };

    choose_settings();
    Network::connect({&sender_, &receiver_});
    sender_.start();
    receiver_.start();
    require(watch(MINUTE, measuring), sender_, "does not measure its link");

    for (uint64_t left = network_.below(12); left; left--)
        disturb();
    // Were all Offers lost to a restart, the link would stay classic, and unmeasured.
    watch(40 * SECOND);
    if (!measuring())
        return network_.note("the link is not measured");

    network_.chance(50) ? lose_some() : lose_large();
    watch(10 * interval());
}
