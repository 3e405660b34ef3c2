#include "os/cpu.h"

#include <sched.h>
#include <time.h>
#include <xmmintrin.h>

#include "os/cgroup.h"
#include "util/options.h"

const char *isa_name(enum isa isa)
{
    static const char *const names[ISA_COUNT] = {"none", "avx2", "avx512"};
    return names[isa];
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

uint64_t cpu_nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

uint32_t cpu_enter_float_state(void)
{
    uint32_t state = _mm_getcsr();
    _mm_setcsr(_MM_MASK_MASK | (debug_enabled(DEBUG_FLUSH) ? _MM_FLUSH_ZERO_ON : 0));
    return state;
}

void cpu_restore_float_state(uint32_t state)
{
    _mm_setcsr(state);
}
