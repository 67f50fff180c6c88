dldpsyncd_dldpsyncd_SOURCES += \
	dldpsyncd/report/alarm.c \
	dldpsyncd/report/alarm.h \
	dldpsyncd/report/history.c \
	dldpsyncd/report/history.h \
	dldpsyncd/report/quality.c \
	dldpsyncd/report/quality.h \
	dldpsyncd/report/report.c \
	dldpsyncd/report/report.h \
	dldpsyncd/report/rows.c \
	dldpsyncd/report/rows.h \
	dldpsyncd/report/saved.c \
	dldpsyncd/report/saved.h \
	dldpsyncd/report/survey.c \
	dldpsyncd/report/survey.h \
	dldpsyncd/report/warning.c \
	dldpsyncd/report/warning.h \
	dldpsyncd/report/warnings.c \
	dldpsyncd/report/warnings.h
