dldpsyncd_dldpsyncd_SOURCES += \
	dldpsyncd/sensors/asic.c \
	dldpsyncd/sensors/asic.h \
	dldpsyncd/sensors/carrier-flaps.c \
	dldpsyncd/sensors/carrier-flaps.h \
	dldpsyncd/sensors/netdevs.c \
	dldpsyncd/sensors/netdevs.h \
	dldpsyncd/sensors/ratio.c \
	dldpsyncd/sensors/ratio.h \
	dldpsyncd/sensors/receive-errors.c \
	dldpsyncd/sensors/receive-errors.h \
	dldpsyncd/sensors/sensor.h \
	dldpsyncd/sensors/sensors.c \
	dldpsyncd/sensors/sensors.h
