#include "tests/unit/pcap.hh"

#include <cstdlib>
#include <fstream>
#include <iterator>

std::vector<Packet> read_pcap(const char *variable, const std::string &suffix)
{
    constexpr size_t FILE_HEADER = 24, RECORD_HEADER = 16;
    const char *start = getenv(variable);
    std::ifstream file(start ? start + suffix : "", std::ios::binary);
    const std::vector<uint8_t> pcap(std::istreambuf_iterator<char>(file), {});
    std::vector<Packet> packets;

    auto number = [&](size_t at) {
        return int64_t{pcap.at(at + 3)} << 24 | pcap[at + 2] << 16 | pcap[at + 1] << 8 | pcap[at];
    };
    auto time_us = [&](size_t at) { return number(at) * 1000000 + number(at + 4); };

    for (size_t at = FILE_HEADER; at < pcap.size();) {
        size_t end = at + RECORD_HEADER + number(at + 8);

        packets.push_back({time_us(at) - time_us(FILE_HEADER),
                           {&pcap.at(at + RECORD_HEADER), &pcap.at(end - 1) + 1}});
        at = end;
    }
    return packets;
}
