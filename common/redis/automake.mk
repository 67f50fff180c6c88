common_libcommon_a_SOURCES += \
	common/redis/db-audit.c \
	common/redis/db-private.h \
	common/redis/db.c \
	common/redis/db.h \
	common/redis/dbconfig.c \
	common/redis/dbconfig.h \
	common/redis/mirror.c \
	common/redis/mirror.h \
	common/redis/publisher.c \
	common/redis/publisher.h
