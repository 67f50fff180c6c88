// The rules of docs/blocking.md at their edges, on the virtual clock. The simulator searches for
// breaches; these say to the second what is right.
#include "tests/unit/fixture.hh"
#include "tests/unit/udld-fixture.hh"

namespace
{

// Runs once for each protocol.
class Policy : public Protocol, public testing::WithParamInterface<protocol_id>
{
protected:
    void set_up(const std::function<void(Settings &)> &change = [](Settings &) {})
    {
        set_all([&](Settings &settings) {
            settings.protocol = GetParam();
            settings.interval_s = 1;
            settings.extensions = true;
            change(settings);
        });
    }

    // Makes 'count' fibres in all between the switches of a and b.
    std::vector<std::pair<Node *, Node *>> add_links(unsigned count)
    {
        std::vector<std::pair<Node *, Node *>> links{{&a, &b}};

        while (links.size() < count)
            links.emplace_back(&net.add_port(a), &net.add_port(b));
        for (size_t i = 0; i < count; i++) {
            Network::connect({links[i].first, links[i].second});
            links[i].first->phase = links[i].second->phase = static_cast<int>(65536 * i / count);
        }
        return links;
    }

    void start_both()
    {
        a.start();
        b.start();
        run_for(60000);
        for (const Node &node : net.nodes)
            ASSERT_TRUE(node.status().two_way) << node.name();
    }

    // Returns -1 if that takes over ten minutes.
    long seconds_until(const std::function<bool()> &condition)
    {
        for (long seconds = 0; seconds < 600; seconds++, run_for(1000)) {
            if (condition())
                return seconds;
        }
        return -1;
    }

    uint64_t disables() const
    {
        uint64_t sum = 0;

        for (const Node &node : net.nodes)
            sum += node.running() ? node.counter("disables") : 0;
        return sum;
    }
};

INSTANTIATE_TEST_SUITE_P(Each, Policy, testing::Values(PROTOCOL_DLDP, PROTOCOL_UDLD));

TEST_P(Policy, UnpluggingOneOfTwoPortsThatHearEachOtherLeavesTheOther)
{
    Node &sibling = net.add_port(a);

    set_up();
    Network::connect({&a, &sibling});
    a.start();
    run_for(60000);
    ASSERT_TRUE(a.status().two_way);

    a.receivers.clear();
    sibling.receivers.clear();
    sibling.set_link(LINK_NO_CARRIER);
    run_for(600000);
    EXPECT_EQ(disables(), 0U);
}

TEST_P(Policy, AGoodbyeBuysTheHoldTimeAndNoMore)
{
    add_links(1);
    set_up([](Settings &settings) {
        settings.require_neighbor = true;
        settings.hold_time_s = 90;
    });
    a.settings.protocol = PROTOCOL_AUTO;
    start_both();

    b.owner.stop();
    EXPECT_NEAR(seconds_until([&] { return a.in_disable(); }), 90, 1);
    EXPECT_EQ(a.status().reason, REASON_NO_NEIGHBOR);
}

TEST_P(Policy, ChangingTheProtocolOfManyPortsAtOneEndBlocksNone)
{
    auto links = add_links(64);

    set_up([](Settings &settings) {
        settings.protocol = PROTOCOL_AUTO;
        settings.require_neighbor = true;
        settings.initial_delay_s = 1;
        settings.shutdown_mode = SHUTDOWN_HYBRID;
    });
    start_both();
    for (auto [near, far] : links) {
        near->settings.protocol = GetParam();
        near->configure();
    }
    run_for(600000);
    EXPECT_EQ(disables(), 0U);
    for (auto [near, far] : links)
        EXPECT_TRUE(far->status().two_way && far->status().protocol == GetParam());
}

TEST_P(Policy, APortThatWasTurnedOffWhileItsDaemonWasDeadSaysGoodbye)
{
    add_links(1);
    set_up();
    start_both();
    a.crash();
    ASSERT_GT(seconds_until([&] { return b.in_disable(); }), 0);

    a.settings.enabled = false;
    a.start();
    EXPECT_LE(seconds_until([&] { return !b.in_disable(); }), 10);
    EXPECT_EQ(seconds_until([&] { return b.in_disable(); }), -1);
}

TEST_P(Policy, TheGuardHoldsWhateverTheIntervalAndThePlaceOfEachPort)
{
    add_links(64);
    set_up([](Settings &settings) {
        settings.interval_s = 30;
        settings.extensions = false;
    });
    a.owner.set_guard(60);
    start_both();
    b.crash();
    run_for(600000);
    EXPECT_TRUE(a.owner.has_mass_failure());

    b.start();
    run_for(600000);
    EXPECT_EQ(disables(), 0U);
    EXPECT_FALSE(a.owner.has_mass_failure());
}

TEST_P(Policy, TheGuardHidesNoCrossing)
{
    auto links = add_links(4);

    set_up();
    a.owner.set_guard(25);
    b.owner.set_guard(25);
    start_both();
    std::swap(links[0].first->receivers, links[1].first->receivers);
    run_for(60000);
    EXPECT_TRUE(links[0].second->status().blocked && links[1].second->status().blocked);
    EXPECT_FALSE(links[2].second->status().blocked || links[3].second->status().blocked);
}

TEST_P(Policy, ProbesThatWeFailedToSendProveNothing)
{
    add_links(1);
    set_up();
    b.settings.work_mode = WORK_NORMAL;
    start_both();
    a.cannot_send = true;
    run_for(600000);
    EXPECT_EQ(disables(), 0U);

    a.cannot_send = false;
    Network::cut(a, b);
    EXPECT_GT(seconds_until([&] { return a.in_disable(); }), 0);
}

TEST_P(Policy, TimeInWhichTheDaemonWasPausedIsNoProof)
{
    add_links(1);
    set_up();
    a.settings.flap_damping_s = 60;
    start_both();
    for (int failure = 0; failure < 2; failure++) {
        Network::cut(b, a);
        ASSERT_GT(seconds_until([&] { return a.in_disable(); }), 0);
        Network::connect({&a, &b});
        run_for(10000);
    }
    ASSERT_EQ(a.status().damping_s, 60U);

    a.stall(59 * SECOND);
    Network::cut(b, a);
    run_for(58000);
    Network::connect({&a, &b});
    EXPECT_GE(seconds_until([&] { return !a.in_disable(); }), 50);
}

TEST_P(Policy, AnswersToFramesThatWaitedOutAPauseReleaseNobody)
{
    add_links(1);
    set_up();
    start_both();
    b.stall(60 * SECOND);
    run_for(50000);
    ASSERT_TRUE(a.in_disable());

    Network::cut(a, b);
    EXPECT_EQ(seconds_until([&] { return !a.in_disable(); }), -1);
}

TEST_P(Policy, TurningRequireNeighborOffEndsItsBlock)
{
    set_up([](Settings &settings) {
        settings.require_neighbor = true;
        settings.shutdown_mode = SHUTDOWN_HYBRID;
    });
    a.start();
    ASSERT_GT(seconds_until([&] { return a.status().blocked; }), 0);
    a.settings.require_neighbor = false;
    a.configure();
    EXPECT_FALSE(a.status().blocked);
}

TEST_P(Policy, TheDebugLogTellsEachFrameTimerAndMoveOfItsPort)
{
    std::string log;

    add_links(1);
    set_up();
    a.on_trace = [&](const char *text) { log += std::string(text) + "\n"; };
    start_both();
    Network::cut(b, a);
    ASSERT_GT(seconds_until([&] { return a.in_disable(); }), 0);
    for (const char *line : {"\ntx ", "\nrx ", "\ntimer: ", "\nverdict: neighbor_silent\n",
                             "\nstate probe -> disable: "})
        EXPECT_NE(log.find(line), std::string::npos) << line;
}

// Only DLDP measures loss.
class LossPolicy : public Protocol
{
protected:
    void start_losing(enum shutdown_mode mode)
    {
        add_second_link();
        set_all([](Settings &settings) {
            settings.extensions = true;
            settings.fast_interval_ms = 100;
            settings.work_mode = WORK_NORMAL;
        });
        a.settings.max_loss_percent = 1;
        a.settings.shutdown_mode = mode;
        start_connected();
        run_for(5000);
        b.loses = [count = 0](const Bytes &) mutable { return ++count % 5 == 0; };
    }
};

TEST_F(LossPolicy, ALossyLinkReturnsWhenTheOtherDiesWithItsCarrierUp)
{
    start_losing(SHUTDOWN_AUTO);
    run_for(60000);
    ASSERT_TRUE(a.status().blocked && b.status().blocked);

    a2->receivers.clear();
    b2->receivers.clear();
    run_for(5000);
    EXPECT_FALSE(a.status().blocked || b.status().blocked);
}

TEST_F(LossPolicy, APortThatOnlyObservesMakesNobodyBlockForLoss)
{
    start_losing(SHUTDOWN_MANUAL);
    run_for(60000);
    EXPECT_EQ(a.status().reason, REASON_LOSSY);
    EXPECT_FALSE(a.status().blocked);
    EXPECT_EQ(b.counter("disables"), 0U);
}

TEST_F(LossPolicy, AHybridBlockForLossEndsAtBothEndsAlthoughItsDisableWasLost)
{
    a.loses = [](const Bytes &bytes) {
        dldp_frame frame{};

        return !dldp_frame_decode(bytes.data(), bytes.size(), false, &frame) &&
               frame.kind == DLDP_DISABLE;
    };
    b.settings.shutdown_mode = SHUTDOWN_HYBRID;
    start_losing(SHUTDOWN_HYBRID);
    b.settings.work_mode = WORK_ENHANCED;
    b.configure();
    run_for(60000);
    ASSERT_EQ(a.status().reason, REASON_LOSSY);
    EXPECT_EQ(b.status().reason, REASON_LOSSY);

    a.settings.max_loss_percent = 0;
    a.configure();
    run_for(5000);
    EXPECT_FALSE(a.status().blocked || b.status().blocked);
}

} // namespace

namespace udld
{
namespace
{

TEST_F(Udld, ANeighborThatKeepsComingAndGoingGetsAtMostFiftyFramesASecond)
{
    a.settings.protocol = PROTOCOL_AUTO;
    a.start();
    for (int i = 0; i < 5000; i++) {
        a.receive(make_frame("cisco", i % 2 ? UDLD_FLUSH : UDLD_PROBE, RSY));
        run_for(0.002);
    }
    EXPECT_GT(a.counter("tx_udld_echo"), 0U);
    EXPECT_LE(sent.size(), 10U * 50);
}

TEST_F(Udld, OurNameIsTheSameInEveryFrameAndEveryFrameHasAnEvenLength)
{
    a.start();
    for (const char *device : {"odd", "even", "x"}) {
        a.receive(make_frame(device, UDLD_PROBE, RSY, &a));
        run_for(10);
    }
    ASSERT_FALSE(sent.empty());
    for (const Packet &packet : sent) {
        EXPECT_EQ(text_of(decode(packet.bytes).name), a.settings.names.host);
        EXPECT_EQ(packet.bytes.size() % 2, 0U);
    }
}

TEST_F(Udld, CustomersInAVlanHideNoEmptyEcho)
{
    start_connected();
    a.receivers.clear();
    for (int second = 0; second < 70; second++) {
        for (int customer = 0; customer < 20; customer++)
            a.receive(make_frame("customer" + std::to_string(customer), UDLD_PROBE, RSY), 100);
        run_for(1);
    }
    EXPECT_EQ(a.status().reason, REASON_NO_ECHO);
    EXPECT_STREQ(a.status().neighbor.host, "switch2");
}

} // namespace
} // namespace udld
