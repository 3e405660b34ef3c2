/* What the machine offers: instruction sets, cores, a clock, and the floating-point control state. */
#pragma once

#include "util/macros.h"

enum isa { ISA_NONE, ISA_AVX2, ISA_AVX512, ISA_COUNT };

const char *isa_name(enum isa isa);

/* ISA_NONE on a CPU below x86-64-v3. */
enum isa cpu_best_isa(void);

/* The cores that this process may use, by its affinity mask and its cgroup quota. */
unsigned cpu_allowance(void);

/* CLOCK_MONOTONIC. */
uint64_t cpu_nanoseconds(void);

/* Selects round-to-nearest, no traps and, without TUFF_DEBUG=flush, denormals. Returns the state to restore. */
uint32_t cpu_enter_float_state(void);
void cpu_restore_float_state(uint32_t state);
