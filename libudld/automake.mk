noinst_LIBRARIES += libudld/libudld.a
libudld_libudld_a_SOURCES = \
	libudld/errdisable.c \
	libudld/errdisable.h \
	libudld/frame.c \
	libudld/frame.h \
	libudld/neighbors.c \
	libudld/neighbors.h \
	libudld/phase.c \
	libudld/phase.h \
	libudld/port.c \
	libudld/port.h \
	libudld/signs.c \
	libudld/signs.h \
	libudld/spells.c \
	libudld/spells.h \
	libudld/timing.h \
	libudld/types.h
