orchagent_ext_dldporchd_SOURCES += \
	orchagent-ext/bond/bond.c \
	orchagent-ext/bond/bond.h \
	orchagent-ext/bond/changes.c \
	orchagent-ext/bond/changes.h \
	orchagent-ext/bond/detour.c \
	orchagent-ext/bond/detour.h \
	orchagent-ext/bond/driver.c \
	orchagent-ext/bond/driver.h
