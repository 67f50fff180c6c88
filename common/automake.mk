noinst_LIBRARIES += common/libcommon.a
common_libcommon_a_SOURCES =

include common/base/automake.mk
include common/daemon/automake.mk
include common/netlink/automake.mk
include common/nftables/automake.mk
include common/redis/automake.mk
include common/settings/automake.mk
include common/sonic/automake.mk
include common/verdict/automake.mk
