if HAVE_SNMP
sbin_PROGRAMS += dldpsnmpd/dldpsnmpd
dist_man_MANS += contrib/man/dldpsnmpd.8
endif

dldpsnmpd_dldpsnmpd_LDADD = $(LDADD) $(SNMP_LIBS)
dldpsnmpd_dldpsnmpd_SOURCES = \
	dldpsnmpd/agent.c \
	dldpsnmpd/agent.h \
	dldpsnmpd/interfaces.c \
	dldpsnmpd/interfaces.h \
	dldpsnmpd/main.c \
	dldpsnmpd/mib.c \
	dldpsnmpd/mib.h \
	dldpsnmpd/pulse.c \
	dldpsnmpd/pulse.h \
	dldpsnmpd/source.c \
	dldpsnmpd/source.h \
	dldpsnmpd/traps.c \
	dldpsnmpd/traps.h
