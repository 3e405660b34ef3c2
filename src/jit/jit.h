/* IR to machine code, and machine code into memory. */
#pragma once

#include "ir/ir.h"

/* Position independent, and free of addresses of this process. It is entered at its first byte. */
struct machine_code {
    const uint8_t *bytes;
    uint32_t size;
    uint32_t frame_bytes; /* that `subgroups` needs for each subgroup */
};

/* What was made on the way to the code, as text. */
struct jit_listing {
    const char *ir, *llvm, *assembly;
};

struct jit_request {
    const char *name;
    bool quick;                  /* slower code sooner, with the same results */
    struct jit_listing *listing; /* optional */
};

/* The code and the listing live in `arena`. On failure, logs why. Thread-safe. */
bool jit_compile(struct arena *arena, const struct ir_program *program, struct jit_request order,
                 struct machine_code *code);

typedef void jit_function(const void *argument);

/* NULL on failure, after a line that says why. */
jit_function *jit_load(const struct machine_code *code, const char *name);
void jit_unload(jit_function *function, uint32_t size);
