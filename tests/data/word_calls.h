// The harness's calls of the library that moves a unit's words. A word is given as its parts.
static std::vector<unit_input> packet() {
    std::vector<unit_input> words(one());
    for (unit_input& word : words)
        for (uint32_t& part : word.parts) in >> part;
    return words;
}

static int call(const std::string& name) {
    std::vector<unit_output> reply(name == "send" ? 0 : one());
    const auto words = packet();
    int last = 0;
    long count;
    if (name == "send") {
        count = unit_send(&device, words.data(), words.size(), one<int>());
        return out << ' ' << count, std::min(count, 0l);
    }
    if (name == "receive") {
        count = unit_receive(&device, reply.data(), reply.size(), &last);
        out << ' ' << last;
    } else {
        count = unit_exchange(&device, words.data(), words.size(), reply.data(), reply.size());
    }
    for (long k = 0; k < count; k++)
        for (uint32_t part : reply[k].parts) out << ' ' << part;
    return std::min(count, 0l);
}
