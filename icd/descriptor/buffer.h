/* VK_EXT_descriptor_buffer: sets that the application writes into its own buffers. */
#pragma once

#include "icd/resource/buffer.h"

#define MAX_DESCRIPTOR_BUFFERS 8 /* that are bound at once: one for each set */
#define DESCRIPTOR_BUFFER_ALIGNMENT 16

struct device;

/* Whether a buffer is created for descriptors. */
bool descriptor_buffer_is_wanted(const VkBufferCreateInfo *info);

/*
 * A descriptor buffer is bound by its address alone, so the device lists those that have memory in order to find their
 * ends. Listing ignores a buffer that is listed already, and unlisting one that is not.
 */
void descriptor_buffer_list(struct device *device, struct buffer *buffer);
void descriptor_buffer_unlist(struct device *device, struct buffer *buffer);

/* Returns what is left of a descriptor buffer from an address on, or an empty span if none holds that address. */
struct span descriptor_buffer_find(struct device *device, VkDeviceAddress address);
