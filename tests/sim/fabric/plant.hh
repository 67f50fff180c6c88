// Two switches, the cables between them, and the truth about what passes over those.
#ifndef TESTS_SIM_FABRIC_PLANT_HH
#define TESTS_SIM_FABRIC_PLANT_HH

#include "tests/sim/network.hh"

namespace fabric
{

struct Segment;

struct Port {
    Node &node;
    Segment &segment;
    bool lit = true; // It has light, whatever it has been told so far.
    bool punted = true;
    unsigned loss_percent = 0; // Of the frames that it sends.
    unsigned lost_in_a_row = 0;
    unsigned customers = 0; // Whose UDLD arrives in a VLAN.
};

// A fibre between the switches, a plain switch that floods our frames, or a port to a server.
struct Segment {
    enum Kind { FIBRE, HUB, SERVER } kind;
    std::vector<Port *> ports;
    bool miswired = false;
    bool crossed = false; // With another segment.
};

class Plant
{
public:
    explicit Plant(Network &network);

    std::deque<Segment> segments;
    std::deque<Port> ports;

    void repair(Segment &segment);
    void set_lit(Port &port, bool lit);
    void set_punted(Port &port, bool punted);
    void send_customers_probes();

    // Its daemon runs the protocol, and frames can come and go.
    static bool is_live(const Port &port);
    static bool can_talk(const Node &a, const Node &b); // In some protocol.
    static unsigned protocols_of(const Node &node);

    // The live ports with which this live one could complete an exchange.
    std::vector<const Port *> partners_of(const Port &port) const;
    bool has_round_trip(const Port &port) const; // By the wiring alone.

private:
    void add_segment(Segment::Kind kind, const std::vector<size_t> &switches);

    Network &network_;
    Node *first_ports_[2] = {};
};

} // namespace fabric

#endif
