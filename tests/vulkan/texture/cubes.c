/* Sampling cube maps. */
#include "harness/targets.h"

#define SIZE 4
#define FACES 6
#define TEXELS (FACES * SIZE * SIZE)

/* For each face, the directions of its normal and of rising s and t. */
static const vec4 face_axes[FACES][3] = {
    {{1, 0, 0}, {0, 0, -1}, {0, -1, 0}}, {{-1, 0, 0}, {0, 0, 1}, {0, -1, 0}}, {{0, 1, 0}, {1, 0, 0}, {0, 0, 1}},
    {{0, -1, 0}, {1, 0, 0}, {0, 0, -1}}, {{0, 0, 1}, {1, 0, 0}, {0, -1, 0}},  {{0, 0, -1}, {-1, 0, 0}, {0, -1, 0}},
};

/* On the cube that reaches SIZE from the origin, so that all coordinates are whole. */
static vec4 texel_centre(int texel)
{
    const vec4 *axes = face_axes[texel / (SIZE * SIZE)];
    int s = 2 * (texel % SIZE) + 1 - SIZE, t = 2 * (texel / SIZE % SIZE) + 1 - SIZE;
    return SIZE * axes[0] + (float)s * axes[1] + (float)t * axes[2];
}

/* Each lookup is to give the mean of two texels. */
static void check_lookups(VkFilter filter, const vec4 *directions, int (*pairs)[2], uint32_t count)
{
    struct image cube =
        image_create((struct image){VK_FORMAT_R8G8B8A8_UNORM, SIZE, SIZE, .layers = FACES,
                                    .usage = VK_IMAGE_USAGE_SAMPLED_BIT, .flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT});
    const uint32_t *texels = any_words((size_t)TEXELS).data;
    image_write(&cube, 0, texels, sizeof *texels);
    color *expected = colors_create(count);
    for (uint32_t i = 0; i < count; i++)
        expected[i] = (UNPACK_COLOR(texels[pairs[i][0]]) + UNPACK_COLOR(texels[pairs[i][1]])) / 2;

    struct buffer buffer = buffer_create(sizeof *directions * count, directions);
    VkSampler sampler = sampler_create(sampler_info(filter, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    struct set set = SET_OF(sampled_image(&cube, sampler), storage_buffer(&buffer));
    struct target target = target_create((VkExtent3D){count, 1, 1}, NULL, 0);
    target_draw(&target, (struct pipeline_info){.vertex = "fullscreen.vert", .fragment = "cube.frag", .sets = {&set}},
                3);
    check_pixels(&target.image, 0, expected, filter == VK_FILTER_LINEAR ? 2 * LSB : EXACT);
}

TEST(a_direction_finds_its_face_and_texel)
{
    vec4 directions[TEXELS];
    int pairs[TEXELS][2];
    for (int i = 0; i < TEXELS; i++) {
        directions[i] = texel_centre(i) * any_between(0.01f, 100);
        pairs[i][0] = pairs[i][1] = i;
    }
    check_lookups(VK_FILTER_NEAREST, directions, pairs, TEXELS);
}

/* Only texels that meet at an edge of the cube have centres the root of 2 apart. */
TEST(filtering_crosses_every_edge_of_a_cube)
{
    vec4 directions[TEXELS];
    int pairs[TEXELS][2];
    uint32_t count = 0;
    for (int i = 0; i < TEXELS; i++) {
        for (int j = 0; j < i; j++) {
            vec4 step = texel_centre(j) - texel_centre(i);
            if (dot3(step, step) != 2)
                continue;
            directions[count] = texel_centre(i) + step + face_axes[i / (SIZE * SIZE)][0];
            pairs[count][0] = i;
            pairs[count++][1] = j;
        }
    }
    assert_int_equal(count, 12 * SIZE);
    check_lookups(VK_FILTER_LINEAR, directions, pairs, count);
}
