/* The instant back end. It runs a program at once, to the same bits as its machine code, about ten times slower. */
#pragma once

#include "ir/ir.h"

struct bytecode;

/* The bytecode lives in `keeper`. NULL if the registers of `subgroups` subgroups would not fit on a thread's stack. */
const struct bytecode *bytecode_create(struct arena *keeper, struct arena *scratch, const struct ir_program *program,
                                       unsigned subgroups);

/* Returns how many instructions it has run. Only for threads from thread_start(). */
uint64_t interpreter_run(const struct bytecode *bytecode, const void *argument);
