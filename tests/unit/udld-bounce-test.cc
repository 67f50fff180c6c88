// UDLD on a carrier that never lasts for a whole detection.
#include "tests/unit/udld-fixture.hh"

namespace udld
{
namespace
{

// The parameter is how long the carrier is away: less than 'delaydown', or more.
class UdldBounce : public Udld, public testing::WithParamInterface<double>
{
protected:
    void bounce(int times)
    {
        while (times--) {
            for (link_state link : {LINK_NO_CARRIER, LINK_UP}) {
                run_for(link == LINK_UP ? GetParam() : 6);
                a.set_link(link);
                b.set_link(link);
            }
        }
    }

    static uint64_t disables(const Node &node) { return node.counter("disables"); }
};

TEST_P(UdldBounce, TheEndThatHearsBlocks)
{
    b.receivers = {&a};
    a.start();
    b.start();
    bounce(3);
    EXPECT_EQ(a.status().reason, REASON_NO_ECHO);
    bounce(100);
    EXPECT_TRUE(a.in_disable() && disables(a) == 1 && disables(b) == 0);

    Network::connect({&a, &b});
    bounce(2);
    EXPECT_FALSE(a.in_disable());
}

TEST_P(UdldBounce, TheDeafEndBlocksIfItHadANeighbor)
{
    start_connected();
    a.receivers.clear();
    bounce(4);
    EXPECT_FALSE(b.in_disable());
    bounce(8);
    EXPECT_EQ(b.status().reason, REASON_NEIGHBOR_SILENT);
}

TEST_P(UdldBounce, RequireNeighborAddsUpTheSpells)
{
    a.settings.require_neighbor = true;
    a.start();
    b.start();
    bounce(2);
    EXPECT_EQ(a.status().reason, REASON_NO_NEIGHBOR);
}

TEST_P(UdldBounce, ATwoWayLinkForwards)
{
    a.settings.require_neighbor = true;
    start_connected();
    bounce(100);
    EXPECT_EQ(disables(a) + disables(b), 0U);
}

TEST_P(UdldBounce, EvenSoonAfterAStall)
{
    a.settings.require_neighbor = true;
    a.settings.interval_s = b.settings.interval_s = 90;
    start_connected();
    monitor_missed_frames(a.port(), net.now);
    run_for(20);
    bounce(1);
    EXPECT_EQ(disables(a), 0U);
}

TEST_P(UdldBounce, SoDoesOneWhoseNeighborSaidGoodbye)
{
    start_connected();
    bounce(1);
    b.stop(180);
    bounce(100);
    EXPECT_EQ(disables(a), 0U);
}

INSTANTIATE_TEST_SUITE_P(Seconds, UdldBounce, testing::Values(0.5, 2.5));

} // namespace
} // namespace udld
