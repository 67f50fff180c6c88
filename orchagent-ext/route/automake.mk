orchagent_ext_dldporchd_SOURCES += \
	orchagent-ext/route/cutoff.c \
	orchagent-ext/route/cutoff.h \
	orchagent-ext/route/neigh-cache.c \
	orchagent-ext/route/neigh-cache.h \
	orchagent-ext/route/neigh.c \
	orchagent-ext/route/neigh.h \
	orchagent-ext/route/paths.c \
	orchagent-ext/route/paths.h \
	orchagent-ext/route/route.c \
	orchagent-ext/route/route.h \
	orchagent-ext/route/survey.c \
	orchagent-ext/route/survey.h
