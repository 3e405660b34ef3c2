/* What the machine offers: instruction sets, cores, a clock, and the floating-point control state. */
#pragma once

#include "util/macros.h"

/* Within an architecture, each includes those before it. */
enum isa { ISA_NONE, ISA_SSE4, ISA_AVX2, ISA_AVX512, ISA_NEON, ISA_COUNT };

#ifdef __aarch64__
#define ISA_LEAST ISA_NEON
#define ISA_MOST ISA_NEON
#else
#define ISA_LEAST ISA_SSE4
#define ISA_MOST ISA_AVX512
#endif

/* What generated code may rely on. The compiler asks for a feature, and never for an instruction set by name. */
struct cpu_target {
    uint8_t isa;             /* enum isa, for the back end to select its code generator */
    uint8_t vector_lanes;    /* of 32 bits, in one register */
    bool has_mask_registers; /* conditions have registers of their own, and two vectors can be permuted as one */
    bool has_fma;            /* and conversions of half floats; else both are done in software */
    bool has_byte_dots;      /* sums of four products of bytes: VNNI beside AVX-512, or Arm's SDOT and UDOT */
};

const char *isa_name(enum isa isa);
struct cpu_target cpu_target(enum isa isa);

/* ISA_NONE on a CPU below x86-64-v2. */
enum isa cpu_best_isa(void);
bool cpu_has_isa(enum isa isa);

/* The cores that this process may use, by its affinity mask and its cgroup quota. */
unsigned cpu_allowance(void);

/* CLOCK_MONOTONIC. */
uint64_t cpu_nanoseconds(void);

/* CLOCK_MONOTONIC_RAW, which is never slewed. */
uint64_t cpu_raw_nanoseconds(void);

/* How long the calling thread has been on a core. Unlike the other clocks, this takes a system call. */
uint64_t cpu_thread_nanoseconds(void);

/* Selects round-to-nearest, no traps and, without TUFF_DEBUG=flush, denormals. Returns the state to restore. */
uint32_t cpu_enter_float_state(void);
void cpu_restore_float_state(uint32_t state);
