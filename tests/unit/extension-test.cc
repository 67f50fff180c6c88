// The trailer, discovery, fast mode, and hitless changes.
#include <algorithm>
#include <cstring>

#include "tests/unit/fixture.hh"

namespace
{

class Trailer : public Protocol
{
protected:
    dldp_frame frame{};

    dldp_drop decode(const Bytes &items, uint8_t version = 1, int extra_length = 0)
    {
        Bytes bytes = encode(make_frame(b.settings, DLDP_ADVERTISEMENT));

        for (uint8_t byte : Bytes{'D', 'L', 'D', 'X', version, 0, 0,
                                  static_cast<uint8_t>(items.size() + extra_length)})
            bytes.push_back(byte);
        std::copy(items.begin(), items.end(), std::back_inserter(bytes));
        return dldp_frame_decode(bytes.data(), bytes.size(), true, &frame);
    }
};

TEST_F(Trailer, UnknownItemsAndSurplusBytesAreSkipped)
{
    ASSERT_EQ(decode({200, 3, 1, 1, 1, /**/ 1, 5, 0, 50, 0, 10, 99, /**/ 4, 2, 1, 44}),
              DLDP_ACCEPTED);
    EXPECT_EQ(frame.ext.rate_ms, 50);
    EXPECT_EQ(frame.ext.wanted_ms, 10);
    EXPECT_EQ(frame.ext.hold_s, 300);
}

TEST_F(Trailer, AShortRateRefinesTheTimingItem)
{
    ASSERT_EQ(decode({1, 4, 0, 50, 0, 10, /**/ 8, 2, 0, 3}), DLDP_ACCEPTED);
    EXPECT_EQ(frame.ext.rate_ms, 50);
    EXPECT_EQ(frame.ext.wanted_ms, 3);
}

TEST_F(Trailer, AnotherVersionIsPadding)
{
    EXPECT_EQ(decode({255}, 2), DLDP_ACCEPTED);
    EXPECT_FALSE(frame.extended);
}

TEST_F(Trailer, MalformedOnesAreDropped)
{
    for (const Bytes &items : {Bytes{1},
                               {1, 4, 0, 0, 0},
                               {1, 2, 0, 0},
                               {1, 4, 0, 9, 0, 0},
                               {1, 4, 0, 0, 3, 232},
                               {6, 1, 0},
                               {7, 1, 0},
                               {1, 4, 0, 10, 0, 10, 8, 1, 3},
                               {1, 4, 0, 10, 0, 10, 8, 2, 2, 3},
                               {1, 4, 0, 10, 0, 10, 8, 2, 3, 10},
                               {1, 4, 0, 50, 0, 10, 8, 2, 3, 3},
                               {10, 1, 0}})
        EXPECT_EQ(decode(items), DLDP_DROP_EXTENSION);
    EXPECT_EQ(decode({5, 0}, 1, 1), DLDP_DROP_EXTENSION);
}

TEST_F(Trailer, NamesComeOutPrintable)
{
    ASSERT_EQ(decode({2, 6, 'a', 0x1b, 0, '\n', ' ', 0xff}), DLDP_ACCEPTED);
    EXPECT_STREQ(frame.ext.names.host, "a?????");
    EXPECT_STREQ(frame.ext.names.port, "");
}

class Extensions : public Protocol
{
    void SetUp() override
    {
        set_all([](Settings &s) { s.extensions = true; });
    }

protected:
    void start_fast(unsigned a_ms, unsigned b_ms)
    {
        a.settings.fast_interval_ms = a_ms;
        b.settings.fast_interval_ms = b_ms;
        start_connected();
        run_to(1000);
        forget();
    }

    long long_frames(const Node &node) const
    {
        std::vector<Bytes> all = frames(node);

        return std::count_if(all.begin(), all.end(),
                             [](const Bytes &f) { return f.size() != DLDP_FRAME_LEN; });
    }

    void expect_undisturbed()
    {
        for (const Node *node : {&a, &b}) {
            EXPECT_EQ(entered(*node, STATE_PROBE), Times());
            EXPECT_EQ(node->status().state, STATE_ADVERTISEMENT);
            EXPECT_TRUE(node->status().two_way);
        }
    }
};

TEST_F(Extensions, AClassicNeighborSeesThreeOffersAndThenOneInTenMinutes)
{
    a.settings.fast_interval_ms = 10;
    b.settings.extensions = false;
    start_connected();
    run_to(3600000);
    EXPECT_EQ(sent(a, DLDP_OFFER),
              Times({0, 1000, 2000, 600000, 1200000, 1800000, 2400000, 3000000, 3600000}));
    EXPECT_EQ(long_frames(a), 9);
    EXPECT_EQ(long_frames(b), 0);
    EXPECT_EQ(a.status().interval_ms, 5000U);
}

TEST_F(Extensions, ASilentLinkSeesNone)
{
    a.start();
    run_to(60000);
    EXPECT_EQ(long_frames(a), 0);
}

TEST_F(Extensions, NeighborsLearnNamesAndRememberThemInDisable)
{
    start_connected();
    EXPECT_STREQ(a.neighbors().at(0).remote.host, "switch2");
    Network::cut(b, a);
    run_to(30000);
    EXPECT_TRUE(a.in_disable());
    EXPECT_STREQ(a.status().neighbor.port, "Ethernet2");
}

TEST_F(Extensions, TheSlowerRateWins)
{
    start_fast(10, 250);
    run_to(2000);
    EXPECT_EQ(sent(a, DLDP_ADVERTISEMENT), Times({1250, 1500, 1750, 2000}));
    EXPECT_EQ(b.status().interval_ms, 250U);
}

TEST_F(Extensions, EveryNeighborMustAgree)
{
    Node &c = add_node();

    c.settings.extensions = true;
    start_fast(10, 10);
    EXPECT_EQ(a.status().interval_ms, 5000U);
    c.stop(0);
    run_for(0);
    EXPECT_EQ(a.status().interval_ms, 10U);
}

TEST_F(Extensions, TheVerdictComesFiveIntervalsAfterTheLastFrameAndAfterProbes)
{
    start_fast(10, 10);
    Network::cut(a, b);
    run_to(1100);
    EXPECT_EQ(sent(b, DLDP_PROBE), Times({1030, 1035, 1040, 1045}));
    EXPECT_EQ(entered(b, STATE_DISABLE), Times({1050}));
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({1050}));
}

TEST_F(Extensions, RecoveryTakesOneIntervalEvenAfterHours)
{
    start_fast(100, 100);
    a.receivers = b.receivers = {};
    run_to(7200000);
    Network::connect({&a, &b});
    run_for(100);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
    EXPECT_EQ(timed_by_ms(a), 100U);
}

TEST_F(Extensions, ACrossingUnderALiveLinkIsFoundFastToo)
{
    Node &c = add_node();
    Node &d = add_node();

    set_all([](Settings &s) { s.extensions = true, s.fast_interval_ms = 10; });
    Network::connect({&a, &b});
    Network::connect({&c, &d});
    for (Node &node : net.nodes)
        node.start();
    run_to(1000);
    b.receivers = {&c};
    d.receivers = {&a};
    run_to(1060);
    for (const Node &node : net.nodes)
        EXPECT_TRUE(node.status().blocked);
}

TEST_F(Extensions, ChangingTheRateNeverDisturbsTheLink)
{
    start_fast(0, 0);
    for (unsigned ms : {10, 999, 0, 20, 10, 0, 500}) {
        for (Node *node : {&a, &b}) {
            node->settings.fast_interval_ms = ms;
            node->configure();
            run_for(20003);
        }
        EXPECT_EQ(a.status().interval_ms, ms ? ms : 5000);
    }
    expect_undisturbed();
}

TEST_F(Extensions, NorDoesTurningThemOffAndOn)
{
    start_fast(10, 10);
    for (bool on : {false, true}) {
        a.settings.extensions = on;
        a.configure();
        run_for(60000);
        EXPECT_EQ(b.status().extended, on);
        EXPECT_EQ(b.status().interval_ms, on ? 10U : 5000U);
    }
    expect_undisturbed();
}

TEST_F(Extensions, EachEndIsTimedByItsOwnInterval)
{
    start_fast(0, 0);
    for (unsigned seconds : {1, 100}) {
        a.settings.interval_s = seconds;
        a.configure();
        run_for(300000);
    }
    expect_undisturbed();

    long last_heard = sent(a, DLDP_ADVERTISEMENT).back();
    Network::cut(a, b);
    run_for(400000);
    EXPECT_EQ(entered(b, STATE_DISABLE), Times({last_heard + 310000}));
}

TEST_F(Extensions, DifferentIntervalsFindEachOtherFromTheStart)
{
    a.settings.interval_s = 1;
    start_connected();
    run_to(1000);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
    EXPECT_EQ(a.evidence().peer_interval_s, 0U);
}

TEST_F(Extensions, APlannedStopIsGivenItsHoldTime)
{
    b.settings.require_neighbor = true;
    start_fast(10, 10);
    a.stop(300);
    run_to(200000);
    a.start();
    run_to(400000);
    EXPECT_EQ(b.status().interval_ms, 10U);
    a.stop(300);
    run_to(800000);
    EXPECT_EQ(entered(b, STATE_DISABLE), Times({700000}));
}

TEST_F(Extensions, ACrashBlocksThePeerUntilTheRestart)
{
    start_fast(10, 10);
    a.crash();
    run_to(3000);
    EXPECT_EQ(entered(b, STATE_DISABLE), Times({1050}));
    a.start();
    run_to(5000);
    EXPECT_EQ(neighbors_of(b), "1:two_way");
    EXPECT_EQ(b.status().interval_ms, 10U);
}

TEST_F(Extensions, NoFrameMakesAClassicPortHasty)
{
    dldp_frame frame = make_frame(b.settings, DLDP_ADVERTISEMENT);

    frame.extended = true;
    frame.ext.rate_ms = frame.ext.wanted_ms = 10;
    start_with_neighbors({2});
    a.receive(encode(frame));
    run_to(30000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({25000}));
}

} // namespace
