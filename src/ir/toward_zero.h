/* Float operations that round toward zero, made of the IR's own, which round to nearest. */
#pragma once

#include "ir/builder.h"

/* Emits the instruction so that it rounds toward zero. Returns IR_NONE, and emits nothing, if it never rounds. */
ir_value ir_emit_toward_zero(struct ir_builder *b, const struct ir_instr *instr);
