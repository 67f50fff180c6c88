// The manuals' table of timers, row by row, to the millisecond.
#include "tests/unit/fixture.hh"

namespace
{

using TimerTable = Protocol;

Times every(long period, long first, long last)
{
    Times times;

    for (long time = first; time <= last; time += period)
        times.push_back(time);
    return times;
}

TEST_F(TimerTable, ActiveSendsFiveRsysAndThenAdvertises)
{
    a.start();
    run_to(20000);
    EXPECT_EQ(sent(a, DLDP_RSY), every(1000, 0, 4000));
    EXPECT_EQ(entered(a, STATE_ADVERTISEMENT), Times({5000}));
    EXPECT_EQ(sent(a, DLDP_ADVERTISEMENT), every(5000, 5000, 20000));
}

TEST_F(TimerTable, ANewIntervalIsAnnouncedAtOnce)
{
    start_with_neighbors({});
    run_to(6000);
    set_all([](Settings &s) { s.interval_s = 2; });
    run_to(10000);
    EXPECT_EQ(sent(a, DLDP_ADVERTISEMENT), Times({5000, 6000, 8000, 10000}));
    EXPECT_EQ(last_sent(a, DLDP_ADVERTISEMENT).interval_s, 2);
}

TEST_F(TimerTable, ProbeSendsTwoASecondUntilTheEchoTimer)
{
    start_with_neighbors({});
    hear(2, DLDP_ADVERTISEMENT);
    run_to(11000);
    EXPECT_EQ(sent(a, DLDP_PROBE), every(500, 0, 9500));
    EXPECT_EQ(sent(a, DLDP_DISABLE), Times({10000}));
    EXPECT_EQ(frames(a).size(), 21U);
}

TEST_F(TimerTable, TheEchoTimerRunsInNormalModeToo)
{
    a.settings.work_mode = WORK_NORMAL;
    start_with_neighbors({});
    hear(2, DLDP_ADVERTISEMENT);
    run_to(11000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({10000}));
}

TEST_F(TimerTable, InNormalModeTheEntryTimerRemovesAndSendsRsy)
{
    a.settings.work_mode = WORK_NORMAL;
    start_with_neighbors({2, 3});
    run_to(3000);
    hear(3, DLDP_ADVERTISEMENT);
    run_to(15000);
    EXPECT_EQ(neighbors_of(a), "3:two_way");
    run_to(30000);
    EXPECT_EQ(neighbors_of(a), "");
    EXPECT_EQ(sent(a, DLDP_RSY), Times({15000, 18000, 19000, 20000, 21000, 22000}));
    EXPECT_EQ(sent(a, DLDP_PROBE), Times());
}

TEST_F(TimerTable, InEnhancedModeItSendsEightProbesASecondApart)
{
    start_with_neighbors({2});
    run_to(15000);
    EXPECT_EQ(neighbors_of(a), "2:unknown");
    run_to(26000);
    EXPECT_EQ(sent(a, DLDP_PROBE), every(1000, 15000, 22000));
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({25000}));
    EXPECT_EQ(a.status().reason, REASON_NEIGHBOR_SILENT);
}

TEST_F(TimerTable, AnEchoStopsTheEnhancedTimer)
{
    start_with_neighbors({2});
    run_to(17500);
    hear(2, DLDP_ECHO, &a);
    run_to(30000);
    EXPECT_EQ(sent(a, DLDP_PROBE), every(1000, 15000, 17000));
    EXPECT_EQ(neighbors_of(a), "2:two_way");
}

TEST_F(TimerTable, RecoverProbesAreTwoSecondsApart)
{
    start_with_neighbors({2});
    hear(2, DLDP_DISABLE);
    run_to(9000);
    EXPECT_EQ(sent(a, DLDP_RECOVER_PROBE), every(2000, 2000, 8000));
    EXPECT_EQ(frames(a).size(), 5U);
}

class DelayDown : public Protocol, public testing::WithParamInterface<enum work_mode>
{
    void SetUp() override
    {
        a.settings.work_mode = GetParam();
        a.settings.delaydown_s = 3;
    }
};

TEST_P(DelayDown, ResumesTheEarlierState)
{
    start_with_neighbors({});
    for (dldp_kind next : {DLDP_ADVERTISEMENT, DLDP_ECHO, DLDP_ADVERTISEMENT}) {
        port_state state = a.status().state;
        std::string neighbors = neighbors_of(a);

        a.set_link(LINK_NO_CARRIER);
        run_for(2999);
        EXPECT_EQ(a.status().state, STATE_DELAYDOWN);
        a.set_link(LINK_UP);
        EXPECT_EQ(a.status().state, state);
        EXPECT_EQ(neighbors_of(a), neighbors);
        hear(2, next, &a);
    }
    EXPECT_EQ(sent(a, DLDP_LINK_DOWN),
              GetParam() == WORK_ENHANCED ? Times({0, 2999, 5998}) : Times());
}

TEST_P(DelayDown, ExpiresToInactive)
{
    start_with_neighbors({2});
    a.set_link(LINK_NO_CARRIER);
    forget();
    run_to(60000);
    EXPECT_EQ(entered(a, STATE_INACTIVE), Times({3000}));
    EXPECT_EQ(neighbors_of(a), "");
    EXPECT_EQ(frames(a).size(), 0U);
    a.set_link(LINK_UP);
    EXPECT_EQ(a.status().state, STATE_ACTIVE);
}

TEST_P(DelayDown, AChangeOfSettingsMeanwhileDoesNotLengthenTheEntryTimer)
{
    start_with_neighbors({2});
    a.set_link(LINK_NO_CARRIER);
    run_to(2000);
    a.settings.fast_interval_ms = 100;
    a.configure();
    run_to(2500);
    a.set_link(LINK_UP);
    run_to(17499);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
    run_to(17500);
    EXPECT_EQ(neighbors_of(a), GetParam() == WORK_ENHANCED ? "2:unknown" : "");
}

INSTANTIATE_TEST_SUITE_P(Modes, DelayDown, testing::Values(WORK_NORMAL, WORK_ENHANCED));

TEST_F(TimerTable, APlannedStopSendsFlushExceptFromInactiveAndDisable)
{
    start_with_neighbors({2});
    a.stop(300);
    EXPECT_EQ(sent(a, DLDP_FLUSH), Times({0}));

    run_for(1);
    a.start();
    hear(2, DLDP_DISABLE);
    a.stop(300);
    a.set_link(LINK_NO_CARRIER);
    a.start();
    a.reset();
    a.stop(300);
    EXPECT_EQ(sent(a, DLDP_FLUSH), Times({0}));
}

TEST_F(TimerTable, TimeSpentStalledIsNotTheNeighborsSilence)
{
    start_with_neighbors({2});
    run_to(16000);
    a.stall(100 * SECOND);
    run_to(130000);
    // It should have woken at 17 s for a Probe, and did so 99 s late.
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({25000 + 99000}));
}

TEST_F(TimerTable, NeitherAreFramesThatWeMayHaveMissed)
{
    start_with_neighbors({2});
    run_to(24000);
    monitor_missed_frames(a.port(), net.now);
    run_to(40000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({34000}));
}

TEST_F(TimerTable, APhasePutsFramesOnTheGrid)
{
    a.set_link(LINK_NO_CARRIER);
    a.phase = 0x4000;
    a.start();
    a.set_link(LINK_UP);
    run_to(17000);
    EXPECT_EQ(sent(a, DLDP_RSY), every(1000, 250, 4250));
    EXPECT_EQ(sent(a, DLDP_ADVERTISEMENT), Times({5250, 6250, 11250, 16250}));
}

} // namespace
