/* The x86 feature bits, and the instruction sets that they add up to. */
#pragma once

#include "os/cpu.h"

/* The registers that matter, by CPUID leaf. */
struct cpuid_features {
    uint32_t leaf_1_ecx, leaf_7_ebx, leaf_80000001_ecx;
    uint32_t xcr0; /* the registers that the kernel saves */
    bool has_vnni; /* which no instruction set requires */
};

struct cpuid_features cpuid_read(void);

/* The best instruction set of which no part is missing. */
enum isa cpuid_best_isa(struct cpuid_features features);
