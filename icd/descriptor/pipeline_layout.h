/* VkPipelineLayout. It only holds references to its set layouts: push constants are one block for all stages. */
#pragma once

#include "icd/descriptor/set_layout.h"

struct pipeline_layout {
    struct object object;
    struct descriptor_set_layout *sets[MAX_DESCRIPTOR_SETS]; /* NULL where there is no set */
};

DEFINE_HANDLE(pipeline_layout, VkPipelineLayout)

/*
 * Gets the sets as the compiler takes them. A missing set has no bindings, and `layout` may be NULL. The bindings are
 * not copied, and last as long as the layout.
 */
void pipeline_layout_get_sets(const struct pipeline_layout *layout, struct set_layout sets[MAX_DESCRIPTOR_SETS]);
