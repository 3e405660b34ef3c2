/*
 * The instant back end. It runs a program at once, to the same bits as its machine code, and about ten times slower.
 *
 * One call can be arbitrarily long, so the interpreter keeps a clock and looks at it on the back edge of every loop.
 * Once a call has cost as much as a compile would, it hands the rest of a loop over to machine code that works on the
 * interpreter's own registers. That is on-stack replacement, and src/interpreter/outline.c makes the loop's program.
 */
#pragma once

#include "ir/ir.h"

struct bytecode;

/* Machine code for a program from interpreter_outline_loop(). */
struct loop_code {
    void (*function)(const void *argument); /* NULL: there is none, or none yet */
    uint32_t frame_bytes;                   /* for each subgroup */
};

/* Gives the machine code of a loop, compiling it if need be. `loop` is its value in the bytecode's program. */
typedef struct loop_code loop_compiler(void *context, ir_value loop);

struct bytecode_options {
    uint64_t call_budget; /* the nanoseconds after which a call hands loops over; 0 for never */
    loop_compiler *compile_loop;
    void *context;
};

/* The bytecode lives in `keeper`. The program may be up to one subgroup wide. */
const struct bytecode *bytecode_create(struct arena *keeper, struct arena *scratch, const struct ir_program *program,
                                       const struct bytecode_options *options);

struct interpreter_result {
    uint64_t nanoseconds; /* estimated from the steps that ran, so that it does not vary with the machine's load */
    bool is_out_of_memory;
};

/* Only for threads from thread_start(), because the registers may take megabytes of stack. */
struct interpreter_result interpreter_run(const struct bytecode *bytecode, const void *argument);

/* A program that runs one of `program`'s loops to its end, from the state that the interpreter has on its back edge. */
struct ir_program interpreter_outline_loop(struct arena *arena, const struct ir_program *program, ir_value loop);
