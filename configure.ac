AC_PREREQ([2.69])
AC_INIT([dldp], [1.1.0])
AC_CONFIG_SRCDIR([libdldp/dldp.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_CXX
AM_PROG_AR
AC_PROG_RANLIB
PKG_PROG_PKG_CONFIG
DLDP_PYTHON([3.9], [click redis tabulate])

PKG_CHECK_MODULES([CRYPTO], [libcrypto >= 3.0 libmd])
PKG_CHECK_MODULES([COMMON],
    [hiredis >= 0.14 libevent_core >= 2.1 libnl-3.0 jansson >= 2.11 libcap])
PKG_CHECK_MODULES([ORCH], [libnl-route-3.0 libnftables >= 1.0.1])
AC_CHECK_HEADER([uthash.h], [], [AC_MSG_ERROR([uthash.h is missing; run scripts/install-deps])])
AC_ARG_WITH([snmp],
    [AS_HELP_STRING([--with-snmp], [build dldpsnmpd (default: if net-snmp is found)])])
dnl Its pkg-config file would also link snmpd's own MIB modules.
AS_IF([test "$with_snmp" != no],
    [AC_CHECK_LIB([netsnmpagent], [init_agent], [SNMP_LIBS="-lnetsnmpagent -lnetsnmp"],
        [AS_IF([test "$with_snmp" = yes],
            [AC_MSG_ERROR([net-snmp's agent library is missing; run scripts/install-deps])])],
        [-lnetsnmp])])
AC_SUBST([SNMP_LIBS])
AM_CONDITIONAL([HAVE_SNMP], [test -n "$SNMP_LIBS"])
PKG_CHECK_MODULES([GTEST], [gtest_main], [have_gtest=yes], [have_gtest=no])
AM_CONDITIONAL([HAVE_GTEST], [test "$have_gtest" = yes])

DLDP_BUILD_FLAGS

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
