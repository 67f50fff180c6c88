#include "tests/sim/twins.hh"

#include <cstring>

TwinScenario::TwinScenario(uint64_t seed, Recorder &recorder)
    : network_(seed, &recorder), alike_(network_.chance(80)),
      reflects_(!alike_ || network_.chance(20))
{
    network_.latency = 1 + static_cast<usec_t>(network_.below(300));
    network_.duplicate_percent = network_.chance(20) ? 10 : 0;
}

void TwinScenario::choose_settings()
{
    auto auth_mode = static_cast<enum auth_mode>(network_.below(AUTH_MODE_COUNT));
    Settings &settings = a_.settings;
    Settings own = b_.settings;

    settings.extensions = auth_mode == AUTH_HMAC_SHA256 || network_.chance(60);
    settings.interval_s = 1 + static_cast<unsigned>(network_.below(5));
    settings.fast_interval_ms =
        network_.chance(30) ? 300 + static_cast<unsigned>(network_.below(700)) : 0;
    settings.require_neighbor = settings.extensions && network_.chance(30);
    settings.disable_on = static_cast<enum disable_on>(network_.chance(30));
    b_.settings = settings;
    if (!alike_)
        b_.settings.identity = own.identity;
    if (!alike_ || network_.chance(20))
        memcpy(b_.settings.src_mac, own.src_mac, MAC_LEN);
    if (network_.chance(30))
        b_.settings.names = own.names;
    network_.note("alike " + std::to_string(alike_) + " reflects " + std::to_string(reflects_) +
                  " auth " + std::to_string(auth_mode) + " extensions " +
                  std::to_string(settings.extensions) + " interval " +
                  std::to_string(settings.interval_s) + " fast " +
                  std::to_string(settings.fast_interval_ms));

    for (Node &node : network_.nodes) {
        node.credentials = make_credentials(auth_mode, "key");
        node.has_reflector = true;
        node.on_change = [this, &node](const port_status &) {
            require(may_block_ || !node.in_disable(), node, "blocks a good link");
        };
    }
}

// Time for the timers of both ends, and for the warnings to fade.
void TwinScenario::settle()
{
    network_.run_for((30 + 6 * a_.settings.interval_s) * SECOND +
                     static_cast<usec_t>(network_.below(SECOND)));
    check_warnings();
}

void TwinScenario::check_warnings() const
{
    for (const Node &node : network_.nodes) {
        const Node &other = &node == &a_ ? b_ : a_;
        Evidence evidence = node.evidence();

        require(evidence.own_frames == node.reaches(node), node, "is wrong about a loop");
        require(evidence.duplicate_identity == (alike_ && other.reaches(node)), node,
                "is wrong about a twin");
    }
}

void TwinScenario::make_whole()
{
    network_.note("the link is whole");
    Network::connect({&a_, &b_});
    for (Node &node : network_.nodes) {
        if (reflects_)
            node.receivers.push_back(&node);
        if (!node.running()) {
            node.start();
            network_.run_for(network_.chance(50) ? 0 : network_.latency * 3000);
        }
    }
    settle();
    for (const Node &node : network_.nodes)
        require(node.status().two_way, node, "has not confirmed its neighbor");
    may_block_ = false;
}

void TwinScenario::disturb()
{
    Node &node = network_.chance(50) ? a_ : b_;
    auto pause = static_cast<usec_t>(network_.below(20 * SECOND));

    if (network_.chance(50)) {
        network_.note("the carrier drops");
        for (Node &each : network_.nodes)
            each.receivers.clear();
        for (Node &each : network_.nodes)
            each.set_link(LINK_NO_CARRIER);
        network_.run_for(pause);
        for (Node &each : network_.nodes)
            each.set_link(LINK_UP);
    } else {
        network_.note("one end restarts");
        node.stop(300);
        network_.run_for(pause);
    }
    make_whole();
}

void TwinScenario::cut()
{
    network_.note("a strand is cut");
    may_block_ = true;
    Network::connect({&a_, &b_});
    Network::cut(a_, b_);
    settle();
    for (const Node &node : network_.nodes)
        require(node.in_disable(), node, "forwards on a one-way link");
}

void TwinScenario::loop()
{
    network_.note("each is looped");
    may_block_ = true;
    for (Node &node : network_.nodes)
        node.receivers = {&node};
    if (!a_.running()) {
        a_.start();
        b_.start();
    }
    settle();
    for (const Node &node : network_.nodes)
        require(node.in_disable() && node.status().reason == REASON_LOOPBACK, node,
                "is not blocked as a loop");
}

void TwinScenario::run()
{
    choose_settings();
    if (network_.chance(20))
        loop();
    make_whole();
    if (network_.chance(50))
        disturb();
    network_.chance(50) ? cut() : loop();
    make_whole();
}
