orchagent_ext_dldporchd_SOURCES += \
	orchagent-ext/kernel/dormant.c \
	orchagent-ext/kernel/dormant.h \
	orchagent-ext/kernel/elements.c \
	orchagent-ext/kernel/elements.h \
	orchagent-ext/kernel/filter.c \
	orchagent-ext/kernel/filter.h \
	orchagent-ext/kernel/kernel.c \
	orchagent-ext/kernel/watch.c \
	orchagent-ext/kernel/watch.h
