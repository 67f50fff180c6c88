#include "tests/sim/udld/scenario.hh"

#include <algorithm>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <utility>

#include "tests/sim/udld/network.hh"

namespace udld
{
namespace
{

constexpr unsigned INTERVALS[] = {1, 2, 5, 7, 15, 30};

// The longest that anyone is remembered. Then come the frame that omits it, link-up, the window,
// and the frame after that.
constexpr udld_usec HOLD = UDLD_SEC * 3 * 30;
constexpr udld_usec DETECTION = HOLD + (30 + 8 + 5 + 30) * UDLD_SEC;

class Scenario
{
public:
    Scenario(uint64_t seed, bool trace) : net_(seed), trace_(trace), gentle_(net_.chance(30))
    {
        hub_ = net_.chance(30);
        for (uint64_t count = hub_ ? 3 + net_.below(2) : 2 + 2 * net_.below(2); count--;)
            set_up(net_.add_node());
        for (Node &node : net_.nodes)
            node.settings.disable_on_any = net_.nodes[0].settings.disable_on_any;
        net_.jitter = static_cast<udld_usec>(net_.below(2000));
    }

    void run()
    {
        wire_properly();
        for (Node &node : net_.nodes) {
            node.start();
            pass(UDLD_SEC);
        }
        net_.loss_percent =
            static_cast<unsigned>(net_.chance(50) ? net_.below(gentle_ ? 6 : 60) : 0);
        for (uint64_t events = net_.below(12); events--;) {
            Node &node = any_node();

            if (gentle_ || net_.chance(40))
                harmless_event(node);
            else
                harmful_event(node);
            pass(40 * UDLD_SEC);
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
            require(node.disabled() || !node.settings.aggressive || has_two_way_peer(node), node,
                    "is aggressive, lost its last neighbour, and is not disabled");
    }

private:
    Node &any_node() { return net_.nodes[net_.below(net_.nodes.size())]; }
    unsigned any_interval() { return INTERVALS[net_.below(std::size(INTERVALS))]; }
    void pass(udld_usec at_most) { net_.run_for(static_cast<udld_usec>(net_.below(at_most))); }

    void note(const Node &node, const std::string &what) const
    {
        if (trace_)
            printf("udld %9.3f %s: %s\n", static_cast<double>(net_.now - Network::EPOCH) / UDLD_SEC,
                   node.settings.names.port, what.c_str());
    }

    static void require(bool condition, const Node &node, const char *what)
    {
        if (!condition)
            throw std::runtime_error(std::string("UDLD: ") + node.settings.names.port + " " + what);
    }

    void set_up(Node &node)
    {
        node.settings.interval_s = any_interval();
        node.settings.aggressive = net_.chance(70);
        node.settings.disable_on_any = net_.chance(30);
        node.settings.shutdown_mode = net_.chance(20) ? UDLD_MANUAL : UDLD_AUTO;
        node.settings.require_neighbor = net_.chance(20);
        node.settings.flap_damping_s = net_.chance(20) ? 2 : 0;
        node.on_change = [this, &node](const udld_status &before) { observe(node, before); };
    }

    void observe(const Node &node, const udld_status &before)
    {
        if (node.status.state == before.state)
            return;
        note(node, "state " + std::to_string(node.status.state) + ", reason " +
                       std::to_string(node.status.verdict.reason));
        require(!gentle_ || !node.disabled(), node, "was disabled on a good link");
        if (node.disabled() == (before.state == UDLD_STATE_DISABLED))
            return;
        verdicts_++;
        note_wiring();
        require(node.disabled() || std::any_of(net_.nodes.begin(), net_.nodes.end(),
                                               [&](const Node &peer) {
                                                   return was_open(node, peer) &&
                                                          was_open(peer, node);
                                               }),
                node, "was released without a round trip");
    }

    void note_wiring()
    {
        for (const Node &sender : net_.nodes) {
            for (size_t receiver : sender.receivers)
                last_open_[{sender.index, receiver}] = net_.now;
        }
    }

    bool was_open(const Node &sender, const Node &receiver) const
    {
        auto found = last_open_.find({sender.index, receiver.index});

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
        note(net_.nodes[0], "all is wired properly");
    }

    void miswire(Node &node)
    {
        Node &other = any_node();
        uint64_t way = net_.below(hub_ ? 2 : 4);

        note_wiring();
        if (way == 0) {
            note(node, "reaches nobody");
            node.receivers.clear();
        } else if (way == 3) {
            note(node, std::string("swaps strands with ") + other.settings.names.port);
            std::swap(node.receivers, other.receivers);
        } else {
            note(node, way == 1 ? "hears nobody" : "is looped");
            for (Node &sender : net_.nodes)
                sender.receivers.erase(node.index);
            if (way == 2)
                node.receivers = {node.index};
        }
    }

    void harmless_event(Node &node)
    {
        uint64_t kind = net_.below(5);

        note(node, "harmless event " + std::to_string(kind));
        if (kind == 0) {
            // A lost Flush would make this a crash.
            unsigned loss = std::exchange(net_.loss_percent, 0);
            net_.run_for(8 * UDLD_SEC);
            node.stop();
            net_.loss_percent = loss;
            pass(170 * UDLD_SEC);
            node.start();
        } else if (kind == 1) {
            node.crash();
            pass(3 * UDLD_SEC);
            node.start();
        } else if (kind == 2) {
            // As when a virtual machine is paused.
            udld_usec until = net_.now + 1 + static_cast<udld_usec>(net_.below(200 * UDLD_SEC));
            for (Node &each : net_.nodes)
                each.stalled_until = until;
            net_.run_for(until - net_.now);
        } else if (kind == 3) {
            node.settings.interval_s = any_interval();
            node.configure();
        } else {
            for (udld_link link : {UDLD_LINK_NO_CARRIER, UDLD_LINK_UP}) {
                for (Node &each : net_.nodes)
                    each.set_link(link);
                pass(3 * UDLD_SEC);
            }
        }
        net_.run_for(3 * UDLD_SEC);
    }

    void harmful_event(Node &node)
    {
        uint64_t kind = net_.below(6);

        note(node, "harmful event " + std::to_string(kind));
        if (kind == 0) {
            wire_properly();
        } else if (kind == 1) {
            node.crash();
            pass(DETECTION);
            node.start();
        } else if (kind == 2) {
            node.set_link(UDLD_LINK_NO_CARRIER);
            pass(DETECTION);
            node.set_link(UDLD_LINK_UP);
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
        net_.run_for(2 * DETECTION + 128 * UDLD_SEC); // The last is the longest damping.
        for (const Node &node : net_.nodes) {
            bool good =
                has_two_way_peer(node) && !(node.settings.disable_on_any && hears_one_way(node));

            if (good)
                require(node.status.two_way, node, "is not two-way on a good link");
            else if (hears_one_way(node) || node.settings.require_neighbor)
                require(node.disabled(), node, "is not disabled on a one-way link");
        }

        unsigned verdicts = verdicts_;
        net_.run_for(DETECTION);
        require(verdicts_ == verdicts, net_.nodes[0], "or another port oscillates");
    }

    Network net_;
    bool trace_;
    bool gentle_; // Nothing happens that could justify a block.
    bool hub_;
    unsigned verdicts_ = 0;
    std::map<std::pair<size_t, size_t>, udld_usec> last_open_;
};

} // namespace

void run_scenario(uint64_t seed, bool trace)
{
    Scenario(seed, trace).run();
}

} // namespace udld
