// When a port's error counters are worth a warning.
#include <gtest/gtest.h>

extern "C" {
#include "dldpsyncd/sensors/ratio.h"
}

namespace
{

class ErrorRatio : public testing::Test
{
protected:
    usec_t now = 1000 * SECOND;
    error_counts counts = {};
    error_ratio ratio = {};

    ErrorRatio() { error_ratio_restart(&ratio, now); }

    uint32_t pass(unsigned periods, uint64_t good, uint64_t damaged)
    {
        uint32_t ppm = 0;

        while (periods--) {
            now += ERRORS_PERIOD;
            counts = {counts.good + good, counts.damaged + damaged};
            ppm = error_ratio_add(&ratio, &counts, now);
        }
        return ppm;
    }
};

TEST_F(ErrorRatio, ItMustLast)
{
    pass(3, 1000, 0);
    EXPECT_EQ(pass(2, 1000, 1000), 0U);
    EXPECT_EQ(pass(20, 1000, 0), 0U);
    EXPECT_EQ(pass(3, 999, 1), 1000U);
}

TEST_F(ErrorRatio, ThoseJustAfterLinkUpAreIgnored)
{
    EXPECT_EQ(pass(4, 1000, 1000), 0U);
    EXPECT_EQ(pass(1, 1000, 1000), 500000U);
    error_ratio_restart(&ratio, now);
    EXPECT_EQ(pass(4, 1000, 1000), 0U);
}

TEST_F(ErrorRatio, FewerKeepTheWarningThanRaiseIt)
{
    EXPECT_EQ(pass(50, 100000000, 50), 0U);
    EXPECT_GT(pass(3, 100000000, 200), 0U);
    EXPECT_GT(pass(50, 100000000, 50), 0U);
    EXPECT_GT(pass(11, 100000000, 5), 0U);
    EXPECT_EQ(pass(1, 100000000, 5), 0U);
}

TEST_F(ErrorRatio, ClearedCountersAreNoErrors)
{
    pass(1, 1000, 1000);
    pass(2, 1000, 0);
    for (int i = 0; i < 10; i++) {
        counts = {counts.good / 2, counts.damaged / 2};
        EXPECT_EQ(pass(1, 1, 0), 0U);
    }
}

} // namespace
