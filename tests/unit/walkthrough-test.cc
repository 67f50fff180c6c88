// The manual's worked examples, with real ports at every end, and the gaps that it leaves open.
#include "tests/unit/fixture.hh"

namespace
{

using Walkthrough = Protocol;

TEST_F(Walkthrough, AGoodFibreBecomesTwoWayAndStaysQuiet)
{
    start_connected();
    EXPECT_EQ(neighbors_of(a), "2:two_way");
    EXPECT_EQ(neighbors_of(b), "1:two_way");
    forget();
    run_to(500000);
    EXPECT_EQ(sent(a, DLDP_ADVERTISEMENT).size(), 100U);
    EXPECT_EQ(frames(a).size(), 100U);
}

class Crossed : public Protocol, public testing::WithParamInterface<enum work_mode>
{
};

TEST_P(Crossed, AllFourPortsAreDisabledAfterTenSeconds)
{
    add_node();
    add_node();
    for (size_t i = 0; i < 4; i++) {
        net.nodes[i].settings.work_mode = GetParam();
        net.nodes[i].receivers = {&net.nodes[(i + 1) % 4]};
        net.nodes[i].start();
    }
    run_to(600000);
    for (const Node &node : net.nodes) {
        EXPECT_EQ(entered(node, STATE_PROBE), Times({0}));
        EXPECT_EQ(entered(node, STATE_DISABLE), Times({10000}));
        EXPECT_TRUE(node.status().blocked);
        EXPECT_TRUE(node.evidence().stray_echo);
    }
}

INSTANTIATE_TEST_SUITE_P(Modes, Crossed, testing::Values(WORK_NORMAL, WORK_ENHANCED));

// Port b loses its light just after its Advertisement at 5 s; port a keeps its own.
class OneFibreCut : public Protocol
{
protected:
    void cut(enum work_mode mode, bool link_down_gets_out)
    {
        set_all([&](Settings &s) { s.work_mode = mode; });
        start_connected();
        run_to(5000);
        forget();
        a.receivers.clear();
        if (!link_down_gets_out)
            b.receivers.clear();
        b.set_link(LINK_NO_CARRIER);
        run_to(100000);
        EXPECT_EQ(entered(b, STATE_INACTIVE), Times({6000}));
    }
};

TEST_F(OneFibreCut, NormalModeDoesNotDetectIt)
{
    cut(WORK_NORMAL, true);
    EXPECT_EQ(entered(a, STATE_ACTIVE), Times({20000}));
    EXPECT_EQ(entered(a, STATE_ADVERTISEMENT), Times({25000}));
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
    EXPECT_EQ(neighbors_of(a), "");
}

TEST_F(OneFibreCut, EnhancedModeTakesTwentyFiveSeconds)
{
    cut(WORK_ENHANCED, false);
    EXPECT_EQ(entered(a, STATE_PROBE), Times({5000 + 15000}));
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({5000 + 25000}));
    EXPECT_EQ(sent(a, DLDP_DISABLE), Times({30000}));

    Network::connect({&a, &b});
    b.set_link(LINK_UP);
    run_to(102000);
    EXPECT_EQ(entered(a, STATE_ACTIVE), Times({102000}));
    EXPECT_EQ(neighbors_of(a), "2:two_way");
}

TEST_F(OneFibreCut, LinkDownMakesItImmediate)
{
    cut(WORK_ENHANCED, true);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({5000}));
}

TEST_F(Walkthrough, WithCarrierAtBothEndsBothBlockAndBothRecover)
{
    start_connected();
    Network::cut(a, b);
    run_to(60500);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({25000}));
    EXPECT_EQ(entered(b, STATE_DISABLE), Times({25000}));
    Network::connect({&a, &b});
    run_to(61000);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
    EXPECT_EQ(neighbors_of(b), "1:two_way");
}

class Hub : public Protocol
{
protected:
    Node &c = add_node();
    Node &d = add_node();

    void make_d_deaf(enum disable_on policy)
    {
        set_all([&](Settings &s) { s.disable_on = policy; });
        start_connected();
        for (Node &node : net.nodes)
            Network::cut(node, d);
        forget();
        run_to(300000);
        EXPECT_EQ(entered(d, STATE_DISABLE), Times({25000}));
    }

    void expect_recovery()
    {
        Network::connect({&a, &b, &c, &d});
        run_for(4000);
        EXPECT_EQ(neighbors_of(a), "2:two_way 3:two_way 4:two_way");
        EXPECT_EQ(neighbors_of(d), "1:two_way 2:two_way 3:two_way");
    }
};

TEST_F(Hub, UnderAllNeighborsTheOthersStayUp)
{
    make_d_deaf(DISABLE_ON_ALL);
    for (const Node *node : {&a, &b, &c})
        EXPECT_EQ(entered(*node, STATE_DISABLE), Times());
    EXPECT_EQ(neighbors_of(a), "2:two_way 3:two_way");
    expect_recovery();
}

TEST_F(Hub, UnderAnyNeighborAllGoDownOnceAndStayDown)
{
    make_d_deaf(DISABLE_ON_ANY);
    for (const Node *node : {&a, &b, &c}) {
        EXPECT_EQ(entered(*node, STATE_DISABLE), Times({25000}));
        EXPECT_TRUE(node->status().blocked);
    }
    expect_recovery();
}

TEST_F(Hub, APortThatWasAlwaysDeafIsProbedOnceNotForEver)
{
    Network::connect({&a, &b, &c});
    d.receivers = {&a, &b, &c};
    for (Node &node : net.nodes)
        node.start();
    run_to(1);
    forget();
    run_to(300000);
    EXPECT_EQ(entered(a, STATE_ADVERTISEMENT), Times({10000}));
    EXPECT_EQ(entered(a, STATE_PROBE), Times());
    EXPECT_EQ(neighbors_of(a), "2:two_way 3:two_way");
    EXPECT_TRUE(a.evidence().one_way_neighbor);
    Network::connect({&a, &b, &c, &d});
    run_for(5000);
    EXPECT_EQ(neighbors_of(a), "2:two_way 3:two_way 4:two_way");
}

TEST_F(Hub, AMutePortFindsOutThoughNobodyTellsIt)
{
    start_connected();
    d.receivers.clear();
    run_to(300000);
    EXPECT_EQ(entered(d, STATE_DISABLE), Times({30000}));
    EXPECT_EQ(neighbors_of(a), "2:two_way 3:two_way");
}

TEST_F(Walkthrough, AOneSidedIntervalChangeTakesAClassicLinkDown)
{
    start_connected();
    b.settings.interval_s = 1;
    b.configure();
    run_to(20000);
    EXPECT_EQ(entered(b, STATE_DISABLE), Times({13000}));
    EXPECT_EQ(b.evidence().peer_interval_s, 5U);
    set_all([](Settings &s) { s.interval_s = 1; });
    run_for(3000);
    EXPECT_EQ(neighbors_of(b), "1:two_way");
    EXPECT_EQ(b.evidence().peer_interval_s, 0U);
}

} // namespace
