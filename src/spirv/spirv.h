/* SPIR-V to IR. Calls are inlined, composites split into scalars, and descriptors turned into addresses. */
#pragma once

#include "abi/heap_mapping.h"
#include "abi/set_layout.h"
#include "ir/shader.h"

struct spirv_source {
    const uint32_t *words;
    size_t word_count;
    enum stage stage;
    const char *entry_point;
    const VkSpecializationInfo *specialization; /* optional */
    const struct set_layout *sets;              /* MAX_DESCRIPTOR_SETS of them */
    struct heap_mappings mappings;              /* these come before the sets */
    bool view_is_device_index;
    const char *name; /* the module's debug name, or NULL */
};

/* What spirv_translate() passes to the arena's `on_failure`, after a line that says what is wrong with the module. */
#define SPIRV_REJECTED 3

/* The shader lives in `arena` and is not yet optimised. */
struct shader_ir spirv_translate(struct arena *arena, const struct spirv_source *source);

/* Prints what SPIRV-Tools finds wrong with the module. */
void spirv_validate(const struct spirv_source *source);

const char *stage_name(enum stage stage);

/* The module as text, for diagnostics. */
char *spirv_print(struct arena *arena, const uint32_t *words, size_t word_count);
