/* Many edges and light shading, so that the cost of multisampling shows. Buildings come in no order of depth. */
#include "scene.h"
#include "support/mesh.h"

#define BLOCKS_ACROSS 64
#define BUILDING_COUNT (BLOCKS_ACROSS * BLOCKS_ACROSS)

/* As in city.vert. */
struct building {
    vec4 centre, half_size, color;
};

static struct image output;
static struct pass pass;
static struct pipeline pipeline;
static struct set set;
static struct mesh cube;

static vec4 facade(float u, float v)
{
    bool glass = fabsf(fmodf(u * 8, 1) - 0.5f) < 0.32f && fabsf(fmodf(v * 8, 1) - 0.5f) < 0.26f;
    bool lit = scramble((uint32_t)(u * 8) + 8 * (uint32_t)(v * 8)) % 6 == 0;
    return !glass ? (vec4){0.9f, 0.9f, 0.9f, 1} : lit ? (vec4){1, 0.9f, 0.55f, 1} : (vec4){0.22f, 0.3f, 0.42f, 1};
}

/* The last one is the ground. */
static struct buffer create_buildings(void)
{
    struct buffer buffer = buffer_create(sizeof(struct building) * (BUILDING_COUNT + 1), NULL);
    struct building *buildings = buffer.data;
    uint32_t seed = 1;
    for (uint32_t i = 0; i < BUILDING_COUNT; i++) {
        uint32_t block = i * 1237 % BUILDING_COUNT, column = block % BLOCKS_ACROSS, row = block / BLOCKS_ACROSS;
        float height = 0.5f + 2.6f * portable_pow(random_between(&seed, 0, 1), 5);
        buildings[i].centre = (vec4){2 * (float)column - BLOCKS_ACROSS, height, 2 * (float)row - BLOCKS_ACROSS};
        buildings[i].half_size = (vec4){0, height, 0};
        for (int axis = 0; axis < 3; axis += 2)
            buildings[i].half_size[axis] = random_between(&seed, 0.45f, 0.8f);
        buildings[i].color = rainbow(random_between(&seed, 0, 1)) * 0.2f + 0.75f;
    }
    buildings[BUILDING_COUNT] = (struct building){{0, -1, 0}, {200, 1, 200}, {0.4f, 0.4f, 0.42f}};
    return buffer;
}

static const struct image *create(void)
{
    cube = mesh_cube();
    struct buffer buildings = create_buildings();
    struct image texture = texture_paint(VK_FORMAT_R8G8B8A8_UNORM, 256, facade);
    VkSampler trilinear = sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    set = SET_OF(sampled_image(&texture, trilinear), storage_buffer(&buildings));

    output = screen_attachment(VK_FORMAT_R8G8B8A8_UNORM);
    struct image color = attachment_create(output.format, SCREEN_WIDTH, SCREEN_HEIGHT, VK_SAMPLE_COUNT_4_BIT);
    struct image depth = attachment_create(VK_FORMAT_D32_SFLOAT, SCREEN_WIDTH, SCREEN_HEIGHT, color.samples);
    pass = pass_create((struct pass_info){.colors = {&color}, .resolve = &output, .depth = &depth});
    pass.clear_color = (VkClearColorValue){{0.7f, 0.8f, 0.92f, 1}};
    pipeline = mesh_pipeline_create((struct pipeline_info){
        .pass = &pass,
        .vertex = "city.vert",
        .fragment = "tinted_texture.frag",
        .sets = {&set},
        .depth = &depth_less,
    });
    return &output;
}

static void record_frame(VkCommandBuffer commands)
{
    mat4 world_to_clip = mat4_multiply(mat4_perspective(TURN / 9, SCREEN_ASPECT, 1, 400),
                                       mat4_look_at((vec4){44, 20, 58}, (vec4){20, 0, 26}));
    pass_begin(commands, &pass);
    pipeline_bind(commands, &pipeline, &set);
    pipeline_push(commands, &pipeline, &world_to_clip, sizeof world_to_clip);
    mesh_draw(commands, &cube, BUILDING_COUNT + 1);
    pass_end(commands);
}

const struct scene msaa_scene = {.create = create, .record_frame = record_frame};
