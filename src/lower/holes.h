/* Generated code that looks for holes (util/holes.h). `arguments` is the thread's struct routine_arguments. */
#pragma once

#include "ir/rewrite.h"
#include "util/holes.h"

/* Any address may be tested, once the process has a map of holes. */
ir_value lower_is_hole(struct ir_builder *b, ir_value arguments, ir_value address);

/* Whether the instruction writes to a buffer of the application. */
static inline bool lower_writes_buffer(const struct ir_instr *instr)
{
    return (instr->op == IR_STORE || instr->op == IR_ATOMIC) && !(ir_access_of(instr).flags & IR_ACCESS_OWNED);
}

/* Copies such an instruction so that it leaves holes out. An atomic in a hole gives 0. */
void lower_guarded_write(struct ir_rewrite *rewrite, ir_value write, ir_value arguments);
