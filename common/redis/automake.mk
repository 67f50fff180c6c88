common_libcommon_a_SOURCES += \
	common/redis/audit.c \
	common/redis/audit.h \
	common/redis/connection.c \
	common/redis/connection.h \
	common/redis/db.c \
	common/redis/db.h \
	common/redis/dbconfig.c \
	common/redis/dbconfig.h \
	common/redis/fetch.c \
	common/redis/fetch.h \
	common/redis/listing.c \
	common/redis/listing.h \
	common/redis/mirror.c \
	common/redis/mirror.h \
	common/redis/publisher.c \
	common/redis/publisher.h
