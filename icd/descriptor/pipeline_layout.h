/* VkPipelineLayout. */
#pragma once

#include "icd/descriptor/set_layout.h"

struct pipeline_layout {
    struct object object;
    struct descriptor_set_layout *sets[MAX_DESCRIPTOR_SETS]; /* NULL: absent */
};

DEFINE_HANDLE(pipeline_layout, VkPipelineLayout)

/* An absent set, like each set of a NULL layout, has no bindings. The bindings last as long as the layout. */
void pipeline_layout_get_sets(const struct pipeline_layout *layout, struct set_layout sets[MAX_DESCRIPTOR_SETS]);
