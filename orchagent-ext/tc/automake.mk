orchagent_ext_dldporchd_SOURCES += \
	orchagent-ext/tc/classifier.c \
	orchagent-ext/tc/classifier.h \
	orchagent-ext/tc/program.c \
	orchagent-ext/tc/program.h \
	orchagent-ext/tc/tc.c \
	orchagent-ext/tc/tc.h
