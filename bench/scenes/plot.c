/* Two plots side by side, as a plotting library draws them: clusters of round markers, and long series as line strips.
 */
#include "scene.h"

#define POINT_COUNT 500000
#define CLUSTER_COUNT 7
#define SERIES_COUNT 25
#define SERIES_LENGTH 20001
#define GRID_LINES 11
#define GRID_VERTICES (4 * GRID_LINES)
#define MARGIN 40

/* A plot reaches from -1 to 1. */
struct vertex {
    float x, y, size;
    uint32_t color;
};

static struct image output;
static struct pass pass;
static struct pipeline grid_pipeline, point_pipeline, series_pipeline;
static struct buffer grid, points, series;
static uint32_t seed;

/* Nearly normal, with a standard deviation of 1. */
static float random_normal(void)
{
    float sum = 0;
    for (int i = 0; i < 3; i++)
        sum += random_between(&seed, -1, 1);
    return sum;
}

static uint32_t ink(float hue, float opacity)
{
    vec4 color = rainbow(hue) * 0.75f;
    color[3] = opacity;
    return pack_unorm8(color);
}

static void fill_grid(struct vertex *vertices)
{
    for (int line = 0; line < GRID_LINES; line++) {
        float at = 0.998f * (2 * (float)line / (GRID_LINES - 1) - 1);
        for (int end = -1; end <= 1; end += 2) {
            vertices[4 * line + (end > 0)] = (struct vertex){at, (float)end, 1, 0x50000000};
            vertices[4 * line + 2 + (end > 0)] = (struct vertex){(float)end, at, 1, 0x50000000};
        }
    }
}

/* The clusters are bent like the arms of a spiral. Their points come in no order, as measured data would. */
static void fill_points(struct vertex *vertices)
{
    for (uint32_t i = 0; i < POINT_COUNT; i++) {
        float cluster = (float)(random_bits(&seed) % CLUSTER_COUNT) / CLUSTER_COUNT, along = random_normal();
        float radius = 0.55f + 0.14f * along, angle = TURN * cluster + 0.3f * along;
        vertices[i].x = radius * portable_cos(angle) + 0.05f * random_normal();
        vertices[i].y = radius * portable_sin(angle) + 0.05f * random_normal();
        vertices[i].size = random_between(&seed, 1, 2.5f);
        vertices[i].color = ink(cluster + 0.03f * along, 0.45f);
    }
}

/* Slow waves with drift and noise. A segment is a pixel or two high and much less than a pixel wide. */
static void fill_series(struct vertex *vertices)
{
    for (int number = 0; number < SERIES_COUNT; number++) {
        float level = ((float)number + 0.5f) / SERIES_COUNT, drift = 0;
        for (int i = 0; i < SERIES_LENGTH; i++) {
            float x = 2 * (float)i / (SERIES_LENGTH - 1) - 1;
            drift = 0.999f * drift + 0.0005f * random_normal();
            float y =
                1.7f * level - 0.85f + 0.09f * portable_sin(5 * x + 7 * level) + drift + 0.0015f * random_normal();
            *vertices++ = (struct vertex){x, y, 1, ink(0.8f * level, 0.5f)};
        }
    }
}

static struct buffer vertex_buffer(uint32_t count, void (*fill)(struct vertex *vertices))
{
    struct buffer buffer = buffer_create(sizeof(struct vertex) * count, NULL);
    fill(buffer.data);
    return buffer;
}

static struct pipeline plot_pipeline(VkPrimitiveTopology topology, const char *fragment)
{
    return pipeline_create((struct pipeline_info){
        .pass = &pass,
        .vertex = "plot.vert",
        .fragment = fragment,
        .vertex_stride = sizeof(struct vertex),
        .attributes = {{0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct vertex, x)},
                       {1, 0, VK_FORMAT_R8G8B8A8_UNORM, offsetof(struct vertex, color)}},
        .topology = &topology,
        .blend = &blend_over,
    });
}

static const struct image *create(void)
{
    require_feature(gpu.features.largePoints, "largePoints");
    grid = vertex_buffer(GRID_VERTICES, fill_grid);
    points = vertex_buffer(POINT_COUNT, fill_points);
    series = vertex_buffer(SERIES_COUNT * SERIES_LENGTH, fill_series);

    output = screen_attachment(VK_FORMAT_R8G8B8A8_UNORM);
    pass = pass_create((struct pass_info){.colors = {&output}});
    pass.clear_color = (VkClearColorValue){{0.97f, 0.97f, 0.95f, 1}};
    grid_pipeline = plot_pipeline(VK_PRIMITIVE_TOPOLOGY_LINE_LIST, "ink.frag");
    point_pipeline = plot_pipeline(VK_PRIMITIVE_TOPOLOGY_POINT_LIST, "marker.frag");
    series_pipeline = plot_pipeline(VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, "ink.frag");
    return &output;
}

static void begin_plot(VkCommandBuffer commands, int column)
{
    VkRect2D area = {{column * SCREEN_WIDTH / 2 + MARGIN, MARGIN},
                     {SCREEN_WIDTH / 2 - 2 * MARGIN, SCREEN_HEIGHT - 2 * MARGIN}};
    VkViewport viewport = {(float)area.offset.x, MARGIN, (float)area.extent.width, (float)area.extent.height, 0, 1};
    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &area);
    pipeline_bind(commands, &grid_pipeline, NULL);
    bind_vertex_buffer(commands, 0, &grid);
    vkCmdDraw(commands, GRID_VERTICES, 1, 0, 0);
}

static void record_frame(VkCommandBuffer commands)
{
    pass_begin(commands, &pass);
    begin_plot(commands, 0);
    pipeline_bind(commands, &point_pipeline, NULL);
    bind_vertex_buffer(commands, 0, &points);
    vkCmdDraw(commands, POINT_COUNT, 1, 0, 0);

    begin_plot(commands, 1);
    pipeline_bind(commands, &series_pipeline, NULL);
    bind_vertex_buffer(commands, 0, &series);
    for (uint32_t i = 0; i < SERIES_COUNT; i++)
        vkCmdDraw(commands, SERIES_LENGTH, 1, i * SERIES_LENGTH, 0);
    pass_end(commands);
}

const struct scene plot_scene = {.create = create, .record_frame = record_frame};
