#include "os/cpu.h"

#include <sys/auxv.h>
#include <time.h>

#include "os/affinity.h"
#include "os/cgroup.h"
#include "os/cpuid.h"
#include "simd/float_state.h"
#include "util/options.h"

static const struct {
    const char *name;
    struct cpu_target target;
} isas[ISA_COUNT] = {
    [ISA_NONE] = {"none", {.isa = ISA_NONE}},
    [ISA_SSE4] = {"sse4", {ISA_SSE4, .vector_lanes = 4}},
    [ISA_AVX2] = {"avx2", {ISA_AVX2, .vector_lanes = 8, .has_fma = true}},
    [ISA_AVX512] = {"avx512", {ISA_AVX512, .vector_lanes = 16, .has_mask_registers = true, .has_fma = true}},
    [ISA_NEON] = {"neon", {ISA_NEON, .vector_lanes = 4, .has_fma = true}},
};

const char *isa_name(enum isa isa)
{
    return isas[isa].name;
}

struct cpu_target cpu_target(enum isa isa)
{
    struct cpu_target target = isas[isa].target;
#ifdef __aarch64__
    target.has_byte_dots = isa == ISA_NEON && getauxval(AT_HWCAP) & HWCAP_ASIMDDP;
#else
    target.has_byte_dots = isa == ISA_AVX512 && cpuid_read().has_vnni;
#endif
    return target;
}

enum isa cpu_best_isa(void)
{
#ifdef __aarch64__
    return ISA_NEON;
#else
    return cpuid_best_isa(cpuid_read());
#endif
}

bool cpu_has_isa(enum isa isa)
{
    return isa >= ISA_LEAST && isa <= cpu_best_isa();
}

unsigned cpu_allowance(void)
{
    struct affinity affinity = affinity_of_process();
    unsigned count = CPU_COUNT_S(sizeof affinity.cores, affinity.cores);
    unsigned quota = cgroup_quota("");
    return CLAMP(count, 1, quota);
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

uint64_t cpu_thread_nanoseconds(void)
{
    return read_clock(CLOCK_THREAD_CPUTIME_ID);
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
