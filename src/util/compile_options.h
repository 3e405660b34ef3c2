/*
 * Everything besides a shader and its key that can change generated code. It is handed down through the compiler, where
 * nothing reads the environment, and is part of every cache key. It is hashed as bytes, so it has no padding.
 */
#pragma once

#include "os/cpu.h"

struct compile_options {
    struct cpu_target target;
    bool always_wide;       /* run whole subgroups even where they take two registers */
    bool checks_bounds;     /* report accesses that are out of bounds */
    bool flushes_denormals; /* the passes fold constants in the same floating-point state as the code runs in */
    bool loops_can_stop;    /* each loop of a shader looks at the device's stop signal */
    bool always_quick;      /* spend little effort in the back end */
    bool validates_ir;      /* after every pass */
};

_Static_assert(_Alignof(struct compile_options) == 1, "the options have no padding");
