// A neighbour that goes on sending RecoverProbes although we answer them.
#include "tests/unit/fixture.hh"

namespace
{

class Plea : public Protocol
{
protected:
    void keep_asking(int times, std::initializer_list<unsigned> numbers = {2})
    {
        for (; times; times--, run_for(2000)) {
            for (unsigned number : numbers)
                hear(number, DLDP_RECOVER_PROBE);
        }
    }
};

TEST_F(Plea, ANeighborThatLeavesWithAFlushAndKeepsAskingIsBlocked)
{
    start_with_neighbors({2});
    for (int probe = 0; probe < 8; probe++, run_for(1000))
        hear(2, DLDP_PROBE);
    hear(2, DLDP_FLUSH);
    keep_asking(100);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({24000}));
    EXPECT_EQ(a.status().reason, REASON_NO_ECHO);
    EXPECT_STREQ(a.status().neighbor.port_id, "2");
    EXPECT_EQ(sent(a, DLDP_RECOVER_ECHO).size(), 100U);

    hear(2, DLDP_RECOVER_ECHO, &a);
    EXPECT_FALSE(a.in_disable());
}

TEST_F(Plea, SoIsOneThatWasAskingBeforeWeStarted)
{
    a.settings.work_mode = WORK_NORMAL;
    a.start();
    keep_asking(10);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({16000}));
}

TEST_F(Plea, OneThatRecoversInTimeIsNot)
{
    start_with_neighbors({2});
    for (int round = 0; round < 10; round++) {
        keep_asking(8);
        hear(2, DLDP_RSY);
        hear(2, DLDP_ECHO, &a);
    }
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(Plea, OneThatShowsThatItHearsUsIsNot)
{
    a.start();
    for (int round = 0; round < 100; round++) {
        forget();
        keep_asking(2);
        ASSERT_EQ(sent(a, DLDP_RECOVER_PROBE).size(), 1U);
        hear(2, DLDP_RECOVER_ECHO, &a);
    }
    EXPECT_EQ(a.counter("disables"), 0U);
}

TEST_F(Plea, OnAHubEveryPortMustBeAsking)
{
    start_with_neighbors({3});
    for (int round = 0; round < 100; round++) {
        keep_asking(2);
        hear(3, DLDP_ADVERTISEMENT);
        hear(3, DLDP_ECHO, &a);
    }
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
    keep_asking(9, {2, 3});
    EXPECT_TRUE(a.in_disable());
}

TEST_F(Plea, ThoseThatQueuedWhileWeWereAwayCountAsOne)
{
    a.start();
    keep_asking(1);
    a.stall(60 * SECOND);
    keep_asking(31);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

} // namespace
