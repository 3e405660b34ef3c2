/*
 * Checks for the invalid usage that would make a command reach outside its resources. They run as the command is
 * recorded. A check that fails says why in one line and returns false or NULL, and its caller drops the command.
 */
#pragma once

#include "icd/resource/buffer.h"
#include "icd/resource/image.h"

struct command_buffer;

struct api_call {
    struct command_buffer *commands; /* NULL for a call that does its work on the host */
    const char *name;
};

/* A range at address 0 is empty. */
static inline struct span span_of_addresses(VkDeviceAddress address, uint64_t size)
{
    return (struct span){host_address(address), address ? size : 0};
}

#define API_CALL(handle, name) ((struct api_call){command_buffer_from_handle(handle), name})

/* Logs a line and returns false. A recording reports each kind of mistake once for each command's name. */
bool misuse_report(struct api_call call, const char *format, ...) PRINTF_LIKE(2);

/* Returns a range that must lie wholly inside a buffer with memory, or an empty span. `size` may be VK_WHOLE_SIZE. */
struct span misuse_check_range(struct api_call call, VkBuffer handle, uint64_t offset, uint64_t size);

/* Returns the range, or an empty span if it is at address 0 or has fewer than `least_size` bytes. */
struct span misuse_check_addresses(struct api_call call, VkDeviceAddressRangeKHR range, uint64_t least_size);

/* Checks that the image has memory, and has these aspects, this level and these layers. */
bool misuse_check_layers(struct api_call call, const struct image *image, const VkImageSubresourceLayers *layers);
bool misuse_check_subresources(struct api_call call, const struct image *image, const VkImageSubresourceRange *range);

/* Checks a box, in blocks, against the size of a mip level. */
bool misuse_check_box(struct api_call call, const struct surface *level, struct box blocks);
