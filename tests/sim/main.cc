// Runs seeded scenarios: for each seed, one of random faults, one of a silent daemon, one of a
// link that half works, one of a flapping carrier, one of twins, and one over UDLD.
//
//   simulate [COUNT [FIRST_SEED]]     A COUNT of 1 prints the whole story.
#include <cstdio>
#include <cstdlib>
#include <exception>

#include "tests/sim/flapping.hh"
#include "tests/sim/quality.hh"
#include "tests/sim/scenario.hh"
#include "tests/sim/silence.hh"
#include "tests/sim/twins.hh"
#include "tests/sim/udld/scenario.hh"

namespace
{

constexpr unsigned FAILURES_SHOWN = 20;

unsigned long long argument(int argc, char **argv, int index, unsigned long long fallback)
{
    char *end = nullptr;

    if (index >= argc)
        return fallback;
    unsigned long long value = strtoull(argv[index], &end, 10);
    if (end == argv[index] || *end) {
        fprintf(stderr, "usage: %s [COUNT [FIRST_SEED]]\n", argv[0]);
        exit(2);
    }
    return value;
}

} // namespace

int main(int argc, char **argv)
{
    unsigned long long count = argument(argc, argv, 1, 10000);
    unsigned long long first = argument(argc, argv, 2, 1);
    unsigned long long failures = 0;

    for (unsigned long long seed = first; seed < first + count; seed++) {
        try {
            Scenario(seed, count == 1).run();
            SilenceScenario(seed, count == 1).run();
            QualityScenario(seed, count == 1).run();
            FlappingScenario(seed, count == 1).run();
            TwinScenario(seed, count == 1).run();
            udld::run_scenario(seed, count == 1);
        } catch (const std::exception &error) {
            if (++failures <= FAILURES_SHOWN)
                printf("seed %llu: %s (replay: %s 1 %llu)\n", seed, error.what(), argv[0], seed);
        }
    }
    printf("scenarios: %llu passed, %llu failed\n", count - failures, failures);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
