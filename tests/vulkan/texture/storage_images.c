/* Storage images in formats that SPIR-V has no name for. */
#include "harness/harness.h"

enum { WIDTH = 32, HEIGHT = 3, TEXELS = WIDTH * HEIGHT };

static struct image storage_image_create(VkFormat format)
{
    return image_create((struct image){format, WIDTH, HEIGHT, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
}

static void run_on_each_texel(const char *shader, struct set set)
{
    struct pipeline pipeline = compute_pipeline_create(shader, 0, &set);
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &pipeline, &set);
    vkCmdDispatch(commands, WIDTH / 16, HEIGHT, 1);
    commands_run(commands);
}

TEST(every_channel_of_64_bits_is_read_and_written)
{
    static const VkFormat formats[] = {VK_FORMAT_R64_UINT, VK_FORMAT_R64G64_UINT, VK_FORMAT_R64G64B64_UINT,
                                       VK_FORMAT_R64G64B64A64_UINT};
    for (uint32_t reads = 1; reads <= 4; reads++) {
        for (uint32_t writes = 1; writes <= 4; writes++) {
            describe_round("%u channels to %u", reads, writes);
            struct image from = storage_image_create(formats[reads - 1]),
                         to = storage_image_create(formats[writes - 1]);
            const uint64_t *texels = any_words(2 * reads * TEXELS).data;
            image_write(&from, 0, texels, sizeof *texels * reads);
            run_on_each_texel("wide_texels.comp", SET_OF(storage_image(&from), storage_image(&to)));

            uint64_t *expected = case_memory(sizeof *expected * writes * TEXELS);
            for (uint32_t i = 0; i < TEXELS; i++)
                for (uint32_t channel = 0; channel < writes; channel++)
                    expected[i * writes + channel] = 3 * (channel < reads ? texels[i * reads + channel] : channel == 3);
            check_words(image_read(&to, 0, sizeof *texels * writes), (uint32_t *)expected, 2 * writes * TEXELS);
        }
    }
}

TEST(a_store_to_srgb_encodes_the_colour_but_not_alpha)
{
    struct image image = storage_image_create(VK_FORMAT_B8G8R8A8_SRGB);
    run_on_each_texel("fill_image.comp", SET_OF(storage_image(&image)));
    uint32_t expected[TEXELS];
    for (uint32_t i = 0; i < TEXELS; i++)
        expected[i] = 0x338000FF;
    check_words(image_read(&image, 0, sizeof *expected), expected, TEXELS);
}
