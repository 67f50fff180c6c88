noinst_LIBRARIES += libudld/libudld.a
libudld_libudld_a_SOURCES = \
	libudld/frame.c \
	libudld/frame.h \
	libudld/neighbors.c \
	libudld/neighbors.h \
	libudld/phase.c \
	libudld/phase.h \
	libudld/port.h \
	libudld/recovery.c \
	libudld/recovery.h \
	libudld/udld.c \
	libudld/udld.h
