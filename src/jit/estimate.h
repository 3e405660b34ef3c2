/* How long LLVM will take over a program. Tiering weighs this against the time that the interpreter would take. */
#pragma once

#include "ir/divergence.h"

struct jit_estimate {
    uint64_t nanoseconds;
    bool must_be_quick; /* the optimising code generator would take far more than linear time */
};

struct jit_estimate jit_estimate(struct arena *arena, const struct ir_program *program,
                                 const struct ir_divergence *lanes);

/* Whether this is a load whose offsets can only be told at run time to be consecutive or equal. */
static inline bool jit_wants_probe(const struct ir_divergence *lanes, const struct ir_instr *instr)
{
    if (instr->op != IR_LOAD || !(ir_access_of(instr).flags & IR_ACCESS_PROBE))
        return false;
    struct ir_divergence offset = lanes[instr->sources[IR_OFFSET]];
    return !ir_is_uniform(offset) && !(offset.kind == IR_LANES_LINEAR && offset.stride > 0);
}
