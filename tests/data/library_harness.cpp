// Calls the C library for each line of standard input, on a Verilated core called `unit`.
// A line is a function's name and its numbers. The answer is the error, and the results.
#include <gmp.h>

#include <algorithm>
#include <cstdio>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

#include "Vtop.h"
#include "unit.h"

static Vtop* core;
static long damage_at = -1, damage_by, dead;  // the next reply's word to change; and no clock
static long ticks, pulses[2] = {-1, -1};      // the cycles in which `rst` is high

// Outputs may follow `rst`, so it is set before the host looks at them.
static void drive_reset() {
    const bool high = ticks == pulses[0] || ticks == pulses[1];
    if (core->rst != high) core->rst = high, core->eval();
}

static void tick() {
    if (dead) return;
    core->clk = 0, core->eval();
    core->clk = 1, core->eval();
    ticks++, drive_reset();
}

#ifdef UNIT_REG_MAGIC
#ifdef AXI_LITE
// A reset can swallow an access. Then the interconnect gives up, and a read gives all ones.
extern "C" uint32_t bus_access(unsigned offset, int write, uint32_t value) {
    core->s_axil_awaddr = core->s_axil_araddr = offset, core->s_axil_wdata = value;
    core->s_axil_wstrb = 15, core->s_axil_bready = core->s_axil_rready = 1;
    core->s_axil_awvalid = core->s_axil_wvalid = write, core->s_axil_arvalid = !write;
    for (int waited = 0; waited < 8; waited++) {
        const bool taken = core->s_axil_awready || core->s_axil_arready;
        const bool answered = core->s_axil_bvalid || core->s_axil_rvalid;
        value = core->s_axil_rdata;
        tick();
        if (taken) core->s_axil_awvalid = core->s_axil_wvalid = core->s_axil_arvalid = 0;
        if (answered) return value;
    }
    return ~0u;
}
#else
// An access that a reset cuts short is still offered, and so is made again.
extern "C" uint32_t bus_access(unsigned offset, int write, uint32_t value) {
    core->wb_cyc = core->wb_stb = 1, core->wb_sel = 15;
    core->wb_adr = offset / 4, core->wb_we = write, core->wb_dat_w = value;
    do tick();
    while (!core->wb_ack && !dead);
    value = dead ? 0 : core->wb_dat_r;
    tick();
    core->wb_cyc = core->wb_stb = 0;
    return value;
}
#endif
#ifndef UNIT_INPUT_PARTS  // the library that only moves words has no callbacks
static const unit_sender give = unit_bus_send;
static const unit_receiver take = unit_bus_receive;
#endif
#else
// The strictest host: it takes no word while it sends, and has no queue.
static long give(void*, const unit_word* words, size_t count, int last) {
    core->s_axis_tvalid = 1, core->s_axis_tdata = *words, core->s_axis_tlast = last && count == 1;
    const long taken = core->s_axis_tready && !dead;
    tick();
    core->s_axis_tvalid = 0;
    return taken;
}

static long take(void*, unit_word* words, size_t, int* last) {
    const long given = core->m_axis_tvalid;
    if (given) *words = core->m_axis_tdata, *last = core->m_axis_tlast;
    core->m_axis_tready = 1;
    tick();
    core->m_axis_tready = 0;
    return given;
}
#endif

#ifdef UNIT_INPUT_PARTS
#define CALLBACKS
#else
#define CALLBACKS give, meddle,
static long meddle(void* user, unit_word* words, size_t count, int* last) {
    const long got = take(user, words, count, last);
    if (damage_at >= 0 && damage_at < got) {
        if (damage_by) words[damage_at] += damage_by;
        else *last = !*last;
    }
    damage_at -= got;
    return got;
}
#endif

static std::istringstream in;
static std::ostringstream out;
static unit_device device;

template <typename T = size_t> static T one() {
    T value;
    return in >> value, value;
}

template <typename T> static std::vector<T> many(size_t count) {
    std::vector<T> values(count);
    for (T& value : values) in >> value;
    return values;
}

template <typename T> static void show(const std::vector<T>& values, size_t count = SIZE_MAX) {
    for (size_t k = 0; k < std::min(count, values.size()); k++) out << ' ' << values[k];
}

#include "calls.h"

int main() {
    Vtop top;
    core = &top;
    unsigned long patience = 50000;
    for (std::string line; std::getline(std::cin, line);) {
        in = std::istringstream(line), out = std::ostringstream();
        const auto name = one<std::string>();
        int error = 0;
        if (name == "reset") {
            dead = 0, damage_at = -1;
            pulses[0] = pulses[1] = ticks, drive_reset(), tick(), tick();
        } else if (name == "open") error = unit_open(&device, CALLBACKS nullptr, patience);
        else if (name == "patience") in >> patience;
        else if (name == "pulse") ticks = 0, in >> pulses[0] >> pulses[1], drive_reset();
        else if (name == "ticks") out << ' ' << ticks;
        else if (name == "damage") in >> damage_at >> damage_by;
        else if (name == "die") dead = 1;
        else error = call(name);
        std::cout << error << (error ? "" : out.str()) << std::endl;
    }
}
