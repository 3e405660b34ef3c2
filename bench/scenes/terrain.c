/* A landscape of patches that are tessellated by their distance, and displaced by a height map. */
#include <stdlib.h>

#include "scene.h"

#define COLUMNS 48 /* of patches, and as many rows */
#define CORNERS 4
#define MAP_SIZE 1024

static struct image output;
static struct pass pass;
static struct set set;
static struct pipeline pipeline;

/* Ridges from 0 to 1, with level lakes between them. */
static struct image create_height_map(void)
{
    float *heights = gpu_host_memory(sizeof(float[MAP_SIZE][MAP_SIZE]));
    for (int y = 0; y < MAP_SIZE; y++) {
        for (int x = 0; x < MAP_SIZE; x++) {
            float u = (float)x / MAP_SIZE, v = (float)y / MAP_SIZE;
            float ridges = 1 - fabsf(2 * fractal_noise(v, u, 16) - 1);
            heights[y * MAP_SIZE + x] = smoothstep(0.4f, 0.85f, fractal_noise(u, v, 6)) * (0.5f + 0.5f * ridges);
        }
    }
    struct image map = texture_create(VK_FORMAT_R32_SFLOAT, MAP_SIZE, heights);
    free(heights);
    return map;
}

static vec4 paint_grain(float u, float v)
{
    return (vec4){1, 1, 1, 1} * fractal_noise(u, v, 8);
}

static const struct image *create(void)
{
    require_feature(gpu.features.tessellationShader, "tessellation");
    struct image heights = create_height_map(), grain = texture_paint(VK_FORMAT_R8G8B8A8_UNORM, 256, paint_grain);
    VkSampler sampler = sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    set = SET_OF(sampled_image(&heights, sampler), sampled_image(&grain, sampler));
    output = screen_attachment(VK_FORMAT_R8G8B8A8_UNORM);
    struct image depth = screen_attachment(VK_FORMAT_D32_SFLOAT);
    pass = pass_create((struct pass_info){.colors = {&output}, .depth = &depth});
    pass.clear_color = (VkClearColorValue){{0.66f, 0.76f, 0.88f, 1}};
    pipeline = pipeline_create((struct pipeline_info){
        .pass = &pass,
        .vertex = "terrain.vert",
        .control = "terrain.tesc",
        .evaluation = "terrain.tese",
        .fragment = "terrain.frag",
        .patch_size = CORNERS,
        .variant = COLUMNS,
        .sets = {&set},
        .cull = VK_CULL_MODE_BACK_BIT,
        .depth = &depth_less,
    });
    return &output;
}

static void record_frame(VkCommandBuffer commands)
{
    const vec4 eye = {0.5f, 0.13f, 0.98f};
    const struct {
        mat4 world_to_clip;
        vec4 eye, sky;
    } view = {
        mat4_multiply(mat4_perspective(TURN / 8, SCREEN_ASPECT, 0.01f, 2), mat4_look_at(eye, (vec4){0.5f, 0, 0.6f})),
        eye,
        {pass.clear_color.float32[0], pass.clear_color.float32[1], pass.clear_color.float32[2], 1},
    };
    pass_begin(commands, &pass);
    pipeline_bind(commands, &pipeline, &set);
    pipeline_push(commands, &pipeline, &view, sizeof view);

    /* A draw for each row: lavapipe garbles the picture when one draw holds all the patches. */
    for (uint32_t row = 0; row < COLUMNS; row++)
        vkCmdDraw(commands, CORNERS * COLUMNS, 1, CORNERS * COLUMNS * row, 0);
    pass_end(commands);
}

const struct scene terrain_scene = {.create = create, .record_frame = record_frame};
