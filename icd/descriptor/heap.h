/* VK_EXT_descriptor_heap: descriptors in the application's own memory. */
#pragma once

#include "abi/heap_mapping.h"
#include "icd/device/object.h"

struct command_buffer;

/* Returns the number of binding mappings in the pNext chain of a shader's or a stage's create info. */
uint32_t descriptor_heap_count_mappings(const void *chain);

/* Converts those mappings. `mappings` must have room for all of them. */
void descriptor_heap_read_mappings(const void *chain, struct heap_mapping *mappings);

/* Binds the heaps that a secondary command buffer inherits. */
void descriptor_heap_inherit(struct command_buffer *commands, const VkCommandBufferInheritanceInfo *info);
