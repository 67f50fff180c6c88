# One Makefile for the whole tree; each folder lists its own files in automake.mk.
ACLOCAL_AMFLAGS = -I m4
ARFLAGS = cr

AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir) $(CRYPTO_CFLAGS) $(COMMON_CFLAGS) $(ORCH_CFLAGS)
AM_CFLAGS = -std=c11 -pthread $(WARNING_FLAGS) -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
	$(PROTECTION_FLAGS)
AM_CXXFLAGS = -std=c++17 -pthread $(WARNING_FLAGS) $(PROTECTION_FLAGS)
AM_LDFLAGS = $(PROTECTION_LDFLAGS)
LDADD = libdldp/libdldp.a libudld/libudld.a liblink/liblink.a common/libcommon.a \
	$(COMMON_LIBS) $(CRYPTO_LIBS)

sbin_PROGRAMS =
noinst_LIBRARIES =
noinst_PROGRAMS =
check_PROGRAMS =
TESTS =
CLEANFILES =
bin_SCRIPTS =
dist_man_MANS =
EXTRA_DIST = LICENSE README.md autogen.sh docs lab scripts .ci .clang-format .clang-tidy setup.cfg

include liblink/automake.mk
include libdldp/automake.mk
include libudld/automake.mk
include common/automake.mk
include dldpmgrd/automake.mk
include dldpsyncd/automake.mk
include orchagent-ext/automake.mk
include dldpsnmpd/automake.mk
include cli/automake.mk
include schemas/automake.mk
include docker/automake.mk
include contrib/automake.mk
include tests/automake.mk

dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -rf {} +
