/* The interface between the driver and the library that holds LLVM and SPIRV-Tools. */
#pragma once

#include "ir/divergence.h"
#include "os/cpu.h"

#define BACKEND_LIBRARY "libtuff_llvm.so"
#define BACKEND_SYMBOL "tuff_backend"

struct backend_request {
    struct fallible_arena *memory; /* for the results */
    const struct ir_program *program;
    const struct ir_divergence *lanes;
    struct cpu_target target;
    bool quick, wants_llvm_text, wants_assembly;
};

struct backend_result {
    const uint8_t *object; /* a relocatable ELF file that starts with the function; NULL on failure */
    size_t object_size;
    uint32_t frame_bytes; /* that `subgroups` needs for each subgroup */
    const char *llvm_text, *assembly, *error;
};

/* What SPIRV-Tools says of a module. */
struct spirv_report {
    const char *text;  /* the disassembly, or the validator's finding; NULL if there is none */
    const char *error; /* why the module could not be read, if so. The library may simply be older than it. */
};

typedef struct spirv_report spirv_tool(struct fallible_arena *memory, const uint32_t *words, size_t word_count);

/*
 * The library's one export. No function jumps out of it. Each arena must have been allocated from already, so that it
 * keeps to the driver's heap and not to the library's copy.
 */
struct backend {
    struct backend_result (*compile)(const struct backend_request *request);
    spirv_tool *disassemble, *validate;
};

/* The library's parts. */
struct backend_result llvm_compile(const struct backend_request *request);
spirv_tool spirv_tools_disassemble, spirv_tools_validate;
