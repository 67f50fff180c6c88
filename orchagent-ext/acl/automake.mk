orchagent_ext_dldporchd_SOURCES += \
	orchagent-ext/acl/acl.c \
	orchagent-ext/acl/acl.h \
	orchagent-ext/acl/asic.c \
	orchagent-ext/acl/asic.h \
	orchagent-ext/acl/copy.c \
	orchagent-ext/acl/copy.h \
	orchagent-ext/acl/crm.c \
	orchagent-ext/acl/crm.h \
	orchagent-ext/acl/objects.c \
	orchagent-ext/acl/objects.h \
	orchagent-ext/acl/plan.c \
	orchagent-ext/acl/plan.h \
	orchagent-ext/acl/producer.c \
	orchagent-ext/acl/producer.h \
	orchagent-ext/acl/proof.c \
	orchagent-ext/acl/proof.h \
	orchagent-ext/acl/room.c \
	orchagent-ext/acl/room.h \
	orchagent-ext/acl/swss.c \
	orchagent-ext/acl/swss.h \
	orchagent-ext/acl/table.c \
	orchagent-ext/acl/table.h \
	orchagent-ext/acl/tables.c \
	orchagent-ext/acl/tables.h
