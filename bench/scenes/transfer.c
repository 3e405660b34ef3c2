/* Streams a texture in, builds its mip chain, lays the levels out on a cleared sheet, and reads that back. */
#include "scene.h"

#define SIZE 2048

static struct buffer upload;
static struct image texture, sheet;
static struct buffer read_back;

static const struct image *create(void)
{
    upload = buffer_create(sizeof(uint32_t[SIZE][SIZE]), NULL);
    uint32_t(*rows)[SIZE] = upload.data;
    for (int y = 0; y < SIZE; y++)
        for (int x = 0; x < SIZE; x++)
            rows[y][x] = pack_unorm8(rainbow(portable_hypot((float)x, (float)y) / 700) * ((x ^ y) & 64 ? 1.0f : 0.6f));
    texture = image_create((struct image){VK_FORMAT_R8G8B8A8_UNORM, SIZE, SIZE, .levels = full_mip_chain(SIZE, SIZE),
                                          .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    sheet = image_create((struct image){.format = texture.format, .width = SIZE + SIZE / 2, .height = SIZE});
    read_back = buffer_create(sizeof(uint32_t) * sheet.width * sheet.height, NULL);
    return NULL;
}

/* Level 0 goes on the left, and the others in a column on the right. */
static void copy_levels_to_sheet(VkCommandBuffer commands)
{
    for (uint32_t level = 0; level < texture.levels; level++) {
        VkBufferImageCopy whole = image_level_region(&texture, level);
        VkImageCopy copy = {
            .srcSubresource = whole.imageSubresource,
            .dstSubresource = image_level_region(&sheet, 0).imageSubresource,
            .dstOffset = level ? (VkOffset3D){SIZE, SIZE - (2 * SIZE >> level), 0} : (VkOffset3D){0},
            .extent = whole.imageExtent,
        };
        vkCmdCopyImage(commands, texture.handle, VK_IMAGE_LAYOUT_GENERAL, sheet.handle, VK_IMAGE_LAYOUT_GENERAL, 1,
                       &copy);
    }
}

static void record_frame(VkCommandBuffer commands)
{
    VkBufferImageCopy whole_texture = image_level_region(&texture, 0), whole_sheet = image_level_region(&sheet, 0);
    vkCmdCopyBufferToImage(commands, upload.handle, texture.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &whole_texture);
    image_build_mip_chain(commands, &texture);
    vkCmdClearColorImage(commands, sheet.handle, VK_IMAGE_LAYOUT_GENERAL, &(VkClearColorValue){{0.2f, 0.2f, 0.25f, 1}},
                         1, &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    commands_barrier(commands);
    copy_levels_to_sheet(commands);
    commands_barrier(commands);
    vkCmdCopyImageToBuffer(commands, sheet.handle, VK_IMAGE_LAYOUT_GENERAL, read_back.handle, 1, &whole_sheet);
}

static struct picture read_picture(void)
{
    return (struct picture){sheet.width, sheet.height, read_back.data};
}

const struct scene transfer_scene = {.create = create, .record_frame = record_frame, .read_picture = read_picture};
