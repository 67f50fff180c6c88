/* The ports of one box, and the questions that only all of them together can answer. */
#ifndef LIBLINK_DEVICE_H
#define LIBLINK_DEVICE_H

#include "liblink/port.h"

#define DEVICE_MIN_PORTS 2 /* One port says nothing about the box. */

/* A daemon that starts spreads its ports' first frames over a second, and may have to repeat them.
 */
#define GUARD_LINGER (3 * SECOND)

#define FOR_EACH_LINK_PORT(each, device)                                                           \
    for (struct link_port *each = (device)->ports; each; each = each->next)

/* The caller owns it, sets the first two fields, and zeroes the rest. It outlives its monitors. */
struct device {
    const struct protocol *const *protocols; /* Indexed by enum protocol_id. */
    unsigned mass_failure_percent;           /* 0: the guard is off. */

    struct link_port *ports;
    unsigned two_way_ports;
    unsigned silent_ports;
    usec_t guard_held_at; /* The last time that the guard excused a port, or would have. */
};

void device_add_port(struct device *device, struct link_port *port);
void device_remove_port(struct device *device, struct link_port *port);

/* Keeps the guard's counts up with a port's status. */
void device_count(struct device *device, const struct port_status *before,
                  const struct port_status *after, usec_t now);

/* The mass-failure guard: when many ports fall silent together, the fault is probably ours. */
enum guard_finding {
    GUARD_CLEAR,
    GUARD_UNSURE, /* Too many ports have not been heard since, and are not yet late either. */
    GUARD_MASS_FAILURE
};

/* Judges a silence on 'port' that began with a frame at 'heard_at', from a neighbour that sends
 * each 'interval'. A 'heard_at' of 0 is a neighbour that never spoke. */
enum guard_finding device_judge_silence(const struct link_port *port, usec_t heard_at,
                                        usec_t interval);

/* For the alarm. */
bool device_has_mass_failure(const struct device *device);

/* Whether another port forwards to the device that 'port' leads to. A link that half works is
 * better than none, so this is asked before a lossy one is given up, and while it is.
 *
 * To take over, the other link must be two-way and lose no more than the port's limit. To keep the
 * load it need only be usable, or expected back: a restart at either end lifts no block. */
bool device_has_link_to_take_over(const struct link_port *port);
bool device_has_redundant_link(const struct link_port *port);

/* Whether 'remote', as heard on 'port', is 'other', which is another port of this box. */
bool device_port_is(const struct link_port *other, const struct remote *remote,
                    const struct link_port *port);

/* That port, or NULL. */
const struct link_port *device_find_own_port(const struct link_port *port,
                                             const struct remote *remote);

#endif
