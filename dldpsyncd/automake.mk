sbin_PROGRAMS += dldpsyncd/dldpsyncd
dldpsyncd_dldpsyncd_SOURCES = \
	dldpsyncd/appl.c \
	dldpsyncd/appl.h \
	dldpsyncd/credentials.c \
	dldpsyncd/credentials.h \
	dldpsyncd/enforcement.c \
	dldpsyncd/enforcement.h \
	dldpsyncd/fingerprints.c \
	dldpsyncd/fingerprints.h \
	dldpsyncd/main.c \
	dldpsyncd/ports.c \
	dldpsyncd/ports.h \
	dldpsyncd/protocols.h \
	dldpsyncd/request.c \
	dldpsyncd/request.h \
	dldpsyncd/saved-state.c \
	dldpsyncd/saved-state.h \
	dldpsyncd/session.c \
	dldpsyncd/session.h \
	dldpsyncd/view.h

include dldpsyncd/report/automake.mk
include dldpsyncd/sensors/automake.mk
include dldpsyncd/wire/automake.mk
