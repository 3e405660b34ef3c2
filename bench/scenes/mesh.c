/* Something like a scanned sculpture: a million triangles of a pixel or two, half of them facing away. */
#include "support/mesh.h"
#include "scene.h"

#define COLUMNS 200
#define ROWS 2500

static struct image output;
static struct pass pass;
static struct pipeline pipeline;
static struct mesh mesh;

static vec4 carved_knot(float u, float v)
{
    vec4 skin = knot_surface(u, v), outward = skin - knot_surface(u + 0.5f, v);
    float strands = fabsf(portable_sin(TURN * (3 * u + 24 * v))), weathering = fractal_noise(u, 8 * v, 6);
    return skin + outward * (0.07f * strands + 0.08f * weathering);
}

static const struct image *create(void)
{
    mesh = mesh_from_surface(carved_knot, COLUMNS, ROWS);
    output = screen_attachment(VK_FORMAT_R8G8B8A8_UNORM);
    struct image depth = screen_attachment(VK_FORMAT_D32_SFLOAT);
    pass = pass_create((struct pass_info){.colors = {&output}, .depth = &depth});
    pass.clear_color = (VkClearColorValue){{0.1f, 0.11f, 0.14f, 1}};
    pipeline = mesh_pipeline_create(
        (struct pipeline_info){.pass = &pass, .vertex = "mesh.vert", .fragment = "mesh.frag", .depth = &depth_less});
    return &output;
}

static void record_frame(VkCommandBuffer commands)
{
    const mat4 matrices[] = {
        mat4_look_at((vec4){1.1f, 0.5f, 2.9f}, (vec4){0, 0.05f}),
        mat4_perspective(TURN / 9, SCREEN_ASPECT, 0.5f, 10),
    };
    pass_begin(commands, &pass);
    pipeline_bind(commands, &pipeline, NULL);
    pipeline_push(commands, &pipeline, matrices, sizeof matrices);
    mesh_draw(commands, &mesh, 1);
    pass_end(commands);
}

const struct scene mesh_scene = {.create = create, .record_frame = record_frame};
