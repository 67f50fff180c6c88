// The story of two whole switches, with random settings at each end. Each round is a run of random
// events, a wait with the faults left in place, and a repair. The events only tell the rules what
// has happened, and the rules judge.
#ifndef TESTS_SIM_FABRIC_STORY_HH
#define TESTS_SIM_FABRIC_STORY_HH

#include <map>

#include "tests/sim/fabric/rules.hh"

namespace fabric
{

class Story
{
public:
    Story(uint64_t seed, Recorder &recorder);
    void run(); // Throws at the first broken rule.

private:
    using Event = void (Story::*)();

    // harmless.cc: what must cost no link.
    void change_setting();
    void change_guard();
    void stop_for_a_while();
    void crash_briefly();
    void stall_briefly();
    void pause_both();
    void flap();
    void disturb_punt();
    void toggle_customers();
    void reset_port();

    // harmful.cc: what may.
    void miswire();
    void cross();
    void lose_frames();
    void repair_one();
    void crash_for_long();
    void stall_for_long();
    void fail_to_send();
    void lose_saved_state();

    void run_events(bool harmful);
    void leave_faults();
    void undo_settings();
    void repair_all();
    void bring_operator();

    // Runs the clock, and whatever has been put off until then.
    void pass(usec_t duration);
    void later(usec_t delay, std::function<void()> action);

    // Makes 'edit' to the segment's settings, and applies them.
    void change(Segment &segment, const std::function<void()> &edit);
    void start(Switch &which);
    void stop(Switch &which);
    void suspect_all();
    usec_t prepare_outage(Switch &which); // Returns how long it may last.
    usec_t tolerated_silence(const Port &port) const;
    bool guard_covers(const Switch &which) const;

    Port &any_port() { return plant_.ports[network_.below(plant_.ports.size())]; }
    Switch &any_switch() { return network_.switches[network_.below(2)]; }
    std::vector<Port *> ports_of(const Switch &which);

    Network network_;
    Plant plant_;
    Rules rules_;
    std::multimap<usec_t, std::function<void()>> agenda_;
    usec_t customers_at_ = NEVER;
};

} // namespace fabric

#endif
