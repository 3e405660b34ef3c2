/* The part of validation that looks at one instruction. */
#pragma once

#include "ir/ir.h"

/* NULL, or what is wrong. */
const char *ir_check_types(const struct ir_program *program, const struct ir_instr *instr);
