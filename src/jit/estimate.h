/* How long LLVM will take over a program. Tiering weighs this against the time that the interpreter would take. */
#pragma once

#include "ir/ir.h"

uint64_t jit_estimate_nanoseconds(struct arena *arena, const struct ir_program *program);
