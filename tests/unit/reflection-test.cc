// A neighbour's kernel answers for its daemon. The simulator covers the wirings.
#include <algorithm>
#include <cstring>

#include "tests/unit/fixture.hh"

namespace
{

// 'a' watches, and 'b' falls silent.
class Reflection : public Protocol
{
    void SetUp() override
    {
        set_all([](Settings &s) { s.extensions = true; });
        a.has_reflector = b.has_reflector = true;
    }

protected:
    // The last Advertisement is at 1200 ms, for each interval that divides that.
    void start_fast(unsigned ms)
    {
        set_all([ms](Settings &s) { s.fast_interval_ms = ms; });
        start_connected();
        run_to(1200);
        forget();
    }

    void use_key(auth_mode mode) { a.credentials = b.credentials = make_credentials(mode, "old"); }

    static uint64_t returned(const Node &node) { return node.counter("rx_returned"); }

    void expect_undisturbed()
    {
        EXPECT_EQ(entered(a, STATE_PROBE), Times());
        EXPECT_EQ(entered(a, STATE_DISABLE), Times());
        EXPECT_EQ(neighbors_of(a), "2:two_way");
    }
};

TEST_F(Reflection, ASteadyLinkCarriesOnlyItsAdvertisements)
{
    start_fast(10);
    ASSERT_TRUE(a.neighbors().at(0).kernel_answers);

    uint64_t before = returned(a);
    run_for(60000);
    EXPECT_EQ(frames(a).size(), 6000U);
    EXPECT_EQ(sent(a, DLDP_ADVERTISEMENT).size(), 6000U);
    EXPECT_EQ(returned(a), before);
}

TEST_F(Reflection, NorMoreIfNoKernelAnswers)
{
    b.has_reflector = false;
    start_fast(10);
    run_for(60000);
    EXPECT_EQ(frames(a).size(), 6000U);
    EXPECT_FALSE(a.neighbors().at(0).kernel_answers);
}

TEST_F(Reflection, TheVerdictComesThreeIntervalsAfterTheLastFrameAndAfterFourProbes)
{
    start_fast(4);
    Network::cut(b, a);
    run_for(100);
    EXPECT_EQ(sent(a, DLDP_PROBE), Times({1208, 1209, 1210, 1211}));
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({1212}));
    EXPECT_EQ(entered(b, STATE_DISABLE), Times({1212}));
    EXPECT_EQ(a.status().reason, REASON_NEIGHBOR_SILENT);
}

TEST_F(Reflection, AnyOfTheFourSavesTheLink)
{
    start_fast(4);
    b.crash();
    for (long lost = 0; lost < 4; lost++) {
        Network::cut(a, b);
        run_for(7 + lost);
        Network::connect({&a, &b});
        run_for(1);
    }
    run_for(100);
    expect_undisturbed();
}

TEST_F(Reflection, OurOwnStallCostsTheNeighborNoProbe)
{
    start_fast(4);
    Network::cut(b, a);
    run_to(1208);
    a.stall(100 * MILLISECOND);
    run_to(1400);
    EXPECT_EQ(sent(a, DLDP_PROBE), Times({1208, 1308, 1309, 1310}));
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({1311}));
}

TEST_F(Reflection, TheCallerGetsNoticeAndMayStillRefuse)
{
    start_fast(4);
    a.settings.shutdown_mode = SHUTDOWN_HYBRID;
    a.configure();
    a.rtnl_is_held = true;
    Network::cut(b, a);
    run_to(1208);
    EXPECT_FALSE(a.status().falling_silent);
    run_to(1209);
    EXPECT_TRUE(a.status().falling_silent);
    run_to(2000);
    EXPECT_FALSE(a.in_disable());
}

TEST_F(Reflection, WithTheGuardOnAPortWaitsFiveIntervals)
{
    a.owner.set_guard(50);
    start_fast(10);
    Network::cut(b, a);
    run_for(100);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({1250}));
}

TEST_F(Reflection, ADeadDaemonIsReportedAndItsLinkIsWatchedAtFullSpeed)
{
    start_fast(10);
    b.crash();
    run_for(400);
    EXPECT_FALSE(a.evidence().daemon_silent);
    run_to(3601200);
    EXPECT_TRUE(a.evidence().daemon_silent);
    expect_undisturbed();
    Network::cut(a, b);
    run_for(100);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({3601230}));
    EXPECT_FALSE(a.evidence().daemon_silent);
}

TEST_F(Reflection, PausesAndRestartsBlockNeitherEnd)
{
    start_fast(3);
    for (long ms : {7, 60, 1000, 60000}) {
        b.stall(ms * MILLISECOND);
        run_for(ms + 100);
        expect_undisturbed();
    }
    b.crash();
    run_for(5000);
    b.start();
    run_for(5000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
    EXPECT_EQ(entered(b, STATE_DISABLE), Times());
    EXPECT_FALSE(a.evidence().daemon_silent);
    EXPECT_EQ(timed_by_ms(a), 3U);
}

TEST_F(Reflection, ItWorksAtTheClassicIntervalsToo)
{
    start_connected();
    run_to(10000);
    forget();
    b.crash();
    run_for(600000);
    expect_undisturbed();
    EXPECT_TRUE(a.evidence().daemon_silent);
}

TEST_F(Reflection, FullSpeedReturnsAfterAFlap)
{
    start_fast(10);
    b.crash();
    a.set_link(LINK_NO_CARRIER);
    run_for(500);
    a.set_link(LINK_UP);
    run_for(11000);
    EXPECT_EQ(timed_by_ms(a), 10U);
    expect_undisturbed();
}

TEST_F(Reflection, AKernelThatStopsAnsweringLeavesTheDaemonItsFiveIntervals)
{
    start_fast(10);
    b.has_reflector = false;
    b.stall(25 * MILLISECOND);
    run_for(100);
    EXPECT_FALSE(a.neighbors().at(0).kernel_answers);
    expect_undisturbed();
    b.stall(40 * MILLISECOND);
    run_for(100);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(Reflection, ProbesKeepToTheDestinationThatIsAnswered)
{
    long to_group = 0;

    start_fast(10);
    b.crash();
    a.receivers.clear();
    a.on_send = [&](const Bytes &frame) {
        if (memcmp(frame.data(), b.settings.src_mac, MAC_LEN) == 0)
            b.receive(frame);
        else
            to_group += reflect(frame, b.settings).has_value();
    };
    run_for(10000);
    expect_undisturbed();
    EXPECT_EQ(to_group, 1);
}

TEST_F(Reflection, AnAnswerThatTakesAnIntervalCountsForNothing)
{
    net.latency = 5 * MILLISECOND;
    start_fast(10);
    run_for(1000);
    EXPECT_GT(returned(a), 50U);
    EXPECT_FALSE(a.neighbors().at(0).kernel_answers);
}

TEST_F(Reflection, AnAnswerNeverReleasesAPort)
{
    start_fast(10);
    b.crash();
    Network::cut(b, a);
    run_for(100);
    Network::connect({&a, &b});
    run_for(60000);
    EXPECT_TRUE(a.in_disable());
    b.start();
    run_for(3000);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
}

TEST_F(Reflection, NoKernelAnswersForAKeyThatIsNoLongerAccepted)
{
    use_key(AUTH_SHA256);
    start_fast(10);
    b.crash();
    a.credentials = make_credentials(AUTH_SHA256, "new", "old");
    a.configure();
    run_for(1000);
    expect_undisturbed();
    a.credentials = make_credentials(AUTH_SHA256, "new");
    a.configure();
    run_for(50);
    EXPECT_TRUE(a.in_disable());
}

TEST_F(Reflection, NorForAnIdentityThatItsPortHasGivenUp)
{
    start_fast(10);
    b.crash();
    b.settings.identity.port_id = 7;
    b.start();
    run_for(30000);
    EXPECT_EQ(neighbors_of(a), "7:two_way");
    EXPECT_FALSE(a.evidence().daemon_silent);
}

TEST_F(Reflection, NorUnderHmac)
{
    use_key(AUTH_HMAC_SHA256);
    start_fast(10);
    b.crash();
    run_for(100);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({1250}));
    EXPECT_FALSE(last_sent(a, DLDP_PROBE).ext.has_request);
    EXPECT_FALSE(last_sent(a, DLDP_PROBE).ext.kernel_answers);
}

TEST_F(Reflection, OnAHubNobodyElseAnswersThoseProbes)
{
    Node &c = add_node();

    c.settings.extensions = c.has_reflector = true;
    start_fast(10);
    b.crash();
    run_for(5000);
    EXPECT_EQ(sent(a, DLDP_PROBE).size(), 250U);
    EXPECT_EQ(sent(c, DLDP_ECHO), Times());
    EXPECT_EQ(neighbors_of(a), "2:two_way 3:two_way");
}

// Release 1.0.0 reads the timing item, drops the frame if that says less than 10, and skips the
// rest.
TEST_F(Reflection, TheTimingItemNeverSaysLessThanTen)
{
    constexpr size_t ITEMS_AT = 88;
    const Bytes ten_and_ten = {1, 4, 0, 10, 0, 10};

    start_fast(3);
    run_for(3);
    ASSERT_EQ(timed_by_ms(b), 3U);

    Bytes frame = frames(a).at(0);
    EXPECT_EQ(Bytes(&frame[ITEMS_AT], &frame[ITEMS_AT + ten_and_ten.size()]), ten_and_ten);
}

} // namespace
