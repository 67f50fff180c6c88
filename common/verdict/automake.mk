common_libcommon_a_SOURCES += \
	common/verdict/claim.h \
	common/verdict/client.h \
	common/verdict/verdict.c \
	common/verdict/verdict.h
