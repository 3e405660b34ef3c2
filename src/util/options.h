/* The TUFF_* environment variables. Nothing else in the driver reads the environment. */
#pragma once

#include <limits.h>

#include "util/compile_options.h"

#define MAX_THREADS 256

#define DEBUG_FLAGS(FLAG)                                                       \
    FLAG(BOUNDS, "bounds", "report shader accesses that are out of bounds")     \
    FLAG(POISON, "poison", "fill undefined contents with a loud pattern")       \
    FLAG(FLUSH, "flush", "flush denormal results to zero, as most GPUs do")     \
    FLAG(VALIDATE, "validate", "check each shader with SPIRV-Tools")            \
    FLAG(SPIRV, "spirv", "print each shader's SPIR-V")                          \
    FLAG(IR, "ir", "print each program's IR as the back end receives it")       \
    FLAG(LLVM, "llvm", "print each program's LLVM IR")                          \
    FLAG(ASM, "asm", "print each program's assembly")                           \
    FLAG(PERF, "perf", "name generated code for perf, in /tmp/perf-PID.map")    \
    FLAG(TIME, "time", "print how long each compile takes")                     \
    FLAG(CHECK, "check", "validate the IR after every pass")                    \
    FLAG(WIDE, "wide", "run all 16 lanes at once on AVX2 too, as AVX-512 does") \
    FLAG(COMPILE, "compile", "compile every program before its first run")      \
    FLAG(INTERPRET, "interpret", "interpret programs however much they run")    \
    FLAG(HAND_OVER, "handover", "hand every interpreted loop to machine code")  \
    FLAG(QUICK, "quick", "compile everything as DISABLE_OPTIMIZATION does")     \
    FLAG(HOT, "hot", "inline sampling at the first draw, however little has run")

enum debug_flag {
#define FLAG(id, name, help) DEBUG_##id,
    DEBUG_FLAGS(FLAG)
#undef FLAG
};

struct frame_range {
    uint64_t first, last;
};

struct options {
    unsigned threads;
    enum isa isa;           /* ISA_NONE: this CPU cannot run the driver */
    uint32_t subgroup_size; /* the only one that the device is to have; 0: all */
    uint32_t debug;
    char cache_directory[PATH_MAX]; /* absolute; empty: no cache on disk */
    uint64_t cache_bytes;
    char capture_directory[PATH_MAX]; /* absolute; empty: no frame is captured */
    struct frame_range capture_frames;
    unsigned refresh_rate; /* in hertz; 0: presents are not paced */
    uint8_t conformance_version[4];
    char trace_path[PATH_MAX];      /* absolute; empty: no trace */
    uint64_t timeout_nanoseconds;   /* 0: none */
    struct compile_options compile; /* what the above mean for generated code */
};

/* Read at the first call. A bad value gets a line that names the valid ones, and the default. */
const struct options *options_get(void);

/* The `isa` that the options will have. It reads no other variable, and complains of nothing. */
enum isa options_find_isa(void);

static inline bool debug_enabled(enum debug_flag flag)
{
    return options_get()->debug >> flag & 1;
}
