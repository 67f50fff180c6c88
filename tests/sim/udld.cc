#include "tests/sim/udld.hh"

#include <algorithm>
#include <map>
#include <string>
#include <utility>

namespace
{

constexpr unsigned INTERVALS[] = {1, 2, 5, 7, 15, 30};

// The longest that anyone is remembered. Then come the frame that omits it, link-up, the window,
// and the frame after that.
constexpr usec_t HOLD = SECOND * 3 * 30;
constexpr usec_t DETECTION = HOLD + (30 + 8 + 5 + 30) * SECOND;

class UdldScenario
{
public:
    UdldScenario(uint64_t seed, Recorder &recorder)
        : net_(seed, &recorder), gentle_(net_.chance(30))
    {
        hub_ = net_.chance(30);
        for (uint64_t count = hub_ ? 3 + net_.below(2) : 2 + 2 * net_.below(2); count--;)
            set_up(net_.add_node());
        for (Node &node : net_.nodes)
            node.settings.disable_on = net_.nodes[0].settings.disable_on;
        net_.jitter = static_cast<usec_t>(net_.below(2000));
    }

    void run()
    {
        wire_properly();
        for (Node &node : net_.nodes) {
            node.start();
            pass(SECOND);
        }
        net_.loss_percent =
            static_cast<unsigned>(net_.chance(50) ? net_.below(gentle_ ? 6 : 60) : 0);
        for (uint64_t events = net_.below(12); events--;) {
            Node &node = any_node();

            if (gentle_ || net_.chance(40))
                harmless_event(node);
            else
                harmful_event(node);
            pass(40 * SECOND);
        }
        net_.loss_percent = 0;
        settle();

        // Whatever came before, a repair heals all, and a fault after that is found.
        wire_properly();
        settle();
        if (gentle_)
            return;
        miswire(any_node());
        net_.run_for(DETECTION);
        for (const Node &node : net_.nodes)
            require(node.in_disable() || node.settings.work_mode == WORK_NORMAL ||
                        has_two_way_peer(node),
                    node, "is aggressive, lost its last neighbour, and is not disabled");
    }

private:
    Node &any_node() { return net_.nodes[net_.below(net_.nodes.size())]; }
    unsigned any_interval() { return INTERVALS[net_.below(std::size(INTERVALS))]; }
    void pass(usec_t at_most) { net_.run_for(static_cast<usec_t>(net_.below(at_most))); }

    void set_up(Node &node)
    {
        node.settings.interval_s = any_interval();
        node.settings.protocol = PROTOCOL_UDLD;
        node.settings.initial_delay_s = 0;
        node.settings.work_mode = net_.chance(70) ? WORK_ENHANCED : WORK_NORMAL;
        node.settings.disable_on = net_.chance(30) ? DISABLE_ON_ANY : DISABLE_ON_ALL;
        node.settings.shutdown_mode = net_.chance(20) ? SHUTDOWN_MANUAL : SHUTDOWN_AUTO;
        node.settings.require_neighbor = net_.chance(20);
        node.settings.flap_damping_s = net_.chance(20) ? 2 : 0;
        node.on_change = [this, &node](const port_status &before) { observe(node, before); };
    }

    void observe(const Node &node, const port_status &before)
    {
        if (node.status().state == before.state)
            return;
        require(!gentle_ || !node.in_disable(), node, "was disabled on a good link");
        if (node.in_disable() == (before.state == STATE_DISABLE))
            return;
        verdicts_++;
        note_wiring();
        bool was_only_shown = !before.blocked && node.status().release == RELEASE_CAUSE_GONE;
        require(node.in_disable() || was_only_shown ||
                    std::any_of(net_.nodes.begin(), net_.nodes.end(),
                                [&](const Node &peer) {
                                    return was_open(node, peer) && was_open(peer, node);
                                }),
                node, "was released without a round trip");
    }

    void note_wiring()
    {
        for (const Node &sender : net_.nodes) {
            for (const Node *receiver : sender.receivers)
                last_open_[{&sender, receiver}] = net_.now;
        }
    }

    bool was_open(const Node &sender, const Node &receiver) const
    {
        auto found = last_open_.find({&sender, &receiver});

        return &sender != &receiver && found != last_open_.end() &&
               net_.now - found->second <= HOLD;
    }

    void wire_properly()
    {
        std::vector<Node *> ends;

        note_wiring();
        for (Node &node : net_.nodes) {
            ends.push_back(&node);
            if (hub_ ? ends.size() == net_.nodes.size() : ends.size() == 2)
                Network::connect(std::exchange(ends, {}));
        }
        net_.note(net_.nodes[0], "all is wired properly");
    }

    void miswire(Node &node)
    {
        Node &other = any_node();
        uint64_t way = net_.below(hub_ ? 2 : 4);

        note_wiring();
        if (way == 0) {
            net_.note(node, "reaches nobody");
            node.receivers.clear();
        } else if (way == 3) {
            net_.note(node, std::string("swaps strands with ") + other.settings.names.port);
            std::swap(node.receivers, other.receivers);
        } else {
            net_.note(node, way == 1 ? "hears nobody" : "is looped");
            for (Node &sender : net_.nodes)
                Network::cut(sender, node);
            if (way == 2)
                node.receivers = {&node};
        }
    }

    void harmless_event(Node &node)
    {
        uint64_t kind = net_.below(5);

        net_.note(node, "harmless event " + std::to_string(kind));
        if (kind == 0) {
            // A Flush that is lost, or overtakes a Probe, would make this a crash.
            unsigned loss = std::exchange(net_.loss_percent, 0);
            net_.run_for(8 * SECOND);
            while (!net_.is_quiet())
                net_.run_for(MILLISECOND);
            node.stop(180);
            net_.loss_percent = loss;
            pass(170 * SECOND);
            node.start();
        } else if (kind == 1) {
            node.crash();
            pass(3 * SECOND);
            node.start();
        } else if (kind == 2) {
            // As when a virtual machine is paused.
            usec_t until = net_.now + 1 + static_cast<usec_t>(net_.below(200 * SECOND));
            for (Node &each : net_.nodes)
                each.stall(until - net_.now);
            net_.run_for(until - net_.now);
        } else if (kind == 3) {
            node.settings.interval_s = any_interval();
            node.configure();
        } else {
            for (link_state link : {LINK_NO_CARRIER, LINK_UP}) {
                for (Node &each : net_.nodes)
                    each.set_link(link);
                pass(3 * SECOND);
            }
        }
        net_.run_for(3 * SECOND);
    }

    void harmful_event(Node &node)
    {
        uint64_t kind = net_.below(6);

        net_.note(node, "harmful event " + std::to_string(kind));
        if (kind == 0) {
            wire_properly();
        } else if (kind == 1) {
            node.crash();
            pass(DETECTION);
            node.start();
        } else if (kind == 2) {
            node.set_link(LINK_NO_CARRIER);
            pass(DETECTION);
            node.set_link(LINK_UP);
        } else {
            miswire(node);
        }
    }

    bool has_two_way_peer(const Node &node) const
    {
        return std::any_of(net_.nodes.begin(), net_.nodes.end(), [&](const Node &peer) {
            return &peer != &node && node.reaches(peer) && peer.reaches(node);
        });
    }

    bool hears_one_way(const Node &node) const
    {
        return std::any_of(net_.nodes.begin(), net_.nodes.end(), [&](const Node &peer) {
            return peer.reaches(node) && (&peer == &node || !node.reaches(peer));
        });
    }

    void settle()
    {
        net_.run_for(2 * DETECTION + 128 * SECOND); // The last is the longest damping.
        for (const Node &node : net_.nodes) {
            bool good = has_two_way_peer(node) &&
                        !(node.settings.disable_on == DISABLE_ON_ANY && hears_one_way(node));

            if (good)
                require(node.status().two_way, node, "is not two-way on a good link");
            else if (hears_one_way(node) || node.settings.require_neighbor)
                require(node.in_disable(), node, "is not disabled on a one-way link");
        }

        unsigned verdicts = verdicts_;
        net_.run_for(DETECTION);
        require(verdicts_ == verdicts, net_.nodes[0], "or another port oscillates");
    }

    Network net_;
    bool gentle_; // Nothing happens that could justify a block.
    bool hub_;
    unsigned verdicts_ = 0;
    std::map<std::pair<const Node *, const Node *>, usec_t> last_open_;
};

} // namespace

void run_udld_scenario(uint64_t seed, Recorder &recorder)
{
    UdldScenario(seed, recorder).run();
}
