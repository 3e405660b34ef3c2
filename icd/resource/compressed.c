#include "icd/resource/compressed.h"

#include "icd/command/command_buffer.h"
#include "icd/device/device.h"
#include "icd/resource/memory_heap.h"
#include "util/tuning.h"

/* Under RLIMIT_AS, the addresses that a copy keeps for its other levels are taken from the application too. */
void compressed_set_budget(void)
{
    uint64_t heap = memory_heap_size();
    uint64_t bytes = MIN(heap / 8, (uint64_t)TUNE_DECODED_MAX_MIB << 20);
    decoded_copy_set_budget(bytes, pages_address_limit() == UINT64_MAX ? UINT64_MAX : bytes);
}

/* An image has a copy for each way in which its views can decode the blocks. */
static uint32_t list_readings(const struct device *device, const VkImageCreateInfo *info,
                              const struct format *readings[MAX_READINGS])
{
    const struct format *format = format_get(info->format);
    if (format->encoding != ENCODING_COMPRESSED)
        return 0;
    return format_list_readings(format, info->flags & VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT,
                                device->extensions.EXT_astc_decode_mode, readings);
}

uint32_t compressed_copy_count(const struct device *device, const VkImageCreateInfo *info)
{
    const struct format *readings[MAX_READINGS];
    return list_readings(device, info, readings);
}

/* Whether the blocks can be written by a shader, a render pass, the host, or through another resource. */
static bool changes_unseen(const struct image *image, const VkImageCreateInfo *info)
{
    const VkExternalMemoryImageCreateInfo *external = FIND_IN_CHAIN(info, VkExternalMemoryImageCreateInfo);
    return (image->usage & (VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT)) ||
           (image->flags & (VK_IMAGE_CREATE_ALIAS_BIT | VK_IMAGE_CREATE_SPARSE_BINDING_BIT)) ||
           image->tiling != VK_IMAGE_TILING_OPTIMAL || (external && external->handleTypes);
}

void compressed_init(const struct device *device, struct image *image, const VkImageCreateInfo *info)
{
    const struct format *readings[MAX_READINGS];
    image->copy_count = list_readings(device, info, readings);
    for (uint32_t i = 0; i < image->copy_count; i++)
        decoded_copy_init(&image->copies[i], info, readings[i], &image->layout, changes_unseen(image, info));
}

void compressed_finish(struct image *image)
{
    for (uint32_t i = 0; i < image->copy_count; i++)
        decoded_copy_finish(&image->copies[i]);
}

struct decoded_copy *compressed_copy_for(const struct image *image, const struct format *reading)
{
    assert(image->copy_count > 0);
    uint32_t i = image->copy_count - 1;
    while (i > 0 && image->copies[i].format != reading)
        i--;
    return &image->copies[i];
}

void compressed_note_write(struct device *device, struct command_buffer *commands, const struct image *image,
                           uint32_t level, struct box box)
{
    for (uint32_t i = 0; i < image->copy_count; i++) {
        if (!image->copies[i].is_allowed)
            continue;
        struct blocks_written written = {&image->copies[i], level, box};
        if (commands)
            RECORD_COMMAND(commands, BLOCKS_WRITTEN, written);
        else
            decoded_copy_update(device->pool, &written);
    }
}
