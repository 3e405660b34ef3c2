#include "pipelines.h"

#include "support/mesh.h"
#include "support/procedural.h"

enum { COLUMNS = 10, ROWS = 6, CELL = 64, MATERIALS = 40, TEXTURE_SIZE = 64 };

static struct image output;
static struct pass pass;
static struct mesh mesh;
static struct set view_set, texture_set;

static vec4 paint_color(float u, float v)
{
    vec4 color = mix4(rainbow(u), (vec4){1, 1, 1}, 0.4f);
    color[3] = 0.2f + 0.8f * fractal_noise(u, v, 4);
    return color;
}

static vec4 paint_bumps(float u, float v)
{
    return (vec4){0.5f + 0.2f * portable_sin(4 * TURN * u), 0.5f + 0.2f * portable_sin(4 * TURN * v), 1, 0.5f};
}

static void clear_attachments(struct pass_info info)
{
    struct pass clearing = pass_create(info);
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &clearing);
    pass_end(commands);
    commands_run(commands);
}

static struct set create_view_set(void)
{
    vec4 eye = {0, 0.8f, 3}, to_sun = normalize3((vec4){1, 2, 1});
    mat4 world_to_eye = mat4_look_at(eye, (vec4){0});
    struct {
        mat4 world_to_clip, world_to_shadow, world_to_eye;
        vec4 eye, to_sun, half_view_size;
    } view = {
        .world_to_clip = mat4_multiply(mat4_perspective(TURN / 8, 1, 0.5f, 10), world_to_eye),
        .world_to_shadow = mat4_multiply(mat4_orthographic(2, 10), mat4_look_at(to_sun * 5, (vec4){0})),
        .eye = eye,
        .to_sun = to_sun,
    };
    mat4 bones[4];
    for (size_t i = 0; i < COUNT_OF(bones); i++)
        bones[i] = mat4_place((vec4){0.1f * (float)(i % 2)}, (vec4){1, 1, 1}, 0.3f * (float)i);
    struct buffer uniforms = buffer_create(sizeof view, &view), skeleton = buffer_create(sizeof bones, bones);

    struct image shadows = attachment_create(VK_FORMAT_D16_UNORM, TEXTURE_SIZE, TEXTURE_SIZE, VK_SAMPLE_COUNT_1_BIT);
    clear_attachments((struct pass_info){.depth = &shadows, .store_depth = true});
    VkSamplerCreateInfo comparing = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1);
    comparing.compareEnable = VK_TRUE;
    comparing.compareOp = VK_COMPARE_OP_LESS_OR_EQUAL;
    return SET_OF(uniform_buffer(&uniforms), sampled_image(&shadows, sampler_create(comparing)),
                  uniform_buffer(&skeleton));
}

const struct image *pipelines_prepare(void)
{
    output = attachment_create(VK_FORMAT_R8G8B8A8_SRGB, COLUMNS * CELL, ROWS * CELL, VK_SAMPLE_COUNT_1_BIT);
    struct image depth = attachment_create(VK_FORMAT_D32_SFLOAT, output.width, output.height, VK_SAMPLE_COUNT_1_BIT);
    struct pass_info attachments = {.colors = {&output}, .depth = &depth, .store_depth = true};
    clear_attachments(attachments);
    attachments.load = true;
    pass = pass_create(attachments);

    mesh = mesh_from_surface(sphere_surface, 16, 12);
    view_set = create_view_set();
    struct image colors = texture_paint(VK_FORMAT_R8G8B8A8_SRGB, TEXTURE_SIZE, paint_color);
    struct image bumps = texture_paint(VK_FORMAT_R8G8B8A8_UNORM, TEXTURE_SIZE, paint_bumps);
    VkSampler sampler = sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    texture_set = SET_OF(sampled_image(&colors, sampler), sampled_image(&bumps, sampler));
    return &output;
}

/* Sixteen sets of the fragment shader's features, each with up to three blend states and vertex shaders. */
static void draw_material(VkCommandBuffer commands, uint32_t number)
{
    const VkPipelineColorBlendAttachmentState *blends[] = {NULL, &blend_over, &blend_add};
    struct pipeline pipeline = mesh_pipeline_create((struct pipeline_info){
        .pass = &pass,
        .vertex = "material.vert",
        .fragment = "material.frag",
        .variant = number,
        .sets = {&view_set, &texture_set},
        .depth = &depth_less,
        .blend = blends[number / 16],
    });
    struct {
        mat4 placement;
        vec4 tint_and_metalness, texture_repeats;
    } object = {mat4_place((vec4){0}, (vec4){1, 1, 1}, (float)number), {1, 1, 1, 0.2f}, {2, 1}};
    pipeline_bind(commands, &pipeline, &view_set);
    pipeline_bind_set(commands, &pipeline, 1, &texture_set);
    pipeline_push(commands, &pipeline, &object, sizeof object);
    mesh_draw(commands, &mesh, 1);
}

/* Sixteen post-processing passes, and four blended panels of a user interface. */
static void draw_effect(VkCommandBuffer commands, uint32_t number)
{
    struct pipeline pipeline = pipeline_create((struct pipeline_info){
        .pass = &pass,
        .vertex = "fullscreen.vert",
        .fragment = "effect.frag",
        .variant = number,
        .sets = {&texture_set},
        .blend = number / 16 ? &blend_over : NULL,
    });
    draw_fullscreen(commands, &pipeline, &texture_set);
}

void pipelines_create_and_draw(void)
{
    for (uint32_t i = 0; i < COLUMNS * ROWS; i++) {
        VkRect2D cell = {{(int32_t)(i % COLUMNS * CELL), (int32_t)(i / COLUMNS * CELL)}, {CELL, CELL}};
        VkCommandBuffer commands = commands_begin();
        pass_begin(commands, &pass);
        vkCmdSetViewport(commands, 0, 1, &(VkViewport){(float)cell.offset.x, (float)cell.offset.y, CELL, CELL, 0, 1});
        vkCmdSetScissor(commands, 0, 1, &cell);
        if (i < MATERIALS)
            draw_material(commands, i);
        else
            draw_effect(commands, i - MATERIALS);
        pass_end(commands);
        commands_run(commands);
    }
}
