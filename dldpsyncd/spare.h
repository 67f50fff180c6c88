/* Whether a lossy link can be done without. One that half works is better than none. */
#ifndef DLDPSYNCD_SPARE_H
#define DLDPSYNCD_SPARE_H

#include "dldpsyncd/view.h"

/* Whether 'other' forwards to the device that 'port' leads to. With 'within_limit' it must be fit
 * to take over. Without, it need only not have failed, so that a restart at either end lifts no
 * block.
 */
bool is_spare_for(const struct port_view *other, const struct port_view *port, bool within_limit);

#endif
