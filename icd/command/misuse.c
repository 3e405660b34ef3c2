/* Checks the arguments of commands against their resources, and reports what does not fit. */
#include "icd/command/misuse.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "icd/command/command_buffer.h"

struct reported_misuse {
    const struct reported_misuse *next;
    const char *name, *format;
};

/* A program that makes a mistake in one draw tends to make it in thousands. */
static bool is_first_report(struct api_call call, const char *format)
{
    if (!call.commands)
        return true;
    if (call.commands->is_quiet)
        return false;
    for (const struct reported_misuse *old = call.commands->reported; old; old = old->next)
        if (old->format == format && strcmp(old->name, call.name) == 0)
            return false;
    struct reported_misuse *report = command_buffer_alloc(call.commands, sizeof *report);
    if (report) {
        *report = (struct reported_misuse){call.commands->reported, call.name, format};
        call.commands->reported = report;
    }
    return true;
}

bool misuse_report(struct api_call call, const char *format, ...)
{
    if (!is_first_report(call, format))
        return false;
    char reason[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    log_line("%s: %s", call.name, reason);
    return false;
}

struct span misuse_check_range(struct api_call call, VkBuffer handle, uint64_t offset, uint64_t size)
{
    const struct buffer *buffer = buffer_from_handle(handle);
    if (!buffer)
        misuse_report(call, "a buffer is VK_NULL_HANDLE");
    else if (!buffer->bytes)
        misuse_report(call, "%s has no memory bound", object_name(&buffer->object, "a buffer"));
    else if (offset > buffer->size || (size != VK_WHOLE_SIZE && size > buffer->size - offset))
        misuse_report(call, "%" PRIu64 " bytes at offset %" PRIu64 " reach past the end of %s of %" PRIu64 " bytes",
                      size == VK_WHOLE_SIZE ? 0 : size, offset, object_name(&buffer->object, "a buffer"), buffer->size);
    else
        return buffer_span(handle, offset, size);
    return (struct span){0};
}

struct span misuse_check_addresses(struct api_call call, VkDeviceAddressRangeKHR range, uint64_t least_size)
{
    if (!range.address)
        misuse_report(call, "a range is at address 0");
    else if (range.size < least_size)
        misuse_report(call, "%" PRIu64 " bytes do not fit in a range of %" PRIu64, least_size, range.size);
    else if (range.size > UINT64_MAX - range.address)
        misuse_report(call, "a range of %" PRIu64 " bytes reaches past the last address", range.size);
    else
        return span_of_addresses(range.address, range.size);
    return (struct span){0};
}

static VkImageAspectFlags aspects_and_planes(const struct format *format)
{
    VkImageAspectFlags planes = (VkImageAspectFlags)low_bits(format->plane_count) * VK_IMAGE_ASPECT_PLANE_0_BIT;
    return format->aspects | (format->aspects == VK_IMAGE_ASPECT_COLOR_BIT ? planes : 0);
}

/* A count of UINT32_MAX is VK_REMAINING_MIP_LEVELS or VK_REMAINING_ARRAY_LAYERS. */
static bool run_fits(uint32_t first, uint32_t count, uint32_t total)
{
    return first < total && (count == UINT32_MAX || count <= total - first);
}

bool misuse_check_subresources(struct api_call call, const struct image *image, const VkImageSubresourceRange *range)
{
    if (!image)
        return misuse_report(call, "an image is VK_NULL_HANDLE");
    const char *name = object_name(&image->object, "an image");
    if (!image_is_bound(image))
        return misuse_report(call, "%s has no memory bound", name);
    if (!run_fits(range->baseMipLevel, range->levelCount, image->layout.level_count))
        return misuse_report(call, "the mip levels from %u on reach past the %u of %s", range->baseMipLevel,
                             image->layout.level_count, name);

    /* The layers of a 3D image are ignored or, in a barrier, stand for depth slices. */
    if (image->type != VK_IMAGE_TYPE_3D && !run_fits(range->baseArrayLayer, range->layerCount, image->layer_count))
        return misuse_report(call, "the array layers from %u on reach past the %u of %s", range->baseArrayLayer,
                             image->layer_count, name);
    return true;
}

bool misuse_check_layers(struct api_call call, const struct image *image, const VkImageSubresourceLayers *layers)
{
    VkImageSubresourceRange range = {layers->aspectMask, layers->mipLevel, 1, layers->baseArrayLayer,
                                     layers->layerCount};
    if (!misuse_check_subresources(call, image, &range))
        return false;
    return (layers->aspectMask && !(layers->aspectMask & ~aspects_and_planes(image->layout.format))) ||
           misuse_report(call, "the format %s does not have the aspects %#x", image->layout.format->name,
                         layers->aspectMask);
}

static bool axis_fits(int32_t offset, uint32_t extent, uint64_t size)
{
    return offset >= 0 && (uint64_t)offset + extent <= size;
}

bool misuse_check_box(struct api_call call, const struct surface *level, struct box blocks)
{
    const struct format *format = level->format;
    if (axis_fits(blocks.offset.x, blocks.extent.width, divide_up(level->width, format->block_width)) &&
        axis_fits(blocks.offset.y, blocks.extent.height, divide_up(level->height, format->block_height)) &&
        axis_fits(blocks.offset.z, blocks.extent.depth, level->slices))
        return true;
    return misuse_report(call,
                         "a region of %u x %u x %u at (%" PRId64 ", %" PRId64 ", %d) reaches outside a mip level of "
                         "%u x %u x %u",
                         blocks.extent.width * format->block_width, blocks.extent.height * format->block_height,
                         blocks.extent.depth, (int64_t)blocks.offset.x * format->block_width,
                         (int64_t)blocks.offset.y * format->block_height, blocks.offset.z, level->width, level->height,
                         level->slices);
}
