sbin_PROGRAMS += dldpmgrd/dldpmgrd
dldpmgrd_dldpmgrd_SOURCES = \
	dldpmgrd/accept.c \
	dldpmgrd/accept.h \
	dldpmgrd/appl.c \
	dldpmgrd/appl.h \
	dldpmgrd/entries.h \
	dldpmgrd/identity.c \
	dldpmgrd/identity.h \
	dldpmgrd/main.c \
	dldpmgrd/readiness.c \
	dldpmgrd/readiness.h \
	dldpmgrd/source.c \
	dldpmgrd/source.h \
	dldpmgrd/status.c \
	dldpmgrd/status.h \
	dldpmgrd/trust.c \
	dldpmgrd/trust.h
