/*
 * A wall of 18 small views, each with the passes of a whole frame: a mesh, a bloom pyramid, an exposure that a dispatch
 * measures, and tone mapping. Barriers name only the stages that they must. Half of the views are recorded one after
 * another, so that each pass needs the one before. The others go step by step together, with one barrier for each step.
 */
#include "scene.h"
#include "support/mesh.h"

#define COLUMNS 6
#define ROWS 3
#define VIEW_COUNT (COLUMNS * ROWS)
#define VIEW_WIDTH (SCREEN_WIDTH / COLUMNS)
#define VIEW_HEIGHT (SCREEN_HEIGHT / ROWS)
#define BACKDROP_SIZE 128
#define BLOOM_LEVELS 5
#define METERED_LEVEL 2
#define METER_GROUP_SIZE 8 /* as in meter.comp */
#define LIGHT_FORMAT VK_FORMAT_R16G16B16A16_SFLOAT

/* The steps of a view. All but the meter are passes. */
enum {
    STEP_MESH,
    STEP_FIRST_DOWN,
    STEP_METER = STEP_FIRST_DOWN + BLOOM_LEVELS,
    STEP_FIRST_UP,
    STEP_TONE_MAP = STEP_FIRST_UP + BLOOM_LEVELS - 1,
    STEP_COUNT
};
_Static_assert(VIEW_COUNT *(STEP_COUNT - 1) + 2 == 200, "with the backdrop and the wall, there are 200 passes");

struct view {
    struct pass passes[STEP_COUNT];
    struct set sets[STEP_COUNT], picture;
    struct buffer brightness;
};

/* As in neon.vert. */
struct neon_constants {
    mat4 object_to_clip;
    vec4 color;
};

static struct image output;
static struct pass backdrop_pass, wall_pass;
static struct pipeline backdrop_pipeline, wall_pipeline, neon_pipeline, step_pipelines[STEP_COUNT];
static struct view views[VIEW_COUNT];
static struct mesh shapes[2];

static struct pass pass_to(const struct image *target, bool loads)
{
    return pass_create((struct pass_info){.colors = {target}, .load = loads, .discard = !loads, .is_unordered = true});
}

static void create_view(struct view *view, const struct image *backdrop, VkSampler linear)
{
    struct image levels[1 + BLOOM_LEVELS];
    for (int i = 0; i <= BLOOM_LEVELS; i++)
        levels[i] = attachment_create(LIGHT_FORMAT, VIEW_WIDTH >> i, VIEW_HEIGHT >> i, VK_SAMPLE_COUNT_1_BIT);
    struct image depth = attachment_create(VK_FORMAT_D32_SFLOAT, VIEW_WIDTH, VIEW_HEIGHT, VK_SAMPLE_COUNT_1_BIT);
    struct image picture = attachment_create(VK_FORMAT_R8G8B8A8_UNORM, VIEW_WIDTH, VIEW_HEIGHT, VK_SAMPLE_COUNT_1_BIT);
    view->brightness = buffer_create(sizeof(uint32_t), NULL);

    view->passes[STEP_MESH] =
        pass_create((struct pass_info){.colors = {levels}, .depth = &depth, .is_unordered = true});
    view->sets[STEP_MESH] = SET_OF(sampled_image(backdrop, linear));
    for (int i = 0; i < BLOOM_LEVELS; i++) {
        view->passes[STEP_FIRST_DOWN + i] = pass_to(&levels[i + 1], false);
        view->sets[STEP_FIRST_DOWN + i] = SET_OF(sampled_image(&levels[i], linear));
    }
    view->sets[STEP_METER] = SET_OF(sampled_image(&levels[METERED_LEVEL], linear), storage_buffer(&view->brightness));
    for (int step = STEP_FIRST_UP, level = BLOOM_LEVELS; step < STEP_TONE_MAP; step++, level--) {
        view->passes[step] = pass_to(&levels[level - 1], true);
        view->sets[step] = SET_OF(sampled_image(&levels[level], linear));
    }
    view->passes[STEP_TONE_MAP] = pass_to(&picture, false);
    view->sets[STEP_TONE_MAP] =
        SET_OF(sampled_image(&levels[0], linear), sampled_image(&levels[1], linear), storage_buffer(&view->brightness));
    view->picture = SET_OF(sampled_image(&picture, linear));
}

static struct pipeline filter_pipeline(const char *shader, const struct pass *pass, const struct set *set, bool adds)
{
    return pipeline_create((struct pipeline_info){
        .pass = pass,
        .vertex = "fullscreen.vert",
        .fragment = shader,
        .sets = {set},
        .blend = adds ? &blend_add : NULL,
    });
}

static void create_pipelines(const struct view *view)
{
    const struct pass *passes = view->passes;
    const struct set *sets = view->sets;
    step_pipelines[STEP_MESH] = filter_pipeline("copy.frag", &passes[STEP_MESH], &sets[STEP_MESH], false);
    for (int step = STEP_FIRST_DOWN; step < STEP_TONE_MAP; step++)
        step_pipelines[step] = step == STEP_METER
                                   ? compute_pipeline_create("meter.comp", 0, &sets[step])
                                   : filter_pipeline("blur.frag", &passes[step], &sets[step], step >= STEP_FIRST_UP);
    step_pipelines[STEP_TONE_MAP] = filter_pipeline("expose.frag", &passes[STEP_TONE_MAP], &sets[STEP_TONE_MAP], false);
    neon_pipeline = mesh_pipeline_create((struct pipeline_info){
        .pass = &passes[STEP_MESH], .vertex = "neon.vert", .fragment = "neon.frag", .depth = &depth_less});
    backdrop_pipeline = filter_pipeline("backdrop.frag", &backdrop_pass, NULL, false);
    wall_pipeline = filter_pipeline("copy.frag", &wall_pass, &view->picture, false);
}

static const struct image *create(void)
{
    shapes[0] = mesh_from_surface(knot_surface, 8, 96);
    shapes[1] = mesh_from_surface(sphere_surface, 32, 16);
    output = screen_attachment(VK_FORMAT_R8G8B8A8_UNORM);
    struct image backdrop =
        attachment_create(VK_FORMAT_R8G8B8A8_UNORM, BACKDROP_SIZE, BACKDROP_SIZE, VK_SAMPLE_COUNT_1_BIT);
    backdrop_pass = pass_to(&backdrop, false);
    wall_pass = pass_to(&output, false);
    VkSampler linear = sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1));
    for (int i = 0; i < VIEW_COUNT; i++)
        create_view(&views[i], &backdrop, linear);
    create_pipelines(views);
    return &output;
}

static void barrier(VkCommandBuffer commands, VkPipelineStageFlags before, VkPipelineStageFlags after)
{
    VkMemoryBarrier writes = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
    };
    vkCmdPipelineBarrier(commands, before, after, 0, 1, &writes, 0, NULL, 0, NULL);
}

static void barrier_after(VkCommandBuffer commands, int step)
{
    const VkPipelineStageFlags compute = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
    const VkPipelineStageFlags pixels =
        VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT | VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
    barrier(commands, step == STEP_METER ? compute : pixels, step + 1 == STEP_METER ? compute | pixels : pixels);
}

static void draw_neon(VkCommandBuffer commands, int number)
{
    float turns = (float)number / VIEW_COUNT, size = number % 4 == 3 ? 0.85f : 1;
    vec4 eye = {portable_sin(3 * TURN * turns), 0.8f * portable_cos(2 * TURN * turns), portable_cos(3 * TURN * turns)};
    struct neon_constants constants = {
        .object_to_clip = mat4_multiply(mat4_perspective(TURN / 9, SCREEN_ASPECT * ROWS / COLUMNS, 1, 10),
                                        mat4_look_at(normalize3(eye) * 3.9f / size, (vec4){0})),
        .color = rainbow(turns),
    };
    pipeline_bind(commands, &neon_pipeline, NULL);
    pipeline_push(commands, &neon_pipeline, &constants, sizeof constants);
    mesh_draw(commands, &shapes[number % 4 == 3], 1);
}

static void record_step(VkCommandBuffer commands, int number, int step)
{
    const struct view *view = &views[number];
    if (step == STEP_METER) {
        pipeline_bind(commands, &step_pipelines[step], &view->sets[step]);
        vkCmdDispatch(commands, (VIEW_WIDTH >> METERED_LEVEL) / METER_GROUP_SIZE,
                      (VIEW_HEIGHT >> METERED_LEVEL) / METER_GROUP_SIZE, 1);
        return;
    }
    pass_begin(commands, &view->passes[step]);
    draw_fullscreen(commands, &step_pipelines[step], &view->sets[step]);
    if (step == STEP_MESH)
        draw_neon(commands, number);
    vkCmdEndRenderPass(commands);
}

static void record_wall(VkCommandBuffer commands)
{
    pass_begin(commands, &wall_pass);
    for (int i = 0; i < VIEW_COUNT; i++) {
        VkRect2D area = {{i % COLUMNS * VIEW_WIDTH, i / COLUMNS * VIEW_HEIGHT}, {VIEW_WIDTH, VIEW_HEIGHT}};
        VkViewport viewport = {
            (float)area.offset.x, (float)area.offset.y, (float)area.extent.width, (float)area.extent.height, 0, 1};
        vkCmdSetViewport(commands, 0, 1, &viewport);
        vkCmdSetScissor(commands, 0, 1, &area);
        draw_fullscreen(commands, &wall_pipeline, &views[i].picture);
    }
    vkCmdEndRenderPass(commands);
}

static void record_frame(VkCommandBuffer commands)
{
    for (int i = 0; i < VIEW_COUNT; i++)
        vkCmdFillBuffer(commands, views[i].brightness.handle, 0, VK_WHOLE_SIZE, 0);
    barrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT);
    pass_begin(commands, &backdrop_pass);
    draw_fullscreen(commands, &backdrop_pipeline, NULL);
    vkCmdEndRenderPass(commands);
    barrier_after(commands, STEP_MESH);

    for (int i = 0; i < VIEW_COUNT / 2; i++) {
        for (int step = 0; step < STEP_COUNT; step++) {
            record_step(commands, i, step);
            if (step != STEP_TONE_MAP)
                barrier_after(commands, step);
        }
    }
    for (int step = 0; step < STEP_COUNT; step++) {
        for (int i = VIEW_COUNT / 2; i < VIEW_COUNT; i++)
            record_step(commands, i, step);
        barrier_after(commands, step);
    }
    record_wall(commands);
}

const struct scene passes_scene = {.create = create, .record_frame = record_frame};
