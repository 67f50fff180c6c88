sbin_PROGRAMS += dldpsyncd/dldpsyncd
dldpsyncd_dldpsyncd_SOURCES = \
	dldpsyncd/config.c \
	dldpsyncd/credentials.c \
	dldpsyncd/main.c \
	dldpsyncd/request.c \
	dldpsyncd/saved.c \
	dldpsyncd/saved.h \
	dldpsyncd/session.c \
	dldpsyncd/syncd.h

include dldpsyncd/report/automake.mk
include dldpsyncd/wire/automake.mk
