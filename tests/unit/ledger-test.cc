// Which news changes dldporchd's ledger, and how it is written down.
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <functional>
#include <future>
#include <sys/syscall.h>
#include <unistd.h>

extern "C" {
#include "orchagent-ext/ledger/durable.h"
#include "orchagent-ext/ledger/format.h"
}

namespace
{

std::function<void()> before_fsync;

class Ledger : public testing::Test
{
protected:
    ledger book{};
    ledger_origin origin{"boot", 7, 9};

    void TearDown() override { ledger_clear(&book); }

    void take(const char *port, generation_t generation, bool block)
    {
        verdict news = verdict_make(generation, block, "no_echo");
        ledger_take_verdict(&book, port, &news);
    }

    void take_roster(generation_t generation, std::initializer_list<const char *> ports)
    {
        roster news{generation, {}};
        for (const char *port : ports)
            map_add(&news.ports, port);
        ledger_take_roster(&book, &news);
        roster_clear(&news);
    }

    std::string state(const char *port) const
    {
        const verdict *held = ledger_verdict(&book, port);
        if (!held)
            return "off";
        return held->block ? "blocked" : "open";
    }

    std::string text(ledger_part part = LEDGER_WHOLE) const
    {
        std::unique_ptr<char, decltype(&free)> out(ledger_to_text(&book, part, &origin), free);
        return out ? out.get() : "";
    }

    const char *load(const std::string &in)
    {
        ledger_clear(&book);
        return ledger_from_text(in.data(), in.size(), &book, &origin);
    }
};

TEST_F(Ledger, TheNewestVerdictWins)
{
    take("a", 20, true);
    take("a", 10, false);
    EXPECT_EQ(state("a"), "blocked");
    take("a", 30, false);
    take("a", 20, true);
    EXPECT_EQ(state("a"), "open");
}

TEST_F(Ledger, OnlyANewerRosterTurnsAPortOff)
{
    take("a", 20, true);
    take_roster(10, {});
    EXPECT_EQ(state("a"), "blocked");
    take_roster(30, {"b"});
    take("a", 20, true);
    EXPECT_EQ(state("a"), "off");
    EXPECT_EQ(state("b"), "open");
}

// Two paths carry the same news, and either may be late.
TEST_F(Ledger, NewsMayComeInAnyOrder)
{
    const std::vector<std::function<void()>> news = {
        [&] { take_roster(10, {"a", "b"}); }, [&] { take("a", 20, true); },
        [&] { take("b", 30, true); },         [&] { take_roster(40, {"b", "c"}); },
        [&] { take("b", 50, false); },        [&] { take("c", 60, true); },
    };
    std::vector<size_t> order = {0, 1, 2, 3, 4, 5};

    do {
        ledger_clear(&book);
        for (size_t i : order)
            news[i]();
        ASSERT_EQ(state("a") + state("b") + state("c"), "offopenblocked");
    } while (std::next_permutation(order.begin(), order.end()));
}

TEST_F(Ledger, AFindingCountsUntilThereIsAVerdict)
{
    take_roster(10, {"unjudged", "judged"});
    take("judged", 20, false);
    for (const char *port : {"unjudged", "judged", "gone"})
        ledger_take_finding(&book, port, true);
    take("unjudged", GENERATION_EARLIER, false);
    EXPECT_EQ(state("unjudged") + state("judged") + state("gone"), "blockedopenoff");
}

TEST_F(Ledger, APortThatIsOffStaysUntilItsMarksAreGone)
{
    take("a", 10, true);
    ledger_set_mark(&book, "a", "mode", "5");
    take_roster(20, {});
    ASSERT_EQ(load(text()), nullptr);
    EXPECT_EQ(state("a"), "off");
    EXPECT_STREQ(ledger_mark(&book, "a", "mode"), "5");
    ledger_set_mark(&book, "a", "mode", nullptr);
    EXPECT_EQ(text(), "");
}

TEST_F(Ledger, ItIsBounded)
{
    for (int i = 0; i < LEDGER_PORTS_MAX + 10; i++)
        take(std::to_string(i).c_str(), 10, true);
    EXPECT_EQ(map_count(&book.entries), size_t{LEDGER_PORTS_MAX});
}

TEST_F(Ledger, OnlyBlocksAreKeptOverABoot)
{
    take_roster(10, {"a", "b"});
    take("a", 20, true);
    take("b", 30, false);
    ledger_set_mark(&book, "a", "mode", "5");
    ASSERT_EQ(load(text(LEDGER_BLOCKS)), nullptr);
    EXPECT_EQ(state("a") + state("b"), "blockedoff");
    EXPECT_EQ(ledger_mark(&book, "a", "mode"), nullptr);
    EXPECT_EQ(book.roster, GENERATION_NONE);
}

// Every later release must open this.
TEST_F(Ledger, FormatOneFromAnotherBoot)
{
    ASSERT_EQ(load(R"({"version": 1, "boot": "0badb007-0000-4000-8000-000000000000",
        "namespace": 4026531840, "cookie": 1, "roster": "0badb007-900", "ports": {
        "eth1": {"verdict": "block", "reason": "loopback", "generation": "0badb007-1000",
                 "marks": {"dormant_mode": "3"}},
        "eth2": {"verdict": "release", "reason": "", "generation": "0", "marks": {}}}})"),
              nullptr);
    EXPECT_EQ(state("eth1") + state("eth2"), "blockedopen");
    EXPECT_STREQ(ledger_verdict(&book, "eth1")->reason, "loopback");
    EXPECT_STREQ(ledger_mark(&book, "eth1", "dormant_mode"), "3");
    EXPECT_EQ(origin.namespace_inode, 4026531840U);

    take("eth1", generation_next(), false);
    EXPECT_EQ(state("eth1"), "open");
}

TEST_F(Ledger, AFileCutShortIsRefusedWhole)
{
    take("a", 10, true);
    take("b", 20, true);
    const std::string whole = text();

    for (size_t len = 0; len < whole.rfind('}'); len++) {
        EXPECT_NE(load(whole.substr(0, len)), nullptr);
        EXPECT_EQ(map_count(&book.entries), 0U);
    }
}

TEST(Generation, OneThatCouldNeverBeOvertakenIsRefused)
{
    generation_t now = generation_next();

    EXPECT_EQ(generation_parse(generation_text(now).text), now);
    EXPECT_EQ(generation_parse(generation_text(now + 3600 * SECOND).text), GENERATION_NONE);
    for (const char *text : {"", "2", "-1", "x", "0badb007-", "0badb007-1x"})
        EXPECT_EQ(generation_parse(text), GENERATION_NONE) << text;
    EXPECT_GT(generation_next(), now);
}

TEST(Durable, TheCallerDoesNotWaitForADiskThatHangs)
{
    std::string directory = testing::TempDir() + "dldp-XXXXXX";
    ASSERT_NE(mkdtemp(directory.data()), nullptr);
    std::promise<void> hanging;
    std::promise<void> freed;
    std::once_flag once;
    int error = 0;

    before_fsync = [&] {
        std::call_once(once, [&] {
            hanging.set_value();
            freed.get_future().wait();
        });
    };
    durable *file = durable_create((directory + "/file").c_str());
    durable_write(file, xstrdup("first"));
    hanging.get_future().wait();
    durable_write(file, xstrdup("second"));
    durable_write(file, xstrdup("last"));
    EXPECT_FALSE(durable_is_written(file, &error));
    freed.set_value();
    EXPECT_TRUE(durable_destroy(file));
    before_fsync = nullptr;

    std::string contents;
    std::ifstream(directory + "/file") >> contents;
    EXPECT_EQ(contents, "last");
    EXPECT_EQ(std::filesystem::remove_all(directory), 2U);
}

} // namespace

// Takes the place of the C library's, for the code under test.
extern "C" int fsync(int fd)
{
    if (before_fsync)
        before_fsync();
    return static_cast<int>(syscall(SYS_fsync, fd));
}
