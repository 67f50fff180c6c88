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
            for (udld_link link : {UDLD_LINK_NO_CARRIER, UDLD_LINK_UP}) {
                run_for(link == UDLD_LINK_UP ? GetParam() : 6);
                a.set_link(link);
                b.set_link(link);
            }
        }
    }

    static uint64_t disables(const Node &node) { return udld_port_counters(node.port)->disables; }
};

TEST_P(UdldBounce, TheEndThatHearsBlocks)
{
    b.receivers = {a.index};
    a.start();
    b.start();
    bounce(3);
    EXPECT_EQ(a.status.verdict.reason, UDLD_REASON_EMPTY_ECHO);
    bounce(100);
    EXPECT_TRUE(a.disabled() && disables(a) == 1 && disables(b) == 0);

    Network::connect({&a, &b});
    bounce(2);
    EXPECT_FALSE(a.disabled());
}

TEST_P(UdldBounce, TheDeafEndBlocksIfItHadANeighbor)
{
    start_connected();
    a.receivers.clear();
    bounce(4);
    EXPECT_FALSE(b.disabled());
    bounce(8);
    EXPECT_EQ(b.status.verdict.reason, UDLD_REASON_SILENCE);
}

TEST_P(UdldBounce, RequireNeighborAddsUpTheSpells)
{
    a.settings.require_neighbor = true;
    a.start();
    b.start();
    bounce(2);
    EXPECT_EQ(a.status.verdict.reason, UDLD_REASON_NO_NEIGHBOR);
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
    udld_port_missed_frames(a.port, net.now);
    run_for(20);
    bounce(1);
    EXPECT_EQ(disables(a), 0U);
}

TEST_P(UdldBounce, SoDoesOneWhoseNeighborSaidGoodbye)
{
    start_connected();
    bounce(1);
    b.stop();
    bounce(100);
    EXPECT_EQ(disables(a), 0U);
}

INSTANTIATE_TEST_SUITE_P(Seconds, UdldBounce, testing::Values(0.5, 2.5));

} // namespace
} // namespace udld
