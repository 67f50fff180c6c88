common_libcommon_a_SOURCES += \
	common/sonic/logger.c \
	common/sonic/sonic.c \
	common/sonic/sonic.h \
	common/sonic/warm.c
