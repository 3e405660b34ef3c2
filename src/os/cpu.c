#include "os/cpu.h"

#include <sched.h>
#include <time.h>

#include "os/cgroup.h"
#include "simd/float_state.h"
#include "util/options.h"

static const struct {
    const char *name;
    struct cpu_target target;
} isas[ISA_COUNT] = {
    [ISA_NONE] = {"none", {ISA_NONE, 0, false}},
    [ISA_AVX2] = {"avx2", {ISA_AVX2, 8, false}},
    [ISA_AVX512] = {"avx512", {ISA_AVX512, 16, true}},
};

const char *isa_name(enum isa isa)
{
    return isas[isa].name;
}

struct cpu_target cpu_target(enum isa isa)
{
    return isas[isa].target;
}

enum isa cpu_best_isa(void)
{
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2"))
        return ISA_NONE;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512cd"))
        return ISA_AVX512;
    return ISA_AVX2;
}

unsigned cpu_allowance(void)
{
    cpu_set_t cores[8];
    unsigned count = sched_getaffinity(0, sizeof cores, cores) == 0 ? CPU_COUNT_S(sizeof cores, cores) : 1;
    unsigned quota = cgroup_quota("");
    return MIN(count, quota);
}

static uint64_t read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

uint64_t cpu_nanoseconds(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

uint64_t cpu_raw_nanoseconds(void)
{
    return read_clock(CLOCK_MONOTONIC_RAW);
}

uint32_t cpu_enter_float_state(void)
{
    uint32_t state = simd_get_float_state();
    simd_set_float_state(simd_plain_float_state(debug_enabled(DEBUG_FLUSH)));
    return state;
}

void cpu_restore_float_state(uint32_t state)
{
    simd_set_float_state(state);
}
