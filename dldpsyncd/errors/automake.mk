dldpsyncd_dldpsyncd_SOURCES += \
	dldpsyncd/errors/asic.c \
	dldpsyncd/errors/asic.h \
	dldpsyncd/errors/flaps.c \
	dldpsyncd/errors/flaps.h \
	dldpsyncd/errors/netdevs.c \
	dldpsyncd/errors/netdevs.h \
	dldpsyncd/errors/ratio.c \
	dldpsyncd/errors/ratio.h
