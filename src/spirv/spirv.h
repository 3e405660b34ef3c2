/* SPIR-V to IR. Calls are inlined, composites split into scalars, and descriptors turned into addresses. */
#pragma once

#include "abi/heap_mapping.h"
#include "abi/set_layout.h"
#include "ir/shader.h"
#include "util/compile_options.h"

struct spirv_source {
    const uint32_t *words;
    size_t word_count;
    enum stage stage;
    const char *entry_point;
    const VkSpecializationInfo *specialization; /* optional */
    const struct set_layout *sets;              /* MAX_DESCRIPTOR_SETS of them */
    struct heap_mappings mappings;              /* a mapping takes precedence over the sets */
    uint32_t subgroup_size;                     /* 0 stands for SUBGROUP_SIZE */
    bool view_is_device_index;
    bool callees_may_abort; /* in a ray pipeline, where a loop may wait for what the aborted shader never wrote */
    const char *name;       /* the module's debug name, or NULL */
};

/*
 * Translates one entry point. The shader lives in `arena` and is not yet optimised. If the module is bad, this logs the
 * reason and fails the arena with ARENA_BAD_INPUT.
 */
struct shader_ir spirv_translate(struct arena *arena, const struct compile_options *options,
                                 const struct spirv_source *source);
