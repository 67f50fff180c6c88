dldpsyncd_dldpsyncd_SOURCES += \
	dldpsyncd/wire/filter.c \
	dldpsyncd/wire/filter.h \
	dldpsyncd/wire/receiver.c \
	dldpsyncd/wire/receiver.h \
	dldpsyncd/wire/ring.c \
	dldpsyncd/wire/ring.h \
	dldpsyncd/wire/rtnl-worker.c \
	dldpsyncd/wire/rtnl-worker.h \
	dldpsyncd/wire/schedule.c \
	dldpsyncd/wire/schedule.h \
	dldpsyncd/wire/sender.c \
	dldpsyncd/wire/sender.h
