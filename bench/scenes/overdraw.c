/* A cloud of opaque blocks in no order of depth, so that most fragments which pass the depth test are hidden later. */
#include "scene.h"
#include "support/mesh.h"

#define BLOCK_COUNT 3000

/* As in city.vert. */
struct block {
    vec4 centre, half_size, color;
};

static struct image output;
static struct pass pass;
static struct pipeline pipeline;
static struct set set;
static struct mesh cube;

static vec4 grain(float u, float v)
{
    return (vec4){fractal_noise(u, v, 4), fractal_noise(v, u, 4), fractal_noise(1 - u, v, 4), 1};
}

static const struct image *create(void)
{
    struct buffer buffer = buffer_create(sizeof(struct block[BLOCK_COUNT]), NULL);
    uint32_t seed = 1;
    for (struct block *block = buffer.data; block < (struct block *)buffer.data + BLOCK_COUNT; block++) {
        for (int axis = 0; axis < 3; axis++) {
            block->centre[axis] = random_between(&seed, -20, 20);
            block->half_size[axis] = random_between(&seed, 0.5f, 1.6f);
        }
        block->color = rainbow(random_between(&seed, 0, 1)) * 0.5f + 0.5f;
    }
    struct image texture = texture_paint(VK_FORMAT_R8G8B8A8_UNORM, 256, grain);
    set = SET_OF(
        sampled_image(&texture, sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1))),
        storage_buffer(&buffer));
    cube = mesh_cube();

    output = screen_attachment(VK_FORMAT_R8G8B8A8_UNORM);
    struct image depth = screen_attachment(VK_FORMAT_D32_SFLOAT);
    pass = pass_create((struct pass_info){.colors = {&output}, .depth = &depth});
    pipeline = mesh_pipeline_create(
        (struct pipeline_info){&pass, "city.vert", "stone.frag", .sets = {&set}, .depth = &depth_less});
    return &output;
}

static void record_frame(VkCommandBuffer commands)
{
    mat4 world_to_clip =
        mat4_multiply(mat4_perspective(TURN / 11, SCREEN_ASPECT, 1, 200), mat4_look_at((vec4){30, 14, 48}, (vec4){0}));
    pass_begin(commands, &pass);
    pipeline_bind(commands, &pipeline, &set);
    pipeline_push(commands, &pipeline, &world_to_clip, sizeof world_to_clip);
    mesh_draw(commands, &cube, BLOCK_COUNT);
    pass_end(commands);
}

const struct scene overdraw_scene = {.create = create, .record_frame = record_frame};
