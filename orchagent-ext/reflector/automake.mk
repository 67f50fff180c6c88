orchagent_ext_dldporchd_SOURCES += \
	orchagent-ext/reflector/reflector.c \
	orchagent-ext/reflector/reflector.h \
	orchagent-ext/reflector/ruleset.c \
	orchagent-ext/reflector/ruleset.h
