dldpsyncd_dldpsyncd_SOURCES += \
	dldpsyncd/protocols/dldp.c \
	dldpsyncd/protocols/dldp.h \
	dldpsyncd/protocols/protocol.c \
	dldpsyncd/protocols/protocol.h \
	dldpsyncd/protocols/selector.c \
	dldpsyncd/protocols/selector.h \
	dldpsyncd/protocols/table.c \
	dldpsyncd/protocols/table.h \
	dldpsyncd/protocols/udld.c \
	dldpsyncd/protocols/udld.h
