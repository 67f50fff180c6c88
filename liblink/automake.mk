noinst_LIBRARIES += liblink/liblink.a
liblink_liblink_a_SOURCES = \
	liblink/device.c \
	liblink/device.h \
	liblink/diag.h \
	liblink/excuse.c \
	liblink/excuse.h \
	liblink/flap-history.c \
	liblink/flap-history.h \
	liblink/hold.c \
	liblink/hold.h \
	liblink/loss-guard.c \
	liblink/loss-guard.h \
	liblink/monitor.c \
	liblink/monitor.h \
	liblink/neighbors.c \
	liblink/neighbors.h \
	liblink/policy.c \
	liblink/policy.h \
	liblink/port.c \
	liblink/port.h \
	liblink/protocol.h \
	liblink/punt-gate.c \
	liblink/punt-gate.h \
	liblink/selector.c \
	liblink/selector.h \
	liblink/types.c \
	liblink/types.h \
	liblink/verdict.c \
	liblink/verdict.h
