/* The door between the driver and the library that holds LLVM. */
#pragma once

#include "ir/divergence.h"
#include "os/cpu.h"

#define BACKEND_LIBRARY "libtuff_llvm.so"
#define BACKEND_ENTRY "tuff_backend_compile"

struct backend_request {
    struct arena *arena; /* for the results */
    const struct ir_program *program;
    const struct ir_divergence *lanes;
    enum isa isa;
    bool quick, wants_llvm_text, wants_assembly;
};

struct backend_result {
    const uint8_t *object; /* a relocatable ELF file with one function; NULL on failure */
    size_t object_size;
    uint32_t frame_bytes; /* that `subgroups` needs for each subgroup */
    const char *llvm_text, *assembly, *error;
};

typedef struct backend_result backend_compile(const struct backend_request *request);

/* The only way to call it. */
struct backend_result jit_call_backend(backend_compile *backend, const struct backend_request *request);
