#include "canvas.h"

#include <string.h>

/* More than a step of D16. */
#define DEPTH_TOLERANCE 2.5e-5

static struct pass create_pass(const struct canvas *canvas, bool load)
{
    return pass_create((struct pass_info){
        .colors = {&canvas->color},
        .resolve = canvas->resolved.handle ? &canvas->resolved : NULL,
        .depth = canvas->depth.handle ? &canvas->depth : NULL,
        .load = load,
        .store_depth = true,
    });
}

static void begin_pass(struct canvas *canvas)
{
    pass_begin(canvas->commands, &canvas->pass);
    vkCmdSetViewport(canvas->commands, 0, 1, &(VkViewport){0, 0, VIEWPORT_SIZE, VIEWPORT_SIZE, 0, 1});
    canvas->model.scissor = WHOLE_CANVAS;
}

static void clear_model(struct canvas *canvas, VkRect2D area, vec4 value, float depth)
{
    model_fill(&canvas->model, area, &(struct model_sample){TO_COLOR(value), depth, .depth_is_exact = true});
}

struct canvas *canvas_begin(struct canvas_info info)
{
    struct canvas *canvas = case_memory(sizeof *canvas);
    VkFormat format = info.format ? info.format : VK_FORMAT_R8G8B8A8_UNORM;
    VkSampleCountFlagBits samples = info.multisampled ? VK_SAMPLE_COUNT_4_BIT : VK_SAMPLE_COUNT_1_BIT;
    canvas->color = attachment_create(format, CANVAS_WIDTH, CANVAS_HEIGHT, samples);
    if (info.multisampled && !info.stores_samples)
        canvas->resolved = attachment_create(format, CANVAS_WIDTH, CANVAS_HEIGHT, VK_SAMPLE_COUNT_1_BIT);
    if (info.depth_format)
        canvas->depth = attachment_create(info.depth_format, CANVAS_WIDTH, CANVAS_HEIGHT, samples);

    canvas->model = (struct model){
        .sample_count = samples,
        .clamps_colors = format != VK_FORMAT_R32G32B32A32_SFLOAT,
        .samples = case_memory(sizeof(struct model_sample) * CANVAS_PIXELS * samples),
    };
    clear_model(canvas, WHOLE_CANVAS, info.clear_color, info.clear_depth);

    canvas->pass = create_pass(canvas, false);
    memcpy(&canvas->pass.clear_color, &info.clear_color, sizeof info.clear_color);
    canvas->pass.clear_depth.depth = info.clear_depth;
    canvas->commands = commands_begin();
    begin_pass(canvas);
    return canvas;
}

void canvas_begin_next_pass(struct canvas *canvas)
{
    pass_end(canvas->commands);
    canvas->pass = create_pass(canvas, true);
    begin_pass(canvas);
}

void canvas_scissor(struct canvas *canvas, VkRect2D scissor)
{
    vkCmdSetScissor(canvas->commands, 0, 1, &scissor);
    canvas->model.scissor = scissor;
}

static bool has_stencil(const struct canvas *canvas)
{
    return canvas->depth.format == VK_FORMAT_D32_SFLOAT_S8_UINT;
}

void canvas_clear(struct canvas *canvas, VkRect2D area, vec4 value, float depth)
{
    VkClearAttachment clears[] = {
        {VK_IMAGE_ASPECT_COLOR_BIT, .clearValue.color = {{value[0], value[1], value[2], value[3]}}},
        {VK_IMAGE_ASPECT_DEPTH_BIT | (has_stencil(canvas) ? VK_IMAGE_ASPECT_STENCIL_BIT : 0),
         .clearValue.depthStencil = {depth, 0}},
    };
    vkCmdClearAttachments(canvas->commands, canvas->depth.handle ? 2 : 1, clears, 1, &(VkClearRect){area, 0, 1});
    clear_model(canvas, area, value, depth);
}

void canvas_finish(struct canvas *canvas)
{
    pass_end(canvas->commands);
    commands_run(canvas->commands);
}

static void check_depths(const struct canvas *canvas)
{
    color *expected = colors_create(CANVAS_PIXELS);
    for (uint32_t i = 0; i < CANVAS_PIXELS; i++)
        expected[i][0] = canvas->model.samples[i].is_open ? NAN : canvas->model.samples[i].depth;
    check_pixels(&canvas->depth, 0, expected, DEPTH_TOLERANCE);
}

static void check_model_stencil(const struct canvas *canvas)
{
    color *expected = colors_create(CANVAS_PIXELS);
    for (int i = 0; i < CANVAS_PIXELS; i++) {
        const struct model_sample *sample = &canvas->model.samples[i];
        expected[i][0] = sample->is_open ? NAN : sample->stencil;
    }
    check_stencil(&canvas->depth, expected);
}

void canvas_check(struct canvas *canvas, double color_tolerance)
{
    canvas_finish(canvas);
    const struct image *colors = canvas->resolved.handle ? &canvas->resolved : &canvas->color;
    check_pixels(colors, 0, model_resolve(&canvas->model), color_tolerance);
    if (!canvas->depth.handle || canvas->depth.samples > 1)
        return;
    check_depths(canvas);
    if (has_stencil(canvas))
        check_model_stencil(canvas);
}

struct brush brush_create(struct canvas *canvas, enum shading shading, struct pipeline_info state)
{
    static const char *const fragment_shaders[] = {
#define SHADING(name, file) file,
        SHADINGS(SHADING)
#undef SHADING
    };
    state.pass = &canvas->pass;
    state.vertex = state.vertex ? state.vertex : "plain.vert";
    state.fragment = state.fragment ? state.fragment : fragment_shaders[shading];
    state.vertex_stride = sizeof(struct vertex);
    for (uint32_t i = 0; i < 2; i++)
        state.attributes[i] =
            (VkVertexInputAttributeDescription){i, 0, VK_FORMAT_R32G32B32A32_SFLOAT, i * sizeof(vec4)};
    return (struct brush){canvas, shading, state, pipeline_create(state)};
}

void brush_bind(const struct brush *brush, const struct vertex *vertices, uint32_t count)
{
    struct buffer buffer = buffer_create(sizeof *vertices * count, vertices);
    pipeline_bind(brush->canvas->commands, &brush->pipeline, NULL);
    bind_vertex_buffer(brush->canvas->commands, 0, &buffer);
}

void brush_expect(const struct brush *brush, const struct vertex *vertices, uint32_t count)
{
    model_draw(&brush->canvas->model, brush->shading, &brush->state, vertices, count);
}

void brush_draw(const struct brush *brush, const struct vertex *vertices, uint32_t count)
{
    brush_bind(brush, vertices, count);
    vkCmdDraw(brush->canvas->commands, count, 1, 0, 0);
    brush_expect(brush, vertices, count);
}
