#include "tests/sim/kernel.hh"

#include <algorithm>
#include <cstring>

extern "C" {
#include "common/base/reflectable.h"
}

namespace
{

constexpr size_t HEADER_LEN = 14;
constexpr size_t NAME_LEN = 16;

bool has(const Bytes &frame, size_t at, const void *value, size_t len)
{
    return frame.size() >= at + len && memcmp(&frame[at], value, len) == 0;
}

} // namespace

std::optional<Bytes> reflect_for_anyone(const Bytes &frame)
{
    const reflectable &rule = REFLECTABLE;
    auto has_mark = [&](const frame_bytes &mark) {
        return has(frame, mark.at, mark.value, mark.len);
    };

    if (frame.size() < rule.reply_to_at + MAC_LEN ||
        !has(frame, HEADER_LEN, rule.signature->prefix, rule.signature->prefix_len) ||
        !std::all_of(std::begin(rule.marks), std::end(rule.marks), has_mark) ||
        !std::count(std::begin(rule.request_types), std::end(rule.request_types),
                    frame[rule.type_at]))
        return std::nullopt;

    Bytes answer = frame;
    answer[rule.type_at] = rule.answer_type;
    memcpy(answer.data(), &frame[rule.reply_to_at], MAC_LEN);
    memcpy(&answer[MAC_LEN], &frame[rule.mac_at], MAC_LEN);
    return answer;
}

std::optional<Bytes> reflect(const Bytes &frame, const Settings &port)
{
    char name[NAME_LEN] = {};

    memcpy(name, port.names.port, strnlen(port.names.port, NAME_LEN - 1));
    if (!has(frame, REFLECTABLE.mac_at, port.src_mac, MAC_LEN) ||
        !has(frame, REFLECTABLE.name_at, name, NAME_LEN))
        return std::nullopt;
    return reflect_for_anyone(frame);
}
