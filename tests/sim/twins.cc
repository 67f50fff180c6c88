#include "tests/sim/twins.hh"

#include <cstdio>
#include <cstring>

#include "tests/sim/oracle.hh"

TwinScenario::TwinScenario(uint64_t seed, bool trace)
    : network_(seed), trace_(trace), alike_(network_.chance(80)),
      reflects_(!alike_ || network_.chance(20))
{
    network_.latency = 1 + static_cast<dldp_usec>(network_.below(300));
    network_.duplicate_percent = network_.chance(20) ? 10 : 0;
}

void TwinScenario::note(const std::string &what) const
{
    if (trace_)
        printf("%10.4f %s\n", static_cast<double>(network_.now - Network::EPOCH) / DLDP_SEC,
               what.c_str());
}

void TwinScenario::choose_settings()
{
    auto auth_mode = static_cast<dldp_auth_mode>(network_.below(DLDP_AUTH_MODE_COUNT));
    dldp_settings &settings = a_.settings;
    dldp_settings own = b_.settings;

    settings.extensions = auth_mode == DLDP_AUTH_HMAC_SHA256 || network_.chance(60);
    settings.interval_s = 1 + static_cast<unsigned>(network_.below(5));
    settings.fast_interval_ms =
        network_.chance(30) ? 300 + static_cast<unsigned>(network_.below(700)) : 0;
    settings.require_neighbor = settings.extensions && network_.chance(30);
    settings.disable_on = static_cast<dldp_disable_on>(network_.chance(30));
    b_.settings = settings;
    if (!alike_)
        b_.settings.identity = own.identity;
    if (!alike_ || network_.chance(20))
        memcpy(b_.settings.src_mac, own.src_mac, DLDP_MAC_LEN);
    if (network_.chance(30))
        b_.settings.names = own.names;
    note("alike " + std::to_string(alike_) + " reflects " + std::to_string(reflects_) + " auth " +
         std::to_string(auth_mode) + " extensions " + std::to_string(settings.extensions) +
         " interval " + std::to_string(settings.interval_s) + " fast " +
         std::to_string(settings.fast_interval_ms));

    for (Node &node : network_.nodes) {
        node.credentials = make_credentials(auth_mode, "key");
        node.has_reflector = true;
        node.on_change = [this, &node](const dldp_status &before) {
            if (trace_ && node.status().state != before.state)
                note(std::string(&node == &a_ ? "a" : "b") + " enters " +
                     dldp_state_name(node.status().state) + " " +
                     dldp_reason_name(node.status().verdict.reason));
            require(may_block_ || !node.in_disable(), node, "blocks a good link");
        };
    }
}

// Time for the timers of both ends, and for the warnings to fade.
void TwinScenario::settle()
{
    network_.run_for((30 + 6 * a_.settings.interval_s) * DLDP_SEC +
                     static_cast<dldp_usec>(network_.below(DLDP_SEC)));
    check_warnings();
}

void TwinScenario::check_warnings() const
{
    for (const Node &node : network_.nodes) {
        const Node &other = &node == &a_ ? b_ : a_;
        dldp_evidence evidence = node.evidence();

        require(evidence.own_frames == node.reaches(node), node, "is wrong about a loop");
        require(evidence.duplicate_identity == (alike_ && other.reaches(node)), node,
                "is wrong about a twin");
    }
}

void TwinScenario::make_whole()
{
    note("the link is whole");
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
    auto pause = static_cast<dldp_usec>(network_.below(20 * DLDP_SEC));

    if (network_.chance(50)) {
        note("the carrier drops");
        for (Node &each : network_.nodes)
            each.receivers.clear();
        for (Node &each : network_.nodes)
            each.set_link(DLDP_LINK_NO_CARRIER);
        network_.run_for(pause);
        for (Node &each : network_.nodes)
            each.set_link(DLDP_LINK_UP);
    } else {
        note("one end restarts");
        node.stop(300);
        // A classic goodbye promises no return, so a port that is left with its own frames blocks.
        network_.run_for(reflects_ && !node.settings.extensions ? pause / 20 : pause);
    }
    make_whole();
}

void TwinScenario::cut()
{
    note("a strand is cut");
    may_block_ = true;
    Network::connect({&a_, &b_});
    Network::cut(a_, b_);
    settle();
    for (const Node &node : network_.nodes)
        require(node.in_disable(), node, "forwards on a one-way link");
}

void TwinScenario::loop()
{
    note("each is looped");
    may_block_ = true;
    for (Node &node : network_.nodes)
        node.receivers = {&node};
    if (!a_.running()) {
        a_.start();
        b_.start();
    }
    settle();
    for (const Node &node : network_.nodes)
        require(node.in_disable() && node.status().verdict.reason == DLDP_REASON_LOOPBACK, node,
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
