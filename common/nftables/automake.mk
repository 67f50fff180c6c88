common_libcommon_a_SOURCES += \
	common/nftables/elements.c \
	common/nftables/elements.h \
	common/nftables/script.c \
	common/nftables/script.h \
	common/nftables/table.c \
	common/nftables/table.h \
	common/nftables/watch.c \
	common/nftables/watch.h
