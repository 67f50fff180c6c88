dnl DLDP_TRY_FLAG(VARIABLE, FLAG): appends FLAG to VARIABLE if a program builds with it.
AC_DEFUN([DLDP_TRY_FLAG], [
    AC_MSG_CHECKING([whether $CC accepts $2])
    dldp_saved_CFLAGS=$CFLAGS
    CFLAGS="$CFLAGS -Werror $2"
    AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <string.h>]])],
        [AC_MSG_RESULT([yes]); $1="$$1 $2"], [AC_MSG_RESULT([no])])
    CFLAGS=$dldp_saved_CFLAGS
])

dnl DLDP_BUILD_FLAGS: sets WARNING_FLAGS, PROTECTION_FLAGS and PROTECTION_LDFLAGS.
AC_DEFUN([DLDP_BUILD_FLAGS], [
    AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
    AC_ARG_ENABLE([sanitizers],
        [AS_HELP_STRING([--enable-sanitizers], [build with AddressSanitizer and UBSan])])
    AC_ARG_ENABLE([fuzzers],
        [AS_HELP_STRING([--enable-fuzzers], [build the libFuzzer targets; needs clang])])
    AM_CONDITIONAL([FUZZERS], [test "$enable_fuzzers" = yes])

    WARNING_FLAGS="-Wall -Wextra -Wformat=2 -Wundef -Wvla -Wno-missing-field-initializers"
    AS_IF([test "$enable_werror" = yes], [WARNING_FLAGS="$WARNING_FLAGS -Werror"])

    PROTECTION_FLAGS="-fPIE -fstack-protector-strong"
    PROTECTION_LDFLAGS="-pie -Wl,-z,relro -Wl,-z,now -Wl,-z,noexecstack"
    DLDP_TRY_FLAG([PROTECTION_FLAGS], [-fstack-clash-protection])
    DLDP_TRY_FLAG([PROTECTION_FLAGS], [-fcf-protection])
    AS_IF([test "$enable_sanitizers" = yes || test "$enable_fuzzers" = yes],
        [PROTECTION_FLAGS="$PROTECTION_FLAGS -fsanitize=address,undefined"
         PROTECTION_FLAGS="$PROTECTION_FLAGS -fno-sanitize-recover=all -fno-omit-frame-pointer"],
        [AS_CASE([$CPPFLAGS], [*_FORTIFY_SOURCE*], [],
            [DLDP_TRY_FLAG([PROTECTION_FLAGS], [-D_FORTIFY_SOURCE=2])])])
    AS_IF([test "$enable_fuzzers" = yes],
        [PROTECTION_FLAGS="$PROTECTION_FLAGS -fsanitize=fuzzer-no-link"])

    AC_SUBST([WARNING_FLAGS])
    AC_SUBST([PROTECTION_FLAGS])
    AC_SUBST([PROTECTION_LDFLAGS])
])

dnl DLDP_PYTHON(VERSION, MODULES): like AM_PATH_PYTHON, but passes over an interpreter that lacks the
dnl modules, as pyenv's and conda's often do. One named by PYTHON is taken with a warning, since a
dnl package is seldom built where it will run.
AC_DEFUN([DLDP_PYTHON], [
    dldp_python_lacks() {
        dldp_lacking=
        "$[]1" -I -c 'import sys; sys.exit(sys.version_info < (m4_translit([$1], [.], [,])))' \
            >/dev/null 2>&1 || dldp_lacking=" version $1"
        for dldp_module in $2; do
            # With -I, since root will have neither this user's own modules nor PYTHONPATH.
            "$[]1" -I -c "import $dldp_module" >/dev/null 2>&1 ||
                dldp_lacking="$dldp_lacking $dldp_module"
        done
        test -n "$dldp_lacking"
    }

    AS_IF([test -n "$PYTHON"], [
        AS_IF([dldp_python_lacks "$PYTHON"],
            [AC_MSG_WARN([$PYTHON lacks:$dldp_lacking. The dldp command needs them to run])])
    ], [
        AC_MSG_CHECKING([for a Python with $2])
        dldp_tried=
        AC_PATH_PROGS_FEATURE_CHECK([PYTHON], [python3], [
            AS_IF([dldp_python_lacks "$ac_path_PYTHON"],
                [dldp_tried="$dldp_tried$as_nl  $ac_path_PYTHON lacks:$dldp_lacking"],
                [# What a shim such as pyenv's runs depends on the user and the directory.
                 ac_cv_path_PYTHON=$("$ac_path_PYTHON" -I -c 'import sys; print(sys.executable)')
                 ac_path_PYTHON_found=:])
        ], [:], [$PATH$PATH_SEPARATOR/usr/bin])
        PYTHON=$ac_cv_path_PYTHON
        AC_MSG_RESULT([${PYTHON:-none}])
        AS_IF([test -z "$PYTHON"],
            [AC_MSG_ERROR([the dldp command needs Python $1 with $2.$dldp_tried
Run scripts/install-deps, or name an interpreter with PYTHON=FILE.])])
    ])
    AM_PATH_PYTHON([$1])
])
