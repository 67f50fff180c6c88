/* The ASIC back end. acl.c maps the folder. */
#ifndef ORCHAGENT_EXT_ACL_ACL_H
#define ORCHAGENT_EXT_ACL_ACL_H

#include "orchagent-ext/backend.h"

extern const struct backend_class ACL_BACKEND;

#endif
