/* IR to machine code, and machine code into memory. */
#pragma once

#include "ir/ir.h"
#include "util/compile_options.h"

/* Position independent, and free of addresses of this process. It is entered at its first byte. */
struct machine_code {
    const uint8_t *bytes;
    uint32_t size;
    uint32_t frame_bytes;     /* that `subgroups` needs for each subgroup */
    uint32_t eh_frame_offset; /* the unwind table runs from here to the end */
};

/* What was made on the way to the code, as text. */
struct jit_listing {
    const char *llvm, *assembly; /* NULL unless asked for */
};

struct jit_request {
    const struct compile_options *options;
    const char *name;
    bool quick; /* slower code sooner, with the same results */
    bool wants_llvm_text, wants_assembly;
};

/* The code and the listing live in `arena`. On failure, logs why. Thread-safe. */
bool jit_compile(struct arena *arena, const struct ir_program *program, const struct jit_request *request,
                 struct machine_code *code, struct jit_listing *listing);

typedef void jit_function(const void *argument);

/* NULL on failure, after a line that says why. */
jit_function *jit_load(const struct machine_code *code, const char *name);

/* False once the system has refused to make memory executable, after which a compile would be wasted. */
bool jit_can_load(void);

void jit_unload(jit_function *function, uint32_t size);

/* Adds loaded code to the map in which perf looks for the names of generated functions. */
void jit_name_for_perf(const struct machine_code *loaded, const char *name);
