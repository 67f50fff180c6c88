sbin_PROGRAMS += orchagent-ext/dldporchd
orchagent_ext_dldporchd_LDADD = $(LDADD) $(ORCH_LIBS)
orchagent_ext_dldporchd_SOURCES = \
	orchagent-ext/backend.h \
	orchagent-ext/enforcer.c \
	orchagent-ext/enforcer.h \
	orchagent-ext/main.c

include orchagent-ext/acl/automake.mk
include orchagent-ext/kernel/automake.mk
