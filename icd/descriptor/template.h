/* VkDescriptorUpdateTemplate: a copy of the application's entries, which are interpreted at each update. */
#pragma once

#include "icd/descriptor/set.h"

struct descriptor_template {
    struct object object;
    VkPipelineBindPoint bind_point; /* for push descriptors */
    uint32_t entry_count;
    VkDescriptorUpdateTemplateEntry entries[];
};

DEFINE_HANDLE(descriptor_template, VkDescriptorUpdateTemplate)

void descriptor_template_apply(const struct descriptor_template *template, const struct set_contents *contents,
                               const void *data);
