// Loss, large frames and max_loss_percent, between two of our own.
#include "tests/unit/fixture.hh"

namespace
{

class Quality : public Protocol
{
protected:
    Quality()
    {
        add_second_link();
        a2->has_reflector = b2->has_reflector = true;
    }

    void start(unsigned fast_ms = 0)
    {
        set_all([&](Settings &settings) {
            settings.extensions = true;
            settings.interval_s = 1;
            settings.fast_interval_ms = fast_ms;
            settings.mtu = 9100;
        });
        start_connected();
        run_for(5000);
    }

    void lose_one_in(unsigned n, Node &sender)
    {
        sender.loses = [n, count = 0U](const Bytes &) mutable { return ++count % n == 0; };
    }

    void lose_percent(unsigned percent, Node &sender)
    {
        sender.loses = [this, percent](const Bytes &) { return net.chance(percent); };
    }

    void set_limit(Node &node, unsigned percent)
    {
        node.settings.max_loss_percent = percent;
        node.configure();
    }

    // b has a limit of 10%, and a third of a's frames are lost.
    void start_blocked()
    {
        start();
        set_limit(b, 10);
        lose_percent(33, a);
        run_for(200000);
        ASSERT_TRUE(is_blocked_for_loss());
        forget();
    }

    bool is_blocked_for_loss() const
    {
        return a.status().reason == REASON_LOSSY && a.status().blocked &&
               b.status().reason == REASON_LOSSY && b.status().blocked;
    }

    bool was_released() const
    {
        return !entered(a, STATE_ACTIVE).empty() || !entered(b, STATE_ACTIVE).empty();
    }

    static link_quality quality(const Node &node) { return node.evidence().quality; }
};

TEST_F(Quality, BothEndsKnowWhichDirectionLosesHowMuch)
{
    start();
    lose_one_in(5, a);
    run_for(300000);
    EXPECT_NEAR(quality(b).rx_loss_percent, 20, 1);
    EXPECT_NEAR(quality(a).tx_loss_percent, 20, 1);
    EXPECT_EQ(quality(a).rx_loss_percent + quality(b).tx_loss_percent, 0U);
    EXPECT_TRUE(a.status().two_way && b.status().two_way);
}

TEST_F(Quality, TheCountersAreExact)
{
    unsigned lost = 0;

    start();
    a.loses = [&](const Bytes &frame) { return frame.size() < 1000 && net.chance(15) && ++lost; };
    run_for(300000);
    a.loses = nullptr;
    run_for(10000);
    EXPECT_GT(lost, 20U);
    EXPECT_EQ(b.counter("lost_rx"), lost);
    EXPECT_EQ(a.counter("lost_tx"), lost);
    EXPECT_EQ(a.counter("lost_rx") + b.counter("lost_tx"), 0U);
}

TEST_F(Quality, TenPercentIsFoundWithin150Frames)
{
    unsigned late = 0;

    start(100);
    for (int trial = 0; trial < 1000; trial++) {
        unsigned frames = 0;

        a.loses = [&](const Bytes &) { return frames++, net.chance(10); };
        while (frames <= 150 && !(quality(a).tx_loss_percent && quality(b).rx_loss_percent))
            run_for(100);
        late += frames > 150;
        a.loses = nullptr;
        run_for(16000);
        ASSERT_EQ(quality(a).tx_loss_percent + quality(b).rx_loss_percent, 0U);
        forget();
    }
    EXPECT_EQ(late, 0U);
}

TEST_F(Quality, LessLossKeepsAWarningThanRaisesOne)
{
    start();
    lose_one_in(100, a);
    run_for(1000000);
    EXPECT_GT(b.counter("lost_rx"), 5U);
    EXPECT_EQ(quality(b).rx_loss_percent, 0U);

    lose_one_in(5, a);
    run_for(30000);
    a.loses = [count = 0U](const Bytes &frame) mutable {
        return frame.size() < 1000 && ++count % 100 == 0;
    };
    for (int second = 0; second < 1000; second++) {
        run_for(1000);
        ASSERT_GT(quality(b).rx_loss_percent, 0U);
    }
}

TEST_F(Quality, OneInterruptionIsNotLoss)
{
    start();
    set_limit(b, 1);
    a.loses = [](const Bytes &) { return true; };
    run_for(9000);
    a.loses = nullptr;
    run_for(10000);
    EXPECT_GE(b.counter("lost_rx"), 9U);
    EXPECT_EQ(quality(b).rx_loss_percent, 0U);
    EXPECT_FALSE(b.in_disable());
}

TEST_F(Quality, NumbersWrap)
{
    start(10);
    for (int second = 0; second < 700; second++) {
        run_for(1000);
        forget();
    }
    EXPECT_GT(a.counter("arrived_tx"), 66000U);
    EXPECT_EQ(a.counter("lost_tx") + a.counter("lost_rx"), 0U);
}

TEST_F(Quality, AHubIsNotMeasuredOrSentLargeFrames)
{
    add_node();
    start();
    lose_one_in(3, a);
    run_for(100000);
    EXPECT_FALSE(quality(a).measured || quality(b).measured);
    EXPECT_EQ(sent(a, DLDP_SIZE_PROBE), Times{});
}

TEST_F(Quality, AClassicNeighborGetsOnlyClassicFramesAndOffers)
{
    a.settings.extensions = true;
    a.settings.mtu = b.settings.mtu = 9100;
    start_connected();
    run_for(200000);
    for (const Bytes &frame : frames(a))
        EXPECT_TRUE(frame.size() == DLDP_FRAME_LEN || frame[17] == 0x80);
    EXPECT_EQ(sent(a, DLDP_OFFER).size(), 3U);
}

TEST_F(Quality, AGoodLinkCarriesOneLargeFrameEachWayInHalfAMinute)
{
    start();
    forget();
    run_for(300000);

    unsigned large = 0;
    for (const Bytes &frame : frames(a))
        large += frame.size() == 9114;
    EXPECT_NEAR(large, 10, 1);
    EXPECT_NEAR(sent(a, DLDP_SIZE_PROBE).size(), 20, 2);
}

TEST_F(Quality, LargeFramesAreFoundWithinAMinuteAtAnyInterval)
{
    start();
    set_all([](Settings &settings) { settings.interval_s = 100; });
    a.loses = [](const Bytes &frame) { return frame.size() > 1000; };
    run_for(60000);
    EXPECT_EQ(quality(a).tx_large_frame_lost, 9114U);
    EXPECT_EQ(quality(b).rx_large_frame_lost, 9114U);
    EXPECT_EQ(b.counter("lost_rx"), 0U);
}

TEST_F(Quality, ProbesFitTheSmallerMtu)
{
    start();
    b.settings.mtu = 1500;
    b.configure();
    a.loses = [](const Bytes &frame) { return frame.size() > 1514; };
    run_for(100000);
    EXPECT_EQ(quality(a).peer_mtu, 1500U);
    EXPECT_EQ(quality(b).peer_mtu, 9100U);
    EXPECT_EQ(quality(a).tx_large_frame_lost, 0U);
}

TEST_F(Quality, HeavyLossIsNotBlamedOnSize)
{
    start();
    lose_percent(50, a);
    for (int second = 0; second < 20000; second++) {
        run_for(1000);
        ASSERT_EQ(quality(a).tx_large_frame_lost, 0U);
        forget();
    }
}

TEST_F(Quality, TheNeighborIsToldOfReceiveErrors)
{
    start();
    b.settings.error_ppm = 70000;
    b.configure();
    run_for(2000);
    EXPECT_EQ(quality(a).peer_error_ppm, 70000U);
    EXPECT_EQ(quality(b).peer_error_ppm, 0U);
}

TEST_F(Quality, TheSendersLimitAloneBlocksBothEnds)
{
    start();
    set_limit(a, 10);
    lose_one_in(3, a);
    run_for(120000);
    EXPECT_TRUE(is_blocked_for_loss());
}

TEST_F(Quality, LossUnderTheLimitOnlyWarns)
{
    start();
    set_limit(a, 15);
    set_limit(b, 15);
    lose_percent(10, a);
    run_for(10000000);
    EXPECT_GT(quality(b).rx_loss_percent, 0U);
    EXPECT_EQ(entered(b, STATE_DISABLE), Times{});
}

TEST_F(Quality, ABlockLastsUntilTheLinkHasBeenClean)
{
    start_blocked();
    run_for(1000000);
    a.loses = nullptr;
    run_for(60000);
    EXPECT_FALSE(was_released());
    run_for(100000);
    EXPECT_TRUE(a.status().two_way && b.status().two_way);
}

TEST_F(Quality, ABlockLastsWhileLargeFramesAreLost)
{
    start_blocked();
    a.loses = [](const Bytes &frame) { return frame.size() > 1000; };
    run_for(600000);
    EXPECT_FALSE(was_released());
    a.loses = nullptr;
    run_for(60000);
    EXPECT_TRUE(a.status().two_way && b.status().two_way);
}

TEST_F(Quality, ABlockOutlastsARestartOfEitherEndOrBoth)
{
    start_blocked();
    for (const std::vector<Node *> &ends : {std::vector{&a}, {&b}, {&a, &b}}) {
        for (Node *node : ends)
            node->crash();
        run_for(20000);
        for (Node *node : ends)
            node->start();
        run_for(200000);
        EXPECT_FALSE(was_released());
    }
}

TEST_F(Quality, TheLastLinkIsNeitherTakenNorKept)
{
    start_blocked();
    b2->set_link(LINK_NO_CARRIER);
    a2->set_link(LINK_NO_CARRIER);
    run_for(30000);
    forget();
    run_for(300000);
    EXPECT_FALSE(a.in_disable() || b.in_disable());
    EXPECT_EQ(entered(b, STATE_DISABLE), Times{});
}

TEST_F(Quality, ABlockEndsWithItsSetting)
{
    start_blocked();
    set_limit(b, 0);
    run_for(30000);
    EXPECT_FALSE(a.in_disable() || b.in_disable());
}

TEST_F(Quality, ABlockEndsWithANeighborThatCannotMeasure)
{
    start_blocked();
    a.loses = nullptr;
    a.settings.extensions = false;
    a.configure();
    run_for(60000);
    EXPECT_TRUE(a.status().two_way && b.status().two_way);
}

TEST_F(Quality, TheLongestTrailerIsOneThatTheReleaseTakes)
{
    dldp_frame frame = make_frame(a.settings, DLDP_SIZE_PROBE);
    dldp_frame decoded;

    frame.extended = frame.ext.has_names = frame.ext.has_token = frame.ext.has_number = true;
    frame.ext.has_report = frame.ext.reply_requested = frame.ext.kernel_answers = true;
    frame.ext.rate_ms = frame.ext.hold_s = 3;
    frame.ext.size_role = DLDP_SIZE_TWIN;
    frame.ext.ack_count = DLDP_ACKS_MAX;
    std::fill_n(frame.ext.names.host, DLDP_HOST_NAME_MAX, 'h');
    std::fill_n(frame.ext.names.port, DLDP_PORT_NAME_MAX, 'p');

    Bytes bytes = encode(frame);
    EXPECT_LE(bytes.size(), 80U + 288U);
    ASSERT_EQ(dldp_frame_decode(bytes.data(), bytes.size(), true, &decoded), DLDP_ACCEPTED);
    EXPECT_TRUE(decoded.ext.has_number && !decoded.ext.has_report);
}

} // namespace
