// The manuals' table of what to do with each frame, row by row. Port 'a' hears hand-made frames.
#include <cstring>

#include "tests/unit/fixture.hh"

namespace
{

class PacketTable : public Protocol
{
protected:
    void disable()
    {
        start_with_neighbors({2});
        hear(2, DLDP_DISABLE);
        run_for(2000);
        forget();
    }

    bool is_addressed_to_b(dldp_kind kind) const
    {
        return memcmp(last_sent(a, kind).digest, make_frame(a.settings, kind, &b).digest,
                      DLDP_DIGEST_LEN) == 0;
    }
};

class FromAStranger : public PacketTable, public testing::WithParamInterface<dldp_kind>
{
};

TEST_P(FromAStranger, AddsItAndProbesForTenSeconds)
{
    start_with_neighbors({});
    run_to(700);
    hear(2, GetParam(), &a);
    EXPECT_EQ(neighbors_of(a), "2:unknown");
    EXPECT_EQ(entered(a, STATE_PROBE), Times({700}));
    EXPECT_EQ(sent(a, DLDP_PROBE), Times({700}));
    EXPECT_TRUE(is_addressed_to_b(DLDP_PROBE));
    EXPECT_EQ(sent(a, DLDP_ECHO), GetParam() == DLDP_PROBE ? Times({700}) : Times());
    run_to(11000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({10700}));
    EXPECT_EQ(a.status().reason, REASON_NO_ECHO);
}

class FromANeighbor : public FromAStranger
{
};

TEST_P(FromANeighbor, RestartsItsEntryTimer)
{
    start_with_neighbors({2});
    run_to(9000);
    hear(2, GetParam(), &a);
    run_to(24000);
    EXPECT_EQ(entered(a, STATE_PROBE), Times({24000}));
}

INSTANTIATE_TEST_SUITE_P(Kinds, FromAStranger,
                         testing::Values(DLDP_ADVERTISEMENT, DLDP_RSY, DLDP_PROBE, DLDP_ECHO));
INSTANTIATE_TEST_SUITE_P(Kinds, FromANeighbor,
                         testing::Values(DLDP_ADVERTISEMENT, DLDP_PROBE, DLDP_ECHO));

TEST_F(PacketTable, RsyFromANeighborProbesItAgain)
{
    start_with_neighbors({2});
    run_to(9000);
    hear(2, DLDP_RSY);
    EXPECT_EQ(neighbors_of(a), "2:unknown");
    EXPECT_EQ(sent(a, DLDP_PROBE), Times({9000}));
    run_to(10000);
    hear(2, DLDP_RSY);
    run_to(20000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({19000}));
}

TEST_F(PacketTable, FlushRemovesANeighborAndIgnoresAStranger)
{
    start_with_neighbors({2, 3});
    hear(4, DLDP_FLUSH);
    EXPECT_EQ(neighbors_of(a), "2:two_way 3:two_way");
    hear(3, DLDP_FLUSH);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
    EXPECT_EQ(a.status().state, STATE_ADVERTISEMENT);
    hear(2, DLDP_FLUSH);
    EXPECT_EQ(a.status().state, STATE_ACTIVE);
    run_for(100000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(PacketTable, ProbeFromANeighborIsAnswered)
{
    start_with_neighbors({2});
    hear(2, DLDP_PROBE);
    EXPECT_TRUE(is_addressed_to_b(DLDP_ECHO));
    EXPECT_EQ(a.status().state, STATE_ADVERTISEMENT);
}

TEST_F(PacketTable, EchoConfirmsOnlyWithOurDigestAndTheLastOneEndsProbe)
{
    start_with_neighbors({});
    hear(2, DLDP_ADVERTISEMENT);
    hear(3, DLDP_ADVERTISEMENT);
    hear(3, DLDP_ECHO, &b);
    hear(2, DLDP_ECHO, &a);
    EXPECT_EQ(neighbors_of(a), "2:two_way 3:unknown");
    EXPECT_EQ(a.status().state, STATE_PROBE);
    hear(3, DLDP_ECHO, &a);
    EXPECT_EQ(a.status().state, STATE_ADVERTISEMENT);
    run_to(14000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times());
}

TEST_F(PacketTable, DisableFromTheOnlyNeighbor)
{
    start_with_neighbors({2});
    hear(2, DLDP_DISABLE);
    EXPECT_TRUE(a.status().blocked);
    EXPECT_EQ(a.status().reason, REASON_PEER_DISABLED);
    EXPECT_EQ(neighbors_of(a), "");
    EXPECT_EQ(sent(a, DLDP_DISABLE), Times({0}));
    EXPECT_EQ(sent(a, DLDP_FLUSH), Times());
}

TEST_F(PacketTable, DisableFromAStrangerCountsAsAOneWayNeighbor)
{
    start_with_neighbors({});
    hear(2, DLDP_DISABLE);
    EXPECT_TRUE(a.status().blocked);
}

TEST_F(PacketTable, LinkDownCountsInEnhancedModeOnly)
{
    a.settings.work_mode = WORK_NORMAL;
    start_with_neighbors({2});
    hear(2, DLDP_LINK_DOWN);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
    set_all([](Settings &s) { s.work_mode = WORK_ENHANCED; });
    hear(2, DLDP_LINK_DOWN);
    EXPECT_EQ(a.status().reason, REASON_PEER_LINK_DOWN);
}

TEST_F(PacketTable, AOneWayNeighborIsRemovedBesideATwoWayOne)
{
    start_with_neighbors({2, 3});
    hear(3, DLDP_LINK_DOWN);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
    EXPECT_EQ(a.status().state, STATE_ADVERTISEMENT);
}

TEST_F(PacketTable, AOneWayNeighborWaitsForAnUnknownOne)
{
    start_with_neighbors({2});
    hear(3, DLDP_ADVERTISEMENT);
    hear(2, DLDP_LINK_DOWN);
    EXPECT_EQ(neighbors_of(a), "2:one_way 3:unknown");
    run_to(10000);
    EXPECT_EQ(entered(a, STATE_DISABLE), Times({10000}));
}

TEST_F(PacketTable, UnderAnyNeighborOneIsEnough)
{
    a.settings.disable_on = DISABLE_ON_ANY;
    start_with_neighbors({2, 3});
    hear(3, DLDP_DISABLE);
    EXPECT_TRUE(a.status().blocked);
    EXPECT_STREQ(a.status().neighbor.port_id, "3");
}

TEST_F(PacketTable, RecoverProbeIsAnsweredInActiveProbeAdvertisementAndDisable)
{
    start_with_neighbors({});
    for (dldp_kind next : {DLDP_ADVERTISEMENT, DLDP_ECHO, DLDP_DISABLE, DLDP_ADVERTISEMENT}) {
        hear(2, DLDP_RECOVER_PROBE);
        hear(2, next, &a);
        run_for(1);
    }
    EXPECT_EQ(sent(a, DLDP_RECOVER_ECHO), Times({0, 1, 2, 3}));
    EXPECT_TRUE(is_addressed_to_b(DLDP_RECOVER_ECHO));
}

TEST_F(PacketTable, RecoverProbeNeitherAddsNorKeepsANeighbor)
{
    start_with_neighbors({2});
    run_to(14000);
    hear(2, DLDP_RECOVER_PROBE);
    hear(3, DLDP_RECOVER_PROBE);
    run_to(15000);
    EXPECT_EQ(neighbors_of(a), "2:unknown");
}

TEST_F(PacketTable, RecoverEchoEndsDisableOnlyWithOurDigest)
{
    disable();
    hear(3, DLDP_RECOVER_ECHO, &b);
    EXPECT_TRUE(a.status().blocked);
    hear(2, DLDP_RECOVER_ECHO, &a);
    EXPECT_EQ(a.status().state, STATE_ACTIVE);
    EXPECT_FALSE(a.status().blocked);
}

TEST_F(PacketTable, RecoverEchoMeansNothingOutsideDisable)
{
    start_with_neighbors({2});
    hear(2, DLDP_RECOVER_ECHO, &a);
    EXPECT_EQ(a.status().state, STATE_ADVERTISEMENT);
    EXPECT_EQ(frames(a).size(), 0U);
}

TEST_F(PacketTable, InDisableEveryOtherFrameIsIgnored)
{
    disable();
    for (dldp_kind kind : {DLDP_ADVERTISEMENT, DLDP_RSY, DLDP_FLUSH, DLDP_PROBE, DLDP_ECHO,
                           DLDP_DISABLE, DLDP_LINK_DOWN})
        hear(2, kind, &a);
    EXPECT_TRUE(a.status().blocked);
    EXPECT_EQ(neighbors_of(a), "");
    EXPECT_EQ(frames(a).size(), 0U);
}

TEST_F(PacketTable, InDelayDownInactiveAndInitialNothingIsHandled)
{
    auto expect_deaf = [&](port_state state, const std::string &neighbors) {
        forget();
        for (int kind = 0; kind < DLDP_OFFER; kind++)
            hear(2, static_cast<dldp_kind>(kind), &a);
        EXPECT_EQ(a.status().state, state);
        EXPECT_EQ(neighbors_of(a), neighbors);
        EXPECT_EQ(frames(a).size(), 0U);
    };

    start_with_neighbors({2});
    a.set_link(LINK_NO_CARRIER);
    expect_deaf(STATE_DELAYDOWN, "2:two_way");
    run_for(1000);
    expect_deaf(STATE_INACTIVE, "");
    a.set_link(LINK_UP);
    monitor_suspend(a.port(), net.now);
    expect_deaf(STATE_INITIAL, "");
}

TEST_F(PacketTable, ForgedSendersCannotEvictANeighborOrDrawAFlood)
{
    start_with_neighbors({2});
    for (unsigned forged = 100; forged < 10100; forged++)
        hear(forged, DLDP_PROBE);
    EXPECT_EQ(a.neighbors().size(), size_t{NEIGHBORS_MAX});
    EXPECT_EQ(neighbors_of(a).substr(0, 9), "2:two_way");
    EXPECT_EQ(dropped(a, DLDP_DROP_NEIGHBOR_LIMIT), 10000U - (NEIGHBORS_MAX - 1));
    EXPECT_LE(frames(a).size(), 33U);

    hear(2, DLDP_PROBE);
    EXPECT_TRUE(is_addressed_to_b(DLDP_ECHO));
    run_to(14000);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
}

} // namespace
