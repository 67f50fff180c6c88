orchagent_ext_dldporchd_SOURCES += \
	orchagent-ext/ledger/durable.c \
	orchagent-ext/ledger/durable.h \
	orchagent-ext/ledger/file.c \
	orchagent-ext/ledger/file.h \
	orchagent-ext/ledger/format.c \
	orchagent-ext/ledger/format.h \
	orchagent-ext/ledger/ledger.c \
	orchagent-ext/ledger/ledger.h \
	orchagent-ext/ledger/store.c \
	orchagent-ext/ledger/store.h
