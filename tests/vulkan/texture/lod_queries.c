/* What a shader learns of the level of detail, by the spec's "LOD Query". */
#include "harness/targets.h"

TEST(a_query_gives_the_level_and_the_unclamped_level_of_detail)
{
    enum { WIDTH = 16, HEIGHT = 2, LEVELS = 4 };
    const float bias = 0.25F;
    struct image image = image_create(
        (struct image){VK_FORMAT_R8G8B8A8_UNORM, 32, 32, .levels = LEVELS, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    for (VkFilter filter = VK_FILTER_NEAREST; filter <= VK_FILTER_LINEAR; filter++) {
        describe_round("filter %u", filter);
        VkSamplerCreateInfo sampling = sampler_info(filter, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1);
        sampling.mipLodBias = bias;
        sampling.minLod = 1;
        struct set set = SET_OF(sampled_image(&image, sampler_create(sampling)));
        struct target target = target_create((VkExtent3D){WIDTH, HEIGHT, 1}, NULL, 0);
        target_draw(&target,
                    (struct pipeline_info){.vertex = "fullscreen.vert", .fragment = "query_lod.frag", .sets = {&set}},
                    3);

        color *expected = colors_create(WIDTH * HEIGHT);
        for (int i = 0; i < WIDTH * HEIGHT; i++) {
            double lod = floor(i % WIDTH / 2.0) - 2 + bias;
            double level = fmin(fmax(lod, sampling.minLod), LEVELS - 1);
            expected[i] = (color){filter == VK_FILTER_LINEAR ? level : rint(level), lod, 0, 1};
        }
        check_pixels(&target.image, 0, expected, 1.0 / 64);
    }
}
