common_libcommon_a_SOURCES += \
	common/settings/describe.c \
	common/settings/describe.h \
	common/settings/names.h \
	common/settings/settings.c \
	common/settings/settings.h \
	common/settings/table.c \
	common/settings/table.h
