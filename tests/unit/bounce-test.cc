// A carrier that never lasts as long as the timers.
#include "tests/unit/fixture.hh"

namespace
{

class Bounce : public Protocol
{
protected:
    // Up, and then down, this many times. The link is left up.
    void bounce(int times, long up_ms = 6000, long down_ms = 2500, link_state how = LINK_NO_CARRIER)
    {
        bool lit = true;

        for (Node *node : {&a, &b})
            node->loses = [&lit](const Bytes &) { return !lit; };
        while (times--) {
            for (link_state link : {how, LINK_UP}) {
                run_for(lit ? up_ms : down_ms);
                lit = !lit;
                for (Node *node : {&a, &b})
                    node->set_link(link);
            }
        }
        for (Node &node : net.nodes)
            node.loses = nullptr;
    }

    void start_with_b_deaf()
    {
        b.receivers = {&a};
        a.start();
        b.start();
    }

    void start_and_lose_b()
    {
        start_connected();
        run_for(1000);
        b.crash();
    }
};

TEST_F(Bounce, TheEndThatHearsBlocksOnceItHasProbedForAnEchoTimer)
{
    start_with_b_deaf();
    bounce(100);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({14500}));
    EXPECT_EQ(a.status().reason, REASON_NO_ECHO);
    EXPECT_STREQ(a.status().neighbor.port_id, "2");
    EXPECT_EQ(entered(b, STATE_DISABLE), Times());

    Network::connect({&a, &b});
    bounce(1);
    run_for(0);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
}

TEST_F(Bounce, AnOperatorsShutdownsHideNoDeafNeighborEither)
{
    start_with_b_deaf();
    bounce(2, 6000, 2500, LINK_ADMIN_DOWN);
    EXPECT_TRUE(a.status().blocked);
}

TEST_F(Bounce, BouncesShorterThanDelayDownStopNoTimer)
{
    start_with_b_deaf();
    bounce(10, 2000, 500);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({12000}));
}

TEST_F(Bounce, RequireNeighborAddsUpTheSpells)
{
    a.settings.require_neighbor = true;
    a.settings.initial_delay_s = 20;
    a.start();
    bounce(10);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({31500}));
    EXPECT_EQ(a.status().reason, REASON_NO_NEIGHBOR);
}

TEST_F(Bounce, ShortBouncesDoNotCutAPlannedStopShort)
{
    set_all([](Settings &s) { s.extensions = s.require_neighbor = true; });
    start_connected();
    run_for(5000);
    b.stop(300);
    bounce(40, 6000, 500);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(Bounce, AfterALongPauseTheWholeDelayIsDueAgain)
{
    a.settings.require_neighbor = true;
    a.start();
    bounce(10, 6000, 61000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(Bounce, TheDeafEndBlocksIfItHadANeighbor)
{
    start_connected();
    Network::cut(a, b);
    bounce(10);
    EXPECT_EQ(entered(b, STATE_DISABLE), Times({48500}));
    EXPECT_EQ(b.status().reason, REASON_NEIGHBOR_SILENT);
}

TEST_F(Bounce, ATwoWayLinkForwardsHoweverItBounces)
{
    set_all([](Settings &s) { s.require_neighbor = true; });
    start_connected();
    for (long up_ms : {1, 900, 2500, 6000, 30000})
        bounce(100, up_ms);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
    EXPECT_EQ(entered(b, STATE_DISABLE), Times());
}

TEST_F(Bounce, ANeighborWithoutDldpIsNeverBlocked)
{
    a.start();
    bounce(100);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(Bounce, NorIsOneThatSaidGoodbye)
{
    start_connected();
    bounce(1);
    run_for(1000);
    b.stop(0);
    bounce(100);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(Bounce, NorOneThatBootsWithAFewBounces)
{
    start_and_lose_b();
    bounce(4, 9000);
    bounce(1, 20000);
    bounce(100);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(Bounce, NorOneThatWasPluggedInInstead)
{
    start_and_lose_b();
    bounce(1, 0, 11000);
    bounce(100);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(Bounce, NorOneWhoseKernelAnsweredForItsDaemon)
{
    b.has_reflector = true;
    set_all([](Settings &s) { s.extensions = true; });
    start_connected();
    run_for(20000);
    b.crash();
    run_for(60000);
    bounce(100);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(Bounce, TheMassFailureGuardHolds)
{
    add_second_link();
    Node &a3 = net.add_port(a), &b3 = net.add_port(b);

    Network::connect({&a3, &b3});
    a.owner.set_guard(50);
    start_and_lose_b();
    run_for(16000);
    bounce(100);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(Bounce, AStallOfOursIsNotAddedUp)
{
    a.settings.require_neighbor = true;
    a.start();
    run_for(0);
    a.stall(50 * SECOND);
    bounce(1, 51000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(Bounce, ALoopIsFound)
{
    a.receivers = {&a};
    a.start();
    bounce(3, 2500);
    EXPECT_EQ(a.status().reason, REASON_LOOPBACK);
}

TEST_F(Bounce, ANeighborThatStaysBlockedIsFollowed)
{
    b.settings.require_neighbor = true;
    b.start();
    run_for(20000);
    b.receivers = {&a};
    a.start();
    bounce(3);
    EXPECT_EQ(a.status().reason, REASON_NO_ECHO);
}

} // namespace
