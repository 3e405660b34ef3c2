/*
 * A program's or routine's code. Unless a cache has machine code for it, it is interpreted at first, and compiled when
 * interpreting has cost about as much as compiling will. Most code in a test suite never gets that far.
 */
#pragma once

#include "abi/program.h"
#include "interpreter/interpreter.h"
#include "ir/shader.h"
#include "jit/jit.h"
#include "util/map.h"

struct code;
struct compile_request;
struct compiler;

/* What dumps, messages and profiles call a piece of code. */
struct label {
    char text[96];
};

struct code_source {
    struct ir_program (*lower)(struct arena *arena, const struct code *code);
    struct label (*label)(const struct code *code);
};

struct code {
    struct entry_point entry_point;
    struct compiler *compiler;
    const struct code_source *source;
    struct hash name;
    bool is_quick;      /* compiled with little effort */
    unsigned subgroups; /* that can be under way at once */

    uint32_t frame_bytes; /* enough for a subgroup, now and after a compile */
    struct machine_code machine_code;
    struct fallible_arena memory; /* of the bytecode */
    const struct bytecode *bytecode;
    _Atomic int64_t steps_left;
};

/* The members up to `subgroups` must be set. Makes the runner ready. */
VkResult code_prepare(struct code *code, const struct compile_request *request, bool may_interpret);

/* Adds the machine code to the request's cache, compiling it if need be, or reports that it is there. */
VkResult code_offer(struct code *code, enum stage stage, struct compile_request *request);

struct code_listing {
    const char *ir;
    struct jit_listing backend;
};

/* Compiles once more, for the listing alone. */
VkResult code_list(struct arena *arena, const struct code *code, struct code_listing *listing);

void code_finish(struct code *code);
