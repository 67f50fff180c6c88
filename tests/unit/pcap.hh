// Reads captures of real devices. They are not ours to ship, so they may be absent.
#ifndef TESTS_UNIT_PCAP_HH
#define TESTS_UNIT_PCAP_HH

#include <cstdint>
#include <string>
#include <vector>

struct Packet {
    int64_t time_us; // Since the first.
    std::vector<uint8_t> bytes;
};

// The file's path is the variable's value and then 'suffix'. Empty if there is no such file.
std::vector<Packet> read_pcap(const char *variable, const std::string &suffix = "");

#endif
