/* How long LLVM will take over a program. Tiering weighs this against the time that the interpreter would take. */
#pragma once

#include "ir/divergence.h"

struct jit_estimate {
    uint64_t nanoseconds;
    bool must_be_quick; /* the optimising code generator would take far more than linear time */
};

struct jit_estimate jit_estimate(struct arena *arena, const struct ir_program *program,
                                 const struct ir_divergence *lanes);
