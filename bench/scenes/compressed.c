/* The inside of a ring-shaped brick tunnel. Every pixel takes four trilinear samples of block-compressed textures. */
#include <stdlib.h>
#include <string.h>

#include "scene.h"
#include "support/mesh.h"

#define TEXTURE_SIZE 1024
#define BLOCK_SIDE 4
#define BLOCK_TEXELS (BLOCK_SIDE * BLOCK_SIDE)
#define RING_RADIUS 9

/* Gets a block's texels, and returns its size in bytes. */
typedef size_t block_encoder(const vec4 texels[BLOCK_TEXELS], uint64_t block[2]);

static struct image output;
static struct pass pass;
static struct pipeline pipeline;
static struct set set;
static struct mesh tunnel;

static uint32_t quantize(float value, uint32_t most)
{
    return (uint32_t)lrintf(saturate(value) * (float)most);
}

/* Takes the two texels that lie farthest apart as the ends, and finds where each texel lies between them. */
static void fit_line(const vec4 texels[BLOCK_TEXELS], vec4 ends[2], float places[BLOCK_TEXELS])
{
    float longest = 1e-9f;
    ends[0] = ends[1] = texels[0];
    for (int i = 0; i < BLOCK_TEXELS; i++) {
        for (int j = 0; j < i; j++) {
            float squared = dot3(texels[i] - texels[j], texels[i] - texels[j]);
            if (squared > longest) {
                longest = squared;
                ends[0] = texels[i];
                ends[1] = texels[j];
            }
        }
    }
    for (int i = 0; i < BLOCK_TEXELS; i++)
        places[i] = dot3(texels[i] - ends[0], ends[1] - ends[0]) / longest;
}

static size_t encode_bc1(const vec4 texels[BLOCK_TEXELS], uint64_t block[2])
{
    static const uint64_t codes[] = {0, 2, 3, 1}; /* in order from the first end to the second */
    vec4 ends[2];
    float places[BLOCK_TEXELS];
    fit_line(texels, ends, places);
    uint64_t colors[2];
    for (int i = 0; i < 2; i++)
        colors[i] = quantize(ends[i][0], 31) << 11 | quantize(ends[i][1], 63) << 5 | quantize(ends[i][2], 31);

    /* A block has four colours only if its first end is the greater number. */
    bool swaps = colors[0] < colors[1];
    block[0] = colors[swaps] | colors[!swaps] << 16;
    for (int i = 0; i < BLOCK_TEXELS && colors[0] != colors[1]; i++)
        block[0] |= codes[quantize(swaps ? 1 - places[i] : places[i], 3)] << (32 + 2 * i);
    return sizeof(uint64_t);
}

/* Mode 6: one line through RGBA, with ends of 7 bits and places of 4. The ends' low bits stay 0. */
static size_t encode_bc7(const vec4 texels[BLOCK_TEXELS], uint64_t block[2])
{
    vec4 ends[2];
    float places[BLOCK_TEXELS];
    fit_line(texels, ends, places);

    /* The first texel's place has no top bit, so it must be nearer to the first end. */
    bool swaps = quantize(places[0], 15) > 7;
    block[0] = 1 << 6;
    for (int field = 0; field < 8; field++)
        block[0] |= (uint64_t)quantize(ends[field % 2 != swaps][field / 2], 127) << (7 + 7 * field);
    block[1] = 0;
    for (int i = 0; i < BLOCK_TEXELS; i++) {
        uint64_t place = quantize(places[i], 15);
        block[1] |= (swaps ? 15 - place : place) << (i ? 4 * i : 1);
    }
    return sizeof(uint64_t[2]);
}

static void upload_level(const struct image *image, uint32_t level, const vec4 *texels, block_encoder *encode)
{
    uint32_t size = TEXTURE_SIZE >> level, across = (size + BLOCK_SIDE - 1) / BLOCK_SIDE;
    struct buffer staging = buffer_create(sizeof(uint64_t[2]) * across * across, NULL);
    for (uint32_t i = 0; i < across * across; i++) {
        vec4 square[BLOCK_TEXELS];
        for (uint32_t j = 0; j < BLOCK_TEXELS; j++)
            square[j] = texels[(i / across * BLOCK_SIDE + j / BLOCK_SIDE) % size * size +
                               (i % across * BLOCK_SIDE + j % BLOCK_SIDE) % size];
        uint64_t block[2];
        size_t bytes = encode(square, block);
        memcpy((uint8_t *)staging.data + i * bytes, block, bytes);
    }
    VkBufferImageCopy region = image_level_region(image, level);
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyBufferToImage(commands, staging.handle, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    commands_run(commands);
}

/* Uses up the texels: each level overwrites the one before. */
static struct image compress(VkFormat format, vec4 *texels, block_encoder *encode)
{
    struct image image = image_create((struct image){format, TEXTURE_SIZE, TEXTURE_SIZE,
                                                     .levels = full_mip_chain(TEXTURE_SIZE, TEXTURE_SIZE),
                                                     .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    for (uint32_t level = 0; level < image.levels; level++) {
        upload_level(&image, level, texels, encode);
        size_t size = TEXTURE_SIZE >> level, half = size / 2;
        for (size_t i = 0; i < half * half; i++) {
            const vec4 *corner = &texels[2 * (i / half * size + i % half)];
            texels[i] = (corner[0] + corner[1] + corner[size] + corner[size + 1]) / 4;
        }
    }
    return image;
}

/* The colour, and the height in alpha. */
static vec4 brick(float u, float v)
{
    float along = u * 4 + floorf(v * 12) / 2, grain = fractal_noise(u, v, 32);
    float face = smoothstep(0.03f, 0.12f, fminf(3 * fabsf(along - roundf(along)), fabsf(v * 12 - roundf(v * 12))));
    uint32_t number = (uint32_t)(v * 12) * 4 + (uint32_t)along % 4;
    vec4 clay = mix4((vec4){0.55f, 0.24f, 0.17f}, (vec4){0.8f, 0.55f, 0.36f}, random_between(&number, 0, 1));
    vec4 color = mix4((vec4){0.5f, 0.48f, 0.44f}, clay, face) * (0.7f + 0.6f * grain);
    color[3] = 0.5f * face + 0.5f * grain;
    return color;
}

static struct set create_textures(void)
{
    const size_t count = (size_t)TEXTURE_SIZE * TEXTURE_SIZE;
    vec4 *colors = gpu_host_memory(count * sizeof *colors), *bumps = gpu_host_memory(count * sizeof *bumps);
    for (uint32_t y = 0; y < TEXTURE_SIZE; y++)
        for (uint32_t x = 0; x < TEXTURE_SIZE; x++)
            colors[y * TEXTURE_SIZE + x] = brick((float)x / TEXTURE_SIZE, (float)y / TEXTURE_SIZE);
    for (size_t i = 0; i < count; i++) {
        float height = colors[i][3];
        vec4 normal = {height - colors[(i + 1) % count][3], height - colors[(i + TEXTURE_SIZE) % count][3], 0.1f};
        bumps[i] = normalize3(normal) * 0.5f + 0.5f;
        bumps[i][3] = height;
    }
    struct image color_map = compress(VK_FORMAT_BC1_RGB_SRGB_BLOCK, colors, encode_bc1);
    struct image bump_map = compress(VK_FORMAT_BC7_UNORM_BLOCK, bumps, encode_bc7);
    free(colors);
    free(bumps);
    VkSampler trilinear = sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    return SET_OF(sampled_image(&color_map, trilinear), sampled_image(&bump_map, trilinear));
}

/* A torus whose front faces point inwards. */
static vec4 tunnel_surface(float u, float v)
{
    float radius = RING_RADIUS + portable_cos(v * TURN);
    return (vec4){radius * portable_sin(u * TURN), -portable_sin(v * TURN), radius * portable_cos(u * TURN)};
}

static const struct image *create(void)
{
    require_feature(gpu.features.textureCompressionBC, "textureCompressionBC");
    set = create_textures();
    tunnel = mesh_from_surface(tunnel_surface, 192, 48);
    output = screen_attachment(VK_FORMAT_R8G8B8A8_SRGB);
    struct image depth = screen_attachment(VK_FORMAT_D32_SFLOAT);
    pass = pass_create((struct pass_info){.colors = {&output}, .depth = &depth});
    pipeline = mesh_pipeline_create((struct pipeline_info){
        .pass = &pass, .vertex = "tunnel.vert", .fragment = "tunnel.frag", .sets = {&set}, .depth = &depth_less});
    return &output;
}

static void record_frame(VkCommandBuffer commands)
{
    mat4 world_to_clip =
        mat4_multiply(mat4_perspective(TURN / 6, SCREEN_ASPECT, 0.1f, 30),
                      mat4_look_at((vec4){0, -0.2f, RING_RADIUS + 0.3f}, (vec4){4, -0.1f, RING_RADIUS - 1}));
    pass_begin(commands, &pass);
    pipeline_bind(commands, &pipeline, &set);
    pipeline_push(commands, &pipeline, &world_to_clip, sizeof world_to_clip);
    mesh_draw(commands, &tunnel, 1);
    pass_end(commands);
}

const struct scene compressed_scene = {.create = create, .record_frame = record_frame};
