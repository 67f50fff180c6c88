/* Open vSwitch follows the dormant state, except in a bond with bond-detect-mode=miimon. Its
 * settings are not ours to change, so this back end only names such a bond, in still_used_by. */
#ifndef ORCHAGENT_EXT_OVS_OVS_H
#define ORCHAGENT_EXT_OVS_OVS_H

#include "orchagent-ext/backend.h"

extern const struct backend_class OVS_BACKEND;

#endif
