orchagent_ext_dldporchd_SOURCES += \
	orchagent-ext/ovs/ovs.c \
	orchagent-ext/ovs/ovs.h \
	orchagent-ext/ovs/ovsdb.c \
	orchagent-ext/ovs/ovsdb.h
