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
	dldpsyncd/previous.c \
	dldpsyncd/previous.h \
	dldpsyncd/request.c \
	dldpsyncd/request.h \
	dldpsyncd/session.c \
	dldpsyncd/session.h \
	dldpsyncd/silence.h \
	dldpsyncd/spare.c \
	dldpsyncd/spare.h \
	dldpsyncd/view.h \
	dldpsyncd/voice.h

include dldpsyncd/errors/automake.mk
include dldpsyncd/protocols/automake.mk
include dldpsyncd/report/automake.mk
include dldpsyncd/wire/automake.mk
