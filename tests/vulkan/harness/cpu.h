/* What the tests know of the CPU that they run on. */
#pragma once

#ifdef __aarch64__
#define IS_X86 0
#define CPU_HAS(x86_feature) 0
#else
#define IS_X86 1
#define CPU_HAS(x86_feature) __builtin_cpu_supports(x86_feature)
#endif
