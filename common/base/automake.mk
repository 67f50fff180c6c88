common_libcommon_a_SOURCES += \
	common/base/boot.c \
	common/base/boot.h \
	common/base/frames.c \
	common/base/frames.h \
	common/base/job.c \
	common/base/job.h \
	common/base/log.c \
	common/base/log.h \
	common/base/map.c \
	common/base/map.h \
	common/base/packed.c \
	common/base/packed.h \
	common/base/port-name.c \
	common/base/port-name.h \
	common/base/reflectable.c \
	common/base/reflectable.h \
	common/base/row.c \
	common/base/row.h \
	common/base/tables.h \
	common/base/timer.c \
	common/base/timer.h \
	common/base/util.c \
	common/base/util.h
