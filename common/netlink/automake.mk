common_libcommon_a_SOURCES += \
	common/netlink/links.c \
	common/netlink/links.h \
	common/netlink/request.c \
	common/netlink/request.h
