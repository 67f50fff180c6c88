sbin_PROGRAMS += orchagent-ext/dldporchd
orchagent_ext_dldporchd_LDADD = $(LDADD) $(ORCH_LIBS)
orchagent_ext_dldporchd_SOURCES = \
	orchagent-ext/backend.h \
	orchagent-ext/enforcer.c \
	orchagent-ext/enforcer.h \
	orchagent-ext/eraser.c \
	orchagent-ext/eraser.h \
	orchagent-ext/inherit.c \
	orchagent-ext/inherit.h \
	orchagent-ext/intake.c \
	orchagent-ext/intake.h \
	orchagent-ext/main.c \
	orchagent-ext/results.c \
	orchagent-ext/results.h

include orchagent-ext/acl/automake.mk
include orchagent-ext/bond/automake.mk
include orchagent-ext/dormant/automake.mk
include orchagent-ext/filter/automake.mk
include orchagent-ext/ledger/automake.mk
include orchagent-ext/ovs/automake.mk
include orchagent-ext/reflector/automake.mk
include orchagent-ext/route/automake.mk
include orchagent-ext/tc/automake.mk
