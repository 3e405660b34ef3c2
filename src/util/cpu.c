#include "util/cpu.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <xmmintrin.h>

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

/* Reads up to two numbers from the start of a file; what is missing or not a number becomes 0. */
static void read_numbers(const char *path, long numbers[2])
{
    char text[64] = "";
    FILE *file = fopen(path, "re");
    if (file) {
        if (!fgets(text, sizeof text, file))
            text[0] = '\0';
        fclose(file);
    }
    char *rest;
    numbers[0] = strtol(text, &rest, 10);
    numbers[1] = strtol(rest, NULL, 10);
}

static unsigned cgroup_quota(void)
{
    long limit[2];
    read_numbers("/sys/fs/cgroup/cpu.max", limit);
    if (limit[0] <= 0) {
        long period[2];
        read_numbers("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", limit);
        read_numbers("/sys/fs/cgroup/cpu/cpu.cfs_period_us", period);
        limit[1] = period[0];
    }
    return limit[0] > 0 && limit[1] > 0 ? (unsigned)divide_up(limit[0], limit[1]) : UINT_MAX;
}

unsigned cpu_allowance(void)
{
    cpu_set_t cores;
    unsigned count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    unsigned quota = cgroup_quota();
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
    _mm_setcsr(_MM_MASK_MASK);
    return state;
}

void cpu_restore_float_state(uint32_t state)
{
    _mm_setcsr(state);
}
