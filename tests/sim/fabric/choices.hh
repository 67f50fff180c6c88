// Random settings, and random changes to them. A new setting gets a row in choices.cc.
#ifndef TESTS_SIM_FABRIC_CHOICES_HH
#define TESTS_SIM_FABRIC_CHOICES_HH

#include "tests/sim/fabric/plant.hh"

namespace fabric
{

// Each port gets its own, as far as the manual allows the ends to differ.
void choose_settings(Network &network, Segment &segment);

// Changes one setting of 'port' in a way that the manual calls harmless. Where that takes the same
// change at the other ends, it makes those too. It applies none.
void change_a_setting(Network &network, Port &port);

// The same, for a change that needs a goodbye: protocol, port id, or admin_mode.
void change_identity_or_protocol(Network &network, Port &port);

// Changes protocols until all the segment's ports can talk to each other.
void make_protocols_agree(Network &network, Segment &segment);

unsigned choose_guard(Network &network);

} // namespace fabric

#endif
