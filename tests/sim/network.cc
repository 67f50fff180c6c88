#include "tests/sim/network.hh"

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <stdexcept>

void require(bool condition, const Node &node, const char *what)
{
    if (!condition)
        throw std::runtime_error(node.name() + " " + what);
}

Node &Network::add_to(Switch &owner)
{
    Node &node = nodes.emplace_back(*this, owner, static_cast<unsigned>(nodes.size() + 1));

    if (recorder_ && recorder_->debug)
        node.on_trace = [this, &node](const char *text) { note(node, std::string("   ") + text); };
    return node;
}

Node &Network::add_node()
{
    return add_to(switches.emplace_back(*this));
}

Node &Network::add_port(const Node &sibling)
{
    Node &node = add_to(sibling.owner);

    memcpy(node.settings.identity.bridge_mac, sibling.settings.identity.bridge_mac, MAC_LEN);
    memcpy(node.settings.names.host, sibling.settings.names.host, sizeof node.settings.names.host);
    return node;
}

usec_t Network::between(usec_t least, usec_t most)
{
    return least + static_cast<usec_t>(below(most - least + 1));
}

void Network::connect(const std::vector<Node *> &ends)
{
    for (Node *node : ends) {
        node->receivers = ends;
        cut(*node, *node);
    }
}

void Network::cut(Node &sender, const Node &receiver)
{
    auto &list = sender.receivers;

    list.erase(std::remove(list.begin(), list.end(), &receiver), list.end());
}

void Network::carry(const Node &sender, Bytes frame)
{
    if (sender.loses && sender.loses(frame))
        return;
    for (Node *receiver : sender.receivers) {
        for (int copies = chance(duplicate_percent) ? 2 : 1; copies; copies--) {
            usec_t delay = latency + (jitter ? static_cast<usec_t>(below(jitter)) : 0);

            if (chance(loss_percent))
                continue;
            in_flight_.push_back({now + delay, flights_++, receiver, {}});
            if (copies == 1 && sender.receivers.size() == 1)
                in_flight_.back().frame.swap(frame);
            else
                in_flight_.back().frame = frame;
            std::push_heap(in_flight_.begin(), in_flight_.end());
        }
    }
}

void Network::wake(const Node &node, usec_t at)
{
    alarms_.emplace(at, node.index_);
}

void Network::run_until(usec_t time)
{
    for (unsigned steps_without_time = 0; steps_without_time < 100000; steps_without_time++) {
        // As in the daemon, queued frames come before timers.
        usec_t wake_at = alarms_.empty() ? NEVER : std::max(now, alarms_.top().first);
        bool frame_first = !in_flight_.empty() && in_flight_.front().at <= wake_at;
        usec_t next = frame_first ? in_flight_.front().at : wake_at;
        if (next > time) {
            now = time;
            return;
        }
        if (next > now)
            steps_without_time = 0;
        now = next;

        if (frame_first) {
            std::pop_heap(in_flight_.begin(), in_flight_.end());
            Flight flight = std::move(in_flight_.back());
            in_flight_.pop_back();
            flight.receiver->receive(flight.frame);
            continue;
        }

        auto [at, index] = alarms_.top();
        Node &node = nodes[index];
        alarms_.pop();
        if (at == node.owner.stalled_until_)
            node.owner.resume();
        else if (at == node.wake_at_ && !node.owner.stalled())
            node.run();
    }
    throw std::runtime_error("the ports are spinning: time does not advance");
}

void Network::note(const std::string &what) const
{
    if (tells_story())
        printf("%11.6f %s\n", static_cast<double>(now - EPOCH) / SECOND, what.c_str());
}

void Network::note(const Node &node, const std::string &what) const
{
    if (tells_story())
        note(node.name() + " " + what);
}

// FNV-1a, a word at a time.
void Network::mix(uint64_t value)
{
    recorder_->hash = (recorder_->hash ^ value) * 0x100000001b3;
    recorder_->hash ^= recorder_->hash >> 32;
}

void Network::record(const Node &node, const Bytes &frame)
{
    if (!recorder_ || !recorder_->hashing)
        return;
    mix(now);
    mix(node.index_);
    for (uint8_t byte : frame)
        mix(byte);
    if (recorder_->story)
        note(node, "sends " + std::to_string(frame.size()) + " bytes, " +
                       (frame[12] < 6 ? "udld " + std::to_string(frame[22] & 0x1f)
                                      : "dldp " + std::to_string(frame[17])) +
                       ": hash " + std::to_string(recorder_->hash));
}

void Network::record(const Node &node, const port_status &before)
{
    const port_status &status = node.status();

    if (!recorder_ || (status.state == before.state && status.blocked == before.blocked &&
                       status.reason == before.reason && status.two_way == before.two_way))
        return;
    for (uint64_t value :
         std::initializer_list<uint64_t>{static_cast<uint64_t>(now), node.index_, status.state,
                                         status.reason, status.blocked, status.two_way})
        mix(value);
    if (recorder_->story)
        note(node, std::string("-> ") + FRAME_SIGNATURES[status.protocol].name + " " +
                       state_word(status.state) + " " + reason_word(status.reason) +
                       (status.blocked ? " BLOCKED" : "") + (status.two_way ? " two-way" : ""));
}
