/* VK_EXT_descriptor_heap: descriptors in the application's own memory. */
#pragma once

#include "abi/heap_mapping.h"
#include "icd/device/object.h"

struct command_buffer;

/* How many mappings a chain of a shader's or stage's create info holds. */
uint32_t count_heap_mappings(const void *chain);
void read_heap_mappings(const void *chain, struct heap_mapping *mappings);

void inherit_heaps(struct command_buffer *commands, const VkCommandBufferInheritanceInfo *info);
