dldpsyncd_dldpsyncd_SOURCES += \
	dldpsyncd/report/alarm.c \
	dldpsyncd/report/counters.c \
	dldpsyncd/report/history.c \
	dldpsyncd/report/history.h \
	dldpsyncd/report/report.c \
	dldpsyncd/report/warning.c
