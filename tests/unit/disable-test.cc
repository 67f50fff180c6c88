// Entering and leaving Disable: shutdown modes, require_neighbor, and the two guards.
#include "tests/unit/fixture.hh"

namespace
{

class Disable : public Protocol
{
protected:
    void break_link()
    {
        Network::cut(a, b);
        while (!b.in_disable())
            run_for(1000);
    }

    void mend_link() { Network::connect({&a, &b}); }

    static void bounce(Node &node, link_state how)
    {
        node.set_link(how);
        node.set_link(LINK_UP);
    }

    // Seconds from the mend until 'node' forwards.
    long seconds_to_release(const Node &node)
    {
        long start = now_ms();

        mend_link();
        while (node.in_disable() && now_ms() - start < 3600000)
            run_for(1000);
        return (now_ms() - start) / 1000;
    }

    void fail_and_recover_once()
    {
        start_connected();
        break_link();
        EXPECT_EQ(seconds_to_release(b), 2);
    }
};

TEST_F(Disable, NoFlapRestartOrTimeoutUnblocksAPort)
{
    start_connected();
    break_link();
    forget();
    for (Node *node : {&a, &b}) {
        bounce(*node, LINK_NO_CARRIER);
        bounce(*node, LINK_ADMIN_DOWN);
        node->stop(300);
        node->start();
    }
    run_for(86400000);
    for (const Node *node : {&a, &b}) {
        EXPECT_EQ(entered(*node, STATE_ACTIVE), Times());
        EXPECT_EQ(sent(*node, DLDP_FLUSH), Times());
        EXPECT_TRUE(node->status().blocked);
    }
}

TEST_F(Disable, ManualModeForwardsAndRecoversByItself)
{
    set_all([](Settings &s) { s.shutdown_mode = SHUTDOWN_MANUAL; });
    start_connected();
    break_link();
    EXPECT_FALSE(b.status().blocked);
    EXPECT_EQ(seconds_to_release(b), 2);
}

TEST_F(Disable, HybridModeIsSilentUntilShutdownAndStartup)
{
    b.settings.shutdown_mode = SHUTDOWN_HYBRID;
    start_connected();
    break_link();
    EXPECT_EQ(sent(b, DLDP_DISABLE), Times({25000}));
    forget();
    mend_link();
    bounce(b, LINK_NO_CARRIER);
    b.crash();
    b.start();
    run_for(100000);
    EXPECT_EQ(frames(b).size(), 0U);

    Network::cut(a, b);
    bounce(b, LINK_ADMIN_DOWN);
    run_for(10000);
    EXPECT_TRUE(b.status().blocked);
    EXPECT_EQ(seconds_to_release(b), 2);
}

TEST_F(Disable, ResetLeavesWithoutProofAndTheFaultIsFoundAgain)
{
    start_connected();
    break_link();
    forget();
    for (Node *node : {&a, &b})
        node->reset();
    EXPECT_FALSE(a.status().blocked);
    run_for(20000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({35000}));
}

TEST_F(Disable, ANewIdentityIsHitless)
{
    start_connected();
    a.settings.identity.port_id = 77;
    a.configure();
    run_to(100000);
    EXPECT_EQ(entered(b, STATE_DISABLE), Times());
    EXPECT_EQ(neighbors_of(b), "77:two_way");
}

TEST_F(Disable, ByDefaultSilenceFromTheStartIsNoFault)
{
    a.start();
    run_to(86400000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(Disable, RequireNeighborWaitsForTheInitialDelay)
{
    a.settings.require_neighbor = true;
    a.settings.initial_delay_s = 42;
    a.start();
    run_to(50000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({42000}));
    EXPECT_EQ(a.status().reason, REASON_NO_NEIGHBOR);
}

TEST_F(Disable, RequireNeighborAsksOnceMoreWhenTheLastOneExpires)
{
    a.settings.require_neighbor = true;
    a.settings.work_mode = WORK_NORMAL;
    start_connected();
    run_to(60000);
    b.crash();
    run_to(90000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({77000}));
}

TEST_F(Disable, RequireNeighborWithNoDelayOpensLikeComware7)
{
    set_all([](Settings &s) { s.require_neighbor = true, s.initial_delay_s = 0; });
    start_connected();
    EXPECT_TRUE(a.status().blocked);
    run_to(2000);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
    a.crash();
    a.start();
    run_to(100000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({0}));
}

TEST_F(Disable, TheMassFailureGuardKeepsProbingUntilItLetsGo)
{
    add_second_link();
    b.owner.set_guard(50);
    start_connected();
    Network::cut(*a2, *b2);
    Network::cut(a, b);
    run_to(100000);
    EXPECT_TRUE(b.status().falling_silent);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
    Network::connect({a2, b2});
    run_to(120000);
    EXPECT_EQ(entered(b, STATE_DISABLE), Times({115000}));
}

TEST_F(Disable, APortThatIsLastToHearAgainAfterAMassFailureIsNotBlamed)
{
    add_second_link();
    b.owner.set_guard(50);
    start_connected();
    Network::cut(*a2, *b2);
    Network::cut(a, b);
    run_to(104000);
    Network::connect({a2, b2});
    run_to(105500);
    Network::connect({&a, &b});
    run_to(201000);
    EXPECT_EQ(entered(b, STATE_DISABLE), Times());

    // The next cut is found as soon as ever.
    Network::cut(a, b);
    run_to(240000);
    EXPECT_EQ(entered(b, STATE_DISABLE), Times({225000}));
}

TEST_F(Disable, FlapDampingDoublesUpToALimitAndThenForgives)
{
    b.settings.flap_damping_s = 10;
    set_all([](Settings &s) { s.extensions = true; });
    fail_and_recover_once();
    for (long wait : {10, 20, 40, 80, 160, 320, 640, 640}) {
        run_for(5000);
        break_link();
        EXPECT_EQ(b.status().damping_s, wait);
        // The undamped end must not forward into the damped one.
        EXPECT_GE(seconds_to_release(a), wait);
        run_for(2000);
        EXPECT_FALSE(b.in_disable());
    }
    run_for(1800000);
    break_link();
    EXPECT_EQ(seconds_to_release(b), 2);
}

TEST_F(Disable, FlapDampingStartsAgainIfTheProofLapses)
{
    b.settings.flap_damping_s = 60;
    fail_and_recover_once();
    break_link();
    mend_link();
    run_for(50000);
    EXPECT_TRUE(a.in_disable());
    Network::cut(a, b);
    run_for(10000);
    EXPECT_EQ(seconds_to_release(b), 62);
}

TEST_F(Disable, TwoDampedClassicEndsDoNotWaitForEachOther)
{
    net.latency = 100;
    set_all([](Settings &s) { s.flap_damping_s = 30; });
    start_connected();
    for (int failure = 0; failure < 2; failure++) {
        run_for(5000);
        break_link();
        EXPECT_LE(std::max(seconds_to_release(a), seconds_to_release(b)), 34);
    }
    run_for(5000);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
}

} // namespace
