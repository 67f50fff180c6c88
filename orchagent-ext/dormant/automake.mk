orchagent_ext_dldporchd_SOURCES += \
	orchagent-ext/dormant/dormant.c \
	orchagent-ext/dormant/dormant.h \
	orchagent-ext/dormant/netdev.c \
	orchagent-ext/dormant/netdev.h
