EXTRA_DIST += tests/system tests/kernel tests/bench
EXTRA_DIST += tests/model

check_PROGRAMS += tests/bench/floor tests/bench/refusal
tests_bench_floor_LDADD =
tests_bench_refusal_LDADD =

check_LIBRARIES = tests/libnetwork.a
tests_libnetwork_a_SOURCES = \
	tests/sim/kernel.cc \
	tests/sim/kernel.hh \
	tests/sim/network.cc \
	tests/sim/network.hh \
	tests/sim/node.cc \
	tests/sim/node.hh \
	tests/sim/settings.cc \
	tests/sim/settings.hh

check_PROGRAMS += tests/simulate
tests_simulate_LDADD = tests/libnetwork.a $(LDADD)
TESTS += tests/simulate
tests_simulate_SOURCES = \
	dldpsyncd/sensors/carrier-flaps.c \
	tests/sim/fabric/choices.cc \
	tests/sim/fabric/choices.hh \
	tests/sim/fabric/harmful.cc \
	tests/sim/fabric/harmless.cc \
	tests/sim/fabric/plant.cc \
	tests/sim/fabric/plant.hh \
	tests/sim/fabric/rules.cc \
	tests/sim/fabric/rules.hh \
	tests/sim/fabric/story.cc \
	tests/sim/fabric/story.hh \
	tests/sim/flapping.cc \
	tests/sim/flapping.hh \
	tests/sim/main.cc \
	tests/sim/oracle.cc \
	tests/sim/oracle.hh \
	tests/sim/quality.cc \
	tests/sim/quality.hh \
	tests/sim/scenario.cc \
	tests/sim/scenario.hh \
	tests/sim/silence.cc \
	tests/sim/silence.hh \
	tests/sim/twins.cc \
	tests/sim/twins.hh \
	tests/sim/udld.cc \
	tests/sim/udld.hh

if HAVE_GTEST
check_PROGRAMS += tests/unit-tests
TESTS += tests/unit-tests
tests_unit_tests_CXXFLAGS = $(AM_CXXFLAGS) $(GTEST_CFLAGS)
tests_unit_tests_LDADD = tests/libnetwork.a $(LDADD) $(GTEST_LIBS)
tests_unit_tests_SOURCES = \
	dldpsyncd/sensors/ratio.c \
	orchagent-ext/ledger/durable.c \
	orchagent-ext/ledger/file.c \
	orchagent-ext/ledger/format.c \
	orchagent-ext/ledger/ledger.c \
	tests/unit/bounce-test.cc \
	tests/unit/credentials-test.cc \
	tests/unit/disable-test.cc \
	tests/unit/error-ratio-test.cc \
	tests/unit/extension-test.cc \
	tests/unit/fixture.cc \
	tests/unit/fixture.hh \
	tests/unit/frame-test.cc \
	tests/unit/ledger-test.cc \
	tests/unit/packed-test.cc \
	tests/unit/packet-table-test.cc \
	tests/unit/pcap.cc \
	tests/unit/pcap.hh \
	tests/unit/plea-test.cc \
	tests/unit/policy-test.cc \
	tests/unit/quality-test.cc \
	tests/unit/reflection-test.cc \
	tests/unit/replay-test.cc \
	tests/unit/settings-test.cc \
	tests/unit/timer-table-test.cc \
	tests/unit/twin-test.cc \
	tests/unit/udld-bounce-test.cc \
	tests/unit/udld-fixture.hh \
	tests/unit/udld-frame-test.cc \
	tests/unit/udld-port-test.cc \
	tests/unit/walkthrough-test.cc
endif

EXTRA_DIST += tests/fuzz/fuzz.h tests/fuzz/port.h tests/fuzz/seeds
if FUZZERS
noinst_PROGRAMS += \
	tests/fuzz/frame tests/fuzz/ledger tests/fuzz/port tests/fuzz/saved tests/fuzz/settings \
	tests/fuzz/udld
tests_fuzz_frame_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_ledger_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_ledger_SOURCES = \
	tests/fuzz/ledger.c orchagent-ext/ledger/format.c orchagent-ext/ledger/ledger.c
tests_fuzz_port_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_saved_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_saved_SOURCES = tests/fuzz/saved.c dldpsyncd/report/history.c dldpsyncd/report/saved.c
tests_fuzz_settings_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_udld_LDFLAGS = -fsanitize=fuzzer
endif
EXTRA_DIST += tests/unit/.clang-tidy
