/* VK_EXT_descriptor_heap: descriptors in the application's own memory. */
#pragma once

#include "abi/heap_mapping.h"
#include "icd/device/object.h"

struct command_buffer;

/* How many mappings a chain of a shader's or stage's create info holds. */
uint32_t descriptor_heap_count_mappings(const void *chain);
void descriptor_heap_read_mappings(const void *chain, struct heap_mapping *mappings);

void descriptor_heap_inherit(struct command_buffer *commands, const VkCommandBufferInheritanceInfo *info);
