// Runs seeded stories on a virtual clock. docs/proof.md says what each one checks.
#include <getopt.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <exception>

#include "tests/sim/fabric/story.hh"
#include "tests/sim/flapping.hh"
#include "tests/sim/quality.hh"
#include "tests/sim/scenario.hh"
#include "tests/sim/silence.hh"
#include "tests/sim/twins.hh"
#include "tests/sim/udld.hh"

namespace
{

constexpr unsigned FAILURES_SHOWN = 20;

constexpr char USAGE[] =
    "usage: %s [--story NAME] [--hash] [--debug] [COUNT [FIRST_SEED]]\n"
    "  A COUNT of 1 prints the seed's story; --debug adds each frame and timer.\n"
    "  --story runs only one of: fabric faults silence quality flapping twins udld.\n"
    "  --hash prints a hash of each story's frames and statuses, to compare two builds.\n";

template <class Story>
void tell(uint64_t seed, Recorder &recorder)
{
    Story(seed, recorder).run();
}

const struct {
    const char *name;
    void (*run)(uint64_t seed, Recorder &recorder);
} STORIES[] = {
    {"fabric", tell<fabric::Story>},      {"faults", tell<Scenario>},
    {"silence", tell<SilenceScenario>},   {"quality", tell<QualityScenario>},
    {"flapping", tell<FlappingScenario>}, {"twins", tell<TwinScenario>},
    {"udld", run_udld_scenario},
};

[[noreturn]] void refuse(const char *program)
{
    fprintf(stderr, USAGE, program);
    exit(2);
}

unsigned long long argument(int argc, char **argv, int index, unsigned long long fallback)
{
    char *end = nullptr;

    if (index >= argc)
        return fallback;
    unsigned long long value = strtoull(argv[index], &end, 10);
    if (end == argv[index] || *end || *argv[index] == '-')
        refuse(argv[0]);
    return value;
}

} // namespace

int main(int argc, char **argv)
{
    const option options[] = {{"story", required_argument, nullptr, 's'},
                              {"hash", no_argument, nullptr, 'h'},
                              {"debug", no_argument, nullptr, 'd'},
                              {}};
    const char *only = nullptr;
    Recorder recorder;

    for (int flag; (flag = getopt_long(argc, argv, "", options, nullptr)) != -1;) {
        if (flag == '?')
            refuse(argv[0]);
        only = flag == 's' ? optarg : only;
        recorder.hashing |= flag == 'h';
        recorder.debug |= flag == 'd';
    }

    unsigned long long count = argument(argc, argv, optind, 10000);
    unsigned long long first = argument(argc, argv, optind + 1, 1);
    unsigned long long failures = 0;
    bool is_known = !only;
    for (const auto &story : STORIES)
        is_known |= only && strcmp(only, story.name) == 0;
    if (!is_known || argc > optind + 2)
        refuse(argv[0]);

    recorder.story = count == 1;
    for (unsigned long long seed = first; seed < first + count; seed++) {
        bool failed = false;

        for (const auto &story : STORIES) {
            if (only && strcmp(only, story.name) != 0)
                continue;
            recorder.hash = 0;
            try {
                story.run(seed, recorder);
            } catch (const std::exception &error) {
                failed = true;
                if (failures < FAILURES_SHOWN || recorder.hashing)
                    printf("seed %llu: %s (replay: %s --story %s 1 %llu)\n", seed, error.what(),
                           argv[0], story.name, seed);
            }
            if (recorder.hashing)
                printf("hash %s %llu %016llx\n", story.name, seed,
                       static_cast<unsigned long long>(recorder.hash));
        }
        failures += failed;
    }
    printf("scenarios: %llu passed, %llu failed\n", count - failures, failures);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
