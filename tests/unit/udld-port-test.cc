// UDLD's phases, verdicts and recovery, on the virtual clock.
#include "tests/unit/udld-fixture.hh"

namespace udld
{
namespace
{

using Seconds = std::vector<long>;

Seconds times(const std::vector<Packet> &packets, udld_opcode opcode, uint8_t flags)
{
    Seconds found;

    for (const Packet &packet : packets) {
        if (decode(packet.bytes).opcode == opcode && decode(packet.bytes).flags == flags)
            found.push_back(packet.time_us / SECOND);
    }
    return found;
}

TEST_F(Udld, ALonePortAsksEightTimesThenProbesEverySevenSecondsAndStaysUp)
{
    a.start();
    run_for(30);
    EXPECT_EQ(times(sent, UDLD_PROBE, RSY), Seconds({0, 1, 2, 3, 4, 5, 6, 7}));
    EXPECT_EQ(times(sent, UDLD_PROBE, UDLD_FLAG_RT), Seconds({8, 15, 22, 29}));
    EXPECT_EQ(seconds_until([&] { return a.in_disable(); }), -1);
}

TEST_F(Udld, WeNeverSendMoreSlowlyThanWePromise)
{
    start_connected();
    for (unsigned interval_s : {100, 1, 7, 3, 90}) {
        a.settings.interval_s = interval_s;
        a.configure();
        run_for(200);
    }
    for (size_t i = 1; i < sent.size(); i++) {
        unsigned promised_s = decode(sent[i - 1].bytes).interval_s;

        EXPECT_LE(sent[i].time_us - sent[i - 1].time_us, promised_s * SECOND);
        EXPECT_LE(promised_s, 90U);
    }
}

TEST_F(Udld, ACutIsSilenceAtOneEndAndAnEmptyEchoAtTheOther)
{
    start_connected();
    a.receivers.clear();
    EXPECT_EQ(seconds_until([&] { return b.in_disable(); }), 3 * 15 + 8);
    EXPECT_EQ(seconds_until([&] { return a.in_disable(); }), 7);
    EXPECT_EQ(b.status().reason, REASON_NEIGHBOR_SILENT);
    EXPECT_EQ(a.status().reason, REASON_NO_ECHO);
    EXPECT_STREQ(a.status().neighbor.host, "switch2");
    EXPECT_TRUE(a.status().blocked && b.status().blocked);

    // The first frame that gets through releases both.
    run_for(1000);
    Network::connect({&a, &b});
    double wait = seconds_until([&] { return !a.in_disable() || !b.in_disable(); });
    EXPECT_TRUE(wait >= 0 && wait <= 7 && a.status().two_way && b.status().two_way);
}

TEST_F(Udld, NormalModeForgivesSilenceButNotAnEmptyEcho)
{
    a.settings.work_mode = b.settings.work_mode = WORK_NORMAL;
    start_connected();
    a.receivers.clear();
    run_for(600);
    EXPECT_EQ(a.status().reason, REASON_NO_ECHO);
    EXPECT_TRUE(!b.in_disable() && b.neighbors().empty());
}

TEST_F(Udld, CrossedFibresAreAMismatch)
{
    Node &c = set_up(net.add_port(a)), &d = set_up(net.add_port(b));

    a.receivers = {&b};
    b.receivers = {&c};
    c.receivers = {&d};
    d.receivers = {&a};
    a.start();
    b.start();
    run_for(12);
    for (const Node &node : net.nodes)
        EXPECT_EQ(node.status().reason, REASON_NEIGHBOR_MISMATCH);
    EXPECT_STREQ(a.evidence().heard.port, d.settings.names.port);
    EXPECT_STREQ(reinterpret_cast<const char *>(a.evidence().stray_address), c.settings.names.port);
}

TEST_F(Udld, ALoopIsDisabledAndATwinIsNot)
{
    make_twins();
    start_connected();
    run_for(600);
    EXPECT_FALSE(a.in_disable() || b.in_disable() || a.evidence().own_frames);
    EXPECT_TRUE(a.evidence().duplicate_identity && a.status().two_way && b.status().two_way);

    b.receivers.clear();
    a.receivers = {&a};
    EXPECT_LE(seconds_until([&] { return a.in_disable(); }), 3 * a.settings.interval_s + 1);
    EXPECT_EQ(a.status().reason, REASON_LOOPBACK);

    Network::connect({&a, &b});
    run_for(30);
    EXPECT_TRUE(a.status().two_way && b.status().two_way);
}

TEST_F(Udld, ATwinIsANeighborLikeAnyOther)
{
    make_twins();
    a.settings.require_neighbor = b.settings.require_neighbor = true;
    a.settings.hold_time_s = 300;
    start_connected();
    b.stop(180);
    run_for(200);
    b.start();
    run_for(200);
    EXPECT_EQ(a.counter("disables") + b.counter("disables"), 0U);

    a.receivers.clear();
    run_for(120);
    EXPECT_TRUE(a.in_disable() && b.in_disable());
}

TEST_F(Udld, AHubThatReturnsOurFramesIsNoLoopWhileTheNeighborRestarts)
{
    a.settings.hold_time_s = 300;
    start_connected();
    a.receivers.push_back(&a);
    run_for(45);
    b.stop(180);
    run_for(290);
    EXPECT_FALSE(a.in_disable());
    run_for(20);
    EXPECT_EQ(a.status().reason, REASON_LOOPBACK);
}

TEST_F(Udld, OurOwnFramesDoNotOutweighATwoWayNeighbor)
{
    start_connected();
    a.receivers.push_back(&a);
    run_for(600);
    EXPECT_TRUE(a.status().two_way && a.evidence().own_frames && !a.evidence().duplicate_identity);
}

TEST_F(Udld, APlannedStopFlushesAndBlocksNothing)
{
    start_connected();
    a.stop(180);
    EXPECT_EQ(decode(sent.back().bytes).opcode, UDLD_FLUSH);
    run_for(600);
    EXPECT_TRUE(!b.in_disable() && b.neighbors().empty() && b.evidence().peer_left);
    a.start();
    run_for(0);
    EXPECT_TRUE(a.status().two_way && b.status().two_way);
}

TEST_F(Udld, ANewDeviceIdSaysGoodbyeToTheOldOneAndANewNameDoesNot)
{
    start_connected();
    snprintf(a.settings.names.host, sizeof a.settings.names.host, "renamed");
    a.configure();
    run_for(15);
    EXPECT_STREQ(b.neighbors().at(0).remote.host, "renamed");
    EXPECT_EQ(times(sent, UDLD_FLUSH, 0), Seconds());

    a.settings.device_id = "another";
    a.configure();
    run_for(0);
    ASSERT_EQ(b.neighbors().size(), 1U);
    EXPECT_STREQ(b.neighbors()[0].remote.device, "another");
}

TEST_F(Udld, RequireNeighborWaitsAfterLinkUpAndLongerAfterAFlush)
{
    a.settings.require_neighbor = true;
    a.settings.initial_delay_s = 20;
    a.start();
    EXPECT_EQ(seconds_until([&] { return a.in_disable(); }), 20);
    EXPECT_EQ(a.status().reason, REASON_NO_NEIGHBOR);

    Network::connect({&a, &b});
    b.start();
    run_for(1);
    ASSERT_TRUE(a.status().two_way);
    b.stop(180);
    EXPECT_EQ(seconds_until([&] { return a.in_disable(); }), 180);
}

TEST_F(Udld, OneBadNeighborOnAHubDisablesOnlyThoseWhoAskForThat)
{
    Node &deaf = add_node();

    b.settings.disable_on = DISABLE_ON_ANY;
    start_connected();
    Network::cut(a, deaf);
    Network::cut(b, deaf);
    run_for(600);
    EXPECT_TRUE(a.status().two_way && a.evidence().one_way_neighbor);
    EXPECT_TRUE(b.in_disable() && deaf.in_disable());
    EXPECT_EQ(b.counter("disables"), 1U);
}

TEST_F(Udld, AFloodOfStrangersEvictsNobodyAndDoesNotSetOurRate)
{
    start_connected();
    sent.clear();
    for (unsigned i = 0; i < 10000; i++) {
        a.receive(make_frame(std::to_string(i % 100), UDLD_PROBE, RSY));
        run_for(0.001);
    }
    EXPECT_TRUE(a.status().two_way && b.status().two_way && a.evidence().neighbor_limit);
    EXPECT_LE(sent.size(), 17U + 4 * 10);
    for (const Packet &packet : sent)
        EXPECT_LE(packet.bytes.size(), size_t{UDLD_FRAME_MAX});
}

TEST_F(Udld, ANeighborThatOnlyEverSendsRsyIsJudgedToo)
{
    a.start();
    for (int second = 0; second < 17; second++) {
        EXPECT_TRUE(second > 13 || !a.in_disable());
        a.receive(make_frame("deaf", UDLD_PROBE, RSY));
        run_for(1);
    }
    EXPECT_TRUE(a.in_disable());
}

TEST_F(Udld, ALoneCiscoPortThatPromisesOneSecondIsRememberedForLonger)
{
    a.start();
    a.receive(make_frame("lone", UDLD_PROBE, UDLD_FLAG_RT, nullptr, 1));
    EXPECT_EQ(seconds_until([&] { return a.neighbors().empty(); }), 21);
}

TEST_F(Udld, ATaggedSenderIsAnsweredButNotBlamedUntilItHasHeardUs)
{
    auto probe_for_a_minute = [&] {
        for (int i = 0; i < 9; i++, run_for(7))
            a.receive(make_frame("far", UDLD_PROBE, UDLD_FLAG_RT), true);
    };

    a.start();
    probe_for_a_minute();
    EXPECT_EQ(times(sent, UDLD_ECHO, 0).size(), 5U);
    EXPECT_FALSE(a.in_disable());
    a.receive(make_frame("far", UDLD_ECHO, 0, &a), true);
    probe_for_a_minute();
    EXPECT_TRUE(a.in_disable());
}

TEST_F(Udld, AStallOfOursCostsTheNeighborNoTry)
{
    start_connected();
    b.receivers.clear();
    run_for(45 + 3.5);
    a.stall(100 * SECOND);
    EXPECT_EQ(seconds_until([&] { return a.in_disable(); }), 104.1); // The queue is read for 0.1 s.
}

TEST_F(Udld, ExcusedSilenceGetsAWholeRoundAfterwards)
{
    Node &a2 = set_up(net.add_port(a)), &b2 = set_up(net.add_port(b));

    Network::connect({&a2, &b2});
    a.owner.set_guard(50);
    start_connected();
    b2.receivers.clear();
    b.receivers.clear();
    run_for(45 + 8 * 20 + 1);
    EXPECT_TRUE(!a.in_disable() && a.status().falling_silent);
    a.owner.set_guard(0);
    EXPECT_EQ(seconds_until([&] { return a.in_disable(); }), 7 + 8);
}

TEST_F(Udld, NeighborsOutliveOnlyAShortLossOfCarrier)
{
    start_connected();
    a.set_link(LINK_NO_CARRIER);
    EXPECT_EQ(a.status().state, STATE_DELAYDOWN);
    EXPECT_EQ(seconds_until([&] { return a.neighbors().empty(); }), 1);
    EXPECT_EQ(a.status().state, STATE_INACTIVE);
}

class UdldDisabled : public Udld
{
protected:
    void start_disabled()
    {
        a.saved = {STATE_DISABLE, PROTOCOL_UDLD, {}, REASON_RESTORED};
        a.start();
        run_for(20);
        sent.clear();
    }
};

TEST_F(UdldDisabled, AProbeThatListsUsIsCheckedWithRsy)
{
    start_disabled();
    a.receive(make_frame("cisco", UDLD_PROBE, UDLD_FLAG_RT, &a));
    EXPECT_TRUE(a.in_disable());
    EXPECT_EQ(times(sent, UDLD_PROBE, RSY).size(), 1U);
    a.receive(make_frame("cisco", UDLD_ECHO, 0, &a));
    EXPECT_FALSE(a.in_disable());
}

TEST_F(UdldDisabled, ANeighborThatNeverEchoesProvesItselfByOutlastingItsHoldTime)
{
    start_disabled();
    for (int second = 0; second <= 49; second += 7, run_for(7)) {
        a.receive(make_frame("other", UDLD_PROBE, UDLD_FLAG_RT, &a));
        EXPECT_EQ(a.in_disable(), second <= 3 * 15) << second;
    }
}

TEST_F(UdldDisabled, ManualModeOnlyReports)
{
    a.settings.shutdown_mode = SHUTDOWN_MANUAL;
    start_disabled();
    EXPECT_TRUE(a.in_disable() && !a.status().blocked);
}

TEST_F(Udld, HybridModeIsSilentUntilAShutdownAndThenNeedsProof)
{
    a.settings.shutdown_mode = SHUTDOWN_HYBRID;
    start_connected();
    b.receivers.clear();
    run_for(100);
    Network::connect({&a, &b});
    sent.clear();
    a.set_link(LINK_NO_CARRIER);
    a.set_link(LINK_UP);
    run_for(600);
    EXPECT_TRUE(a.status().blocked && a.status().awaits_operator && sent.empty());

    a.set_link(LINK_ADMIN_DOWN);
    a.set_link(LINK_UP);
    EXPECT_TRUE(a.status().blocked);
    run_for(0);
    EXPECT_TRUE(a.status().two_way && b.status().two_way);
}

TEST_F(Udld, FlapDampingDoublesFromTheSecondFailureAndAResetForgives)
{
    a.settings.flap_damping_s = 50;
    start_connected();
    for (unsigned damping_s : {0, 50, 100}) {
        b.receivers.clear();
        run_for(100);
        EXPECT_EQ(a.status().damping_s, damping_s);
        Network::connect({&a, &b});
        double wait = seconds_until([&] { return !a.in_disable(); });
        EXPECT_TRUE(wait >= damping_s && wait <= damping_s + 7 + 15) << wait;
    }
    a.reset();
    EXPECT_EQ(a.status().flaps, 0U);
}

} // namespace
} // namespace udld
