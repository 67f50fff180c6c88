// Frames with our own identity: from a loop, from a hub that returns them, and from a twin.
#include <cstring>

#include "tests/unit/fixture.hh"

namespace
{

class Twin : public Protocol
{
protected:
    bool sends_from_own_mac(const Node &node) const
    {
        return memcmp(&frames(node).back()[MAC_LEN], node.settings.src_mac, MAC_LEN) == 0;
    }

    void expect_no_block() const
    {
        EXPECT_EQ(entered(a, STATE_DISABLE), Times());
        EXPECT_EQ(entered(b, STATE_DISABLE), Times());
    }

    void start_on_a_reflecting_hub()
    {
        a.receivers = b.receivers = {&a, &b};
        a.start();
        run_for(3000);
        b.start();
        run_for(60000);
    }
};

TEST_F(Twin, ALoopedPortNeverVouchesForItself)
{
    a.receivers = {&a};
    a.start();
    run_to(100000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({4000}));
    EXPECT_EQ(entered(a, STATE_ACTIVE), Times({0}));
    EXPECT_EQ(a.status().reason, REASON_LOOPBACK);
    EXPECT_TRUE(a.evidence().own_frames && !a.evidence().duplicate_identity);
}

TEST_F(Twin, ALoopIsConfirmedQuicklyAtAnyInterval)
{
    a.settings.interval_s = 100;
    a.start();
    run_to(50000);
    a.receivers = {&a};
    run_to(200000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({109000}));
}

TEST_F(Twin, TwoPortsAlikeInEveryByteAreNeighbors)
{
    a.settings.require_neighbor = true;
    b.settings = a.settings;
    start_connected();
    run_to(100000);
    expect_no_block();
    for (const Node *node : {&a, &b}) {
        EXPECT_EQ(neighbors_of(*node), "1:two_way");
        EXPECT_TRUE(node->evidence().duplicate_identity && !node->evidence().own_frames);
        for (const Bytes &frame : frames(*node))
            EXPECT_EQ(frame.size(), DLDP_FRAME_LEN);
    }

    Network::cut(a, b);
    run_for(26000);
    EXPECT_TRUE(a.in_disable() && b.in_disable());
}

TEST_F(Twin, TheOwnMacIsBackOnceTheTwinHasAnotherIdentity)
{
    b.settings = a.settings;
    start_connected();
    run_for(20000);
    EXPECT_FALSE(sends_from_own_mac(a));
    b.settings.identity.port_id = 2;
    b.configure();
    run_for(25000);
    expect_no_block();
    EXPECT_TRUE(sends_from_own_mac(a) && sends_from_own_mac(b));
    EXPECT_FALSE(a.evidence().duplicate_identity);
}

TEST_F(Twin, OneThatIgnoresUsIsNeverBlamed)
{
    a.start();
    for (dldp_kind kind : {DLDP_RSY, DLDP_ADVERTISEMENT, DLDP_PROBE, DLDP_DISABLE, DLDP_LINK_DOWN,
                           DLDP_RECOVER_PROBE}) {
        for (int frame = 0; frame < 50; frame++, run_for(2000))
            hear(1, kind);
        EXPECT_TRUE(a.evidence().duplicate_identity && !a.evidence().own_frames);
        EXPECT_EQ(*a.evidence().heard.device != 0, kind == DLDP_RECOVER_PROBE);
    }
    expect_no_block();
}

TEST_F(Twin, CopiesOfOldFramesAreNoLoop)
{
    a.start();
    run_for(10000);

    const Bytes copy = frames(a).back();
    for (int frame = 0; frame < 100; frame++, run_for(300))
        a.receive(copy);
    expect_no_block();
}

TEST_F(Twin, AHubThatReturnsOurFramesBlocksNothing)
{
    a.has_reflector = b.has_reflector = true;
    set_all([](Settings &s) { s.extensions = true; });
    start_on_a_reflecting_hub();
    expect_no_block();
    EXPECT_TRUE(a.evidence().own_frames && !a.evidence().duplicate_identity);
    EXPECT_TRUE(b.neighbors().at(0).kernel_answers);
}

TEST_F(Twin, NorDoesItWhileTheNeighborRestarts)
{
    set_all([](Settings &s) { s.extensions = true; });
    start_on_a_reflecting_hub();
    b.stop(300);
    run_for(299000);
    expect_no_block();
    run_for(11000);
    EXPECT_EQ(a.status().reason, REASON_LOOPBACK);
}

} // namespace
