dldpsyncd_dldpsyncd_SOURCES += \
	dldpsyncd/protocols/dldp.c \
	dldpsyncd/protocols/dldp.h \
	dldpsyncd/protocols/protocol.h \
	dldpsyncd/protocols/table.c \
	dldpsyncd/protocols/table.h
