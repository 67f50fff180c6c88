common_libcommon_a_SOURCES += \
	common/daemon/daemon.c \
	common/daemon/daemon.h
