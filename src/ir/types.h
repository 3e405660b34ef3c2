/* The part of validation that looks at one instruction. */
#pragma once

#include "ir/ir.h"

/* Returns NULL if the instruction's widths agree, or else a message that says what is wrong. */
const char *ir_check_types(const struct ir_program *program, const struct ir_instr *instr);
