/* VkIndirectExecutionSetEXT: the pipelines or shader objects that generated commands can bind by their index. */
#pragma once

#include "icd/device/object.h"

#define MAX_EXECUTION_SET_ENTRIES (1U << 20)

/* An entry that was never written is VK_NULL_HANDLE. */
union execution_set_entry {
    VkPipeline pipeline;
    VkShaderEXT shader;
};

/* Entries may be written after a command is recorded, so they are read only when it runs. */
struct execution_set {
    struct object object;
    VkIndirectExecutionSetInfoTypeEXT type;
    uint32_t count;
    union execution_set_entry entries[];
};

DEFINE_HANDLE(execution_set, VkIndirectExecutionSetEXT)

static inline union execution_set_entry execution_set_read(const struct execution_set *set, uint32_t index)
{
    return index < set->count ? set->entries[index] : (union execution_set_entry){VK_NULL_HANDLE};
}
