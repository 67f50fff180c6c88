// hmac-sha256: a recorded frame is useless later, on another port, and after either end restarts.
#include <openssl/hmac.h>

#include "tests/unit/fixture.hh"
#include <algorithm>

namespace
{

const std::string KEY(64, 'k');

class Replay : public Protocol
{
    // Records every kind of frame that b sends, through a failure and a recovery.
    void SetUp() override
    {
        for (Node &node : net.nodes) {
            node.settings.extensions = true;
            node.credentials = make_credentials(AUTH_HMAC_SHA256, KEY);
        }
        start_connected();
        run_to(10000);
        Network::cut(a, b);
        run_to(40000);
        Network::connect({&a, &b});
        run_to(50000);
        ASSERT_EQ(entered(a, STATE_DISABLE), Times({31000}));
        ASSERT_EQ(neighbors_of(a), "2:two_way");
        recording = frames(b);
    }

protected:
    std::vector<Bytes> recording;

    static uint64_t accepted(const Node &node)
    {
        uint64_t sum = 0;

        for (int kind = 0; kind < DLDP_KIND_COUNT; kind++)
            sum += node.counter(std::string("rx_") + dldp_kind_name(static_cast<dldp_kind>(kind)));
        return sum;
    }

    void expect_useless_on(Node &node)
    {
        uint64_t before = accepted(node);

        ASSERT_FALSE(recording.empty());
        for (const Bytes &frame : recording)
            node.receive(frame);
        EXPECT_EQ(accepted(node), before);
        EXPECT_FALSE(node.in_disable());
    }
};

TEST_F(Replay, TheMacIsPlainHmacOverTheFrameWithItsPlaceZeroed)
{
    Bytes frame = recording.back();
    Bytes mac(frame.begin() + 20, frame.begin() + 36);
    Bytes expected(32);

    std::copy_n(frame.begin() + 64, 16, std::back_inserter(mac));
    std::fill_n(frame.begin() + 20, 16, 0);
    std::fill_n(frame.begin() + 64, 16, 0);
    HMAC(EVP_sha256(), KEY.data(), 64, frame.data(), frame.size(), expected.data(), nullptr);
    EXPECT_EQ(mac, expected);
    EXPECT_EQ(frame[19], 0x80);
}

TEST_F(Replay, EveryBitIsCovered)
{
    Network::cut(b, a);
    run_for(5000);

    const Bytes fresh = frames(b).back();
    recording.clear();
    for (size_t bit = 0; bit < 8 * fresh.size(); bit++) {
        recording.push_back(fresh);
        recording.back()[bit / 8] ^= 1 << bit % 8;
    }
    expect_useless_on(a);

    uint64_t before = accepted(a);
    a.receive(fresh);
    EXPECT_EQ(accepted(a), before + 1);
}

TEST_F(Replay, UselessAtOnce)
{
    expect_useless_on(a);
}

TEST_F(Replay, UselessWhenReflectedToItsSender)
{
    a.stop(0);
    run_for(2000);
    expect_useless_on(b);
}

TEST_F(Replay, UselessAfterTheReceiverRestarts)
{
    a.crash();
    a.start();
    expect_useless_on(a);
    run_for(6000);
    EXPECT_EQ(neighbors_of(a), "2:two_way");
    expect_useless_on(a);
}

TEST_F(Replay, UselessAfterTheSenderRestarts)
{
    b.crash();
    b.start();
    run_for(2000);
    EXPECT_EQ(neighbors_of(b), "1:two_way");
    expect_useless_on(a);
}

TEST_F(Replay, UselessOnAnotherPortWithTheSameKey)
{
    Node &c = add_node();

    c.settings.extensions = true;
    c.credentials = a.credentials;
    c.start();
    expect_useless_on(c);
    EXPECT_TRUE(c.evidence().unverified);
}

// Nothing that the port does can change what a deaf neighbour sends, so any rule that blocked the
// live link would let the recording block another.
TEST_F(Replay, ALinkThatIsOneWayFromTheStartLooksLikeARecording)
{
    Node &deaf = add_node();
    Node &hearing = add_node();
    Node &strict = add_node();
    Node &victim = add_node();

    strict.settings.require_neighbor = true;
    deaf.receivers = {&hearing, &strict};
    for (Node *node : {&deaf, &hearing, &strict, &victim}) {
        node->settings.extensions = true;
        node->credentials = a.credentials;
        node->start();
    }
    run_for(600000);
    for (const Bytes &frame : frames(deaf)) {
        run_for(5000);
        victim.receive(frame);
    }
    for (const Node *node : {&hearing, &victim}) {
        EXPECT_TRUE(node->evidence().unverified);
        EXPECT_EQ(entered(*node, STATE_DISABLE), Times());
    }
    EXPECT_EQ(entered(strict, STATE_DISABLE), Times({60000}));
}

TEST_F(Replay, OurOwnOldFramesAreNeitherALoopNorATwin)
{
    a.stop(0);
    run_for(2000);
    for (int second = 0; second < 30; second++, run_for(1000))
        expect_useless_on(b);
    EXPECT_FALSE(b.evidence().own_frames || b.evidence().duplicate_identity);
}

TEST_F(Replay, AFrameThatWasHeldBackGoesStale)
{
    Network::cut(b, a);
    forget();
    run_for(5000);
    recording = frames(b);
    run_for(31000);
    a.reset();
    expect_useless_on(a);
}

TEST_F(Replay, ARecordingCannotKeepADeadLinkUp)
{
    b.crash();
    for (int second = 0; second < 25; second++) {
        for (const Bytes &frame : recording)
            a.receive(frame);
        run_for(1000);
    }
    EXPECT_TRUE(a.status().blocked);
}

} // namespace
