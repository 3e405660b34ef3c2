#include "shapes.h"

#define DEPTH_LEVELS 16

static float to_clip_space(float pixels)
{
    float steps = (float)(1 << (gpu.properties.limits.subPixelPrecisionBits < 8 ? 4 : 8));
    return roundf(pixels * steps) / steps * 2 / VIEWPORT_SIZE - 1;
}

struct vertex vertex_at(float x, float y, float z, vec4 value)
{
    return (struct vertex){{to_clip_space(x), to_clip_space(y), z, 1}, value};
}

vec4 any_color(void)
{
    uint32_t bits = any_bits();
    return __builtin_convertvector(UNPACK_COLOR(bits), vec4);
}

VkRect2D any_area(void)
{
    uint32_t x = any_below(CANVAS_WIDTH), y = any_below(CANVAS_HEIGHT);
    uint32_t width = any_below(CANVAS_WIDTH - x + 1), height = any_below(CANVAS_HEIGHT - y + 1);
    return (VkRect2D){{(int32_t)x, (int32_t)y}, {width, height}};
}

struct vertex *rectangle(VkRect2D area, float z, vec4 value)
{
    static const uint32_t corners[] = {0, 1, 2, 2, 1, 3};
    struct vertex *vertices = case_memory(sizeof *vertices * COUNT_OF(corners));
    for (size_t i = 0; i < COUNT_OF(corners); i++)
        vertices[i] = vertex_at((float)(area.offset.x + (corners[i] & 1) * area.extent.width),
                                (float)(area.offset.y + (corners[i] >> 1) * area.extent.height), z, value);
    return vertices;
}

/* The corners lie on a circle, roughly a third of a turn apart. */
static void make_any_triangle(struct vertex *corners, float size)
{
    float radius = any_between(0.15f, 0.5f) * size;
    float x = any_between(radius, VIEWPORT_SIZE - radius), y = any_between(radius, VIEWPORT_SIZE - radius);
    float z = ((float)any_below(DEPTH_LEVELS) + 8) / (2 * DEPTH_LEVELS);
    float angle = any_between(0, TURN), direction = any_below(2) ? TURN : -TURN;
    vec4 value = any_color();
    for (int i = 0; i < 3; i++) {
        corners[i] = vertex_at(x + radius * cosf(angle), y + radius * sinf(angle), z, value);
        angle += direction * any_between(0.2f, 0.42f);
    }
}

struct vertex *any_triangles(uint32_t count, float size)
{
    struct vertex *vertices = case_memory(sizeof *vertices * 3 * count);
    for (uint32_t i = 0; i < count; i++)
        make_any_triangle(&vertices[3 * i], size);
    return vertices;
}

void draw_any_triangles(const struct brush *brush, uint32_t count, float size)
{
    brush_draw(brush, any_triangles(count, size), 3 * count);
}

void vary_colors(struct vertex *vertices, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        vertices[i].color = any_color();
}

void tilt_triangles(struct vertex *vertices, uint32_t count)
{
    for (uint32_t first = 0; first < count; first += 3) {
        vec4 slope = {0};
        for (int axis = 0; axis < 2; axis++)
            slope[axis] = any_between(-0.12f, 0.12f);
        for (uint32_t i = first; i < first + 3; i++)
            vertices[i].position[2] += dot3(slope, vertices[i].position);
    }
}
