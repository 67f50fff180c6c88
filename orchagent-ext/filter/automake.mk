orchagent_ext_dldporchd_SOURCES += \
	orchagent-ext/filter/filter.c \
	orchagent-ext/filter/filter.h \
	orchagent-ext/filter/rules.c \
	orchagent-ext/filter/rules.h \
	orchagent-ext/filter/table.c \
	orchagent-ext/filter/table.h
