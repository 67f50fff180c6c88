common_libcommon_a_SOURCES += \
	common/verdict/channel.c \
	common/verdict/channel.h \
	common/verdict/claim.c \
	common/verdict/claim.h \
	common/verdict/client.c \
	common/verdict/client.h \
	common/verdict/roster.c \
	common/verdict/roster.h \
	common/verdict/server.c \
	common/verdict/server.h \
	common/verdict/verdict.c \
	common/verdict/verdict.h
