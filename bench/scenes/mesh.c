/*
 * Something like a scanned sculpture: a million triangles of a pixel or two, half of them facing away.
 * It is drawn from an index buffer, or as meshlets.
 */

#include "support/mesh.h"
#include "scene.h"

#define COLUMNS 200
#define ROWS 2500
#define MESHLET_SIDE 7 /* in quads, which makes up to 64 vertices and 98 triangles */

/* Ranges of two lists: of indices into the vertex buffer, and of triangles with a byte for each corner. */
struct meshlet {
    uint32_t first_vertex, vertex_count, first_triangle, triangle_count;
};

static struct image output;
static struct pass pass;
static struct pipeline pipeline;
static struct mesh mesh;
static struct set meshlet_set;
static uint32_t meshlet_count;

static vec4 carved_knot(float u, float v)
{
    vec4 skin = knot_surface(u, v), outward = skin - knot_surface(u + 0.5f, v);
    float strands = fabsf(portable_sin(TURN * (3 * u + 24 * v))), weathering = fractal_noise(u, 8 * v, 6);
    return skin + outward * (0.07f * strands + 0.08f * weathering);
}

static void create_pass_and_mesh(void)
{
    mesh = mesh_from_surface(carved_knot, COLUMNS, ROWS);
    output = screen_attachment(VK_FORMAT_R8G8B8A8_UNORM);
    struct image depth = screen_attachment(VK_FORMAT_D32_SFLOAT);
    pass = pass_create((struct pass_info){.colors = {&output}, .depth = &depth});
    pass.clear_color = (VkClearColorValue){{0.1f, 0.11f, 0.14f, 1}};
}

static const struct image *create(void)
{
    create_pass_and_mesh();
    pipeline = mesh_pipeline_create(
        (struct pipeline_info){.pass = &pass, .vertex = "mesh.vert", .fragment = "mesh.frag", .depth = &depth_less});
    return &output;
}

/* Cuts the surface's grid into squares, as a meshlet builder would cut any mesh into compact patches. */
static void create_meshlets(void)
{
    const uint32_t across = (COLUMNS + MESHLET_SIDE - 1) / MESHLET_SIDE,
                   most_vertices = (MESHLET_SIDE + 1) * (MESHLET_SIDE + 1);
    meshlet_count = across * ((ROWS + MESHLET_SIDE - 1) / MESHLET_SIDE);
    struct buffer meshlets = buffer_create(meshlet_count * sizeof(struct meshlet), NULL);
    struct buffer vertices = buffer_create(sizeof(uint32_t) * meshlet_count * most_vertices, NULL);
    struct buffer triangles = buffer_create(sizeof(uint32_t[2][COLUMNS][ROWS]), NULL);
    uint32_t *indices = vertices.data, *corners = triangles.data, vertex_count = 0, triangle_count = 0;
    for (uint32_t i = 0; i < meshlet_count; i++) {
        uint32_t left = i % across * MESHLET_SIDE, top = i / across * MESHLET_SIDE;
        uint32_t width = COLUMNS - left < MESHLET_SIDE ? COLUMNS - left : MESHLET_SIDE;
        uint32_t height = ROWS - top < MESHLET_SIDE ? ROWS - top : MESHLET_SIDE;
        ((struct meshlet *)meshlets.data)[i] =
            (struct meshlet){vertex_count, (width + 1) * (height + 1), triangle_count, 2 * width * height};
        for (uint32_t low = 0; low < (width + 1) * (height + 1); low++) {
            uint32_t column = low % (width + 1), row = low / (width + 1), high = low + width + 1;
            indices[vertex_count++] = (top + row) * (COLUMNS + 1) + left + column;
            if (column == width || row == height)
                continue;
            corners[triangle_count++] = low | (low + 1) << 8 | high << 16;
            corners[triangle_count++] = high | (low + 1) << 8 | (high + 1) << 16;
        }
    }
    meshlet_set = SET_OF(storage_buffer(&meshlets), storage_buffer(&vertices), storage_buffer(&triangles),
                         storage_buffer(&mesh.vertices));
}

static const struct image *create_with_meshlets(void)
{
    require_feature(gpu.has_mesh_shaders, "mesh shaders");
    create_pass_and_mesh();
    create_meshlets();
    pipeline = pipeline_create((struct pipeline_info){.pass = &pass,
                                                      .mesh = "meshlet.mesh",
                                                      .fragment = "mesh.frag",
                                                      .sets = {&meshlet_set},
                                                      .cull = VK_CULL_MODE_BACK_BIT,
                                                      .depth = &depth_less});
    return &output;
}

static void record_frame(VkCommandBuffer commands)
{
    const mat4 matrices[] = {
        mat4_look_at((vec4){1.1f, 0.5f, 2.9f}, (vec4){0, 0.05f}),
        mat4_perspective(TURN / 9, SCREEN_ASPECT, 0.5f, 10),
    };
    pass_begin(commands, &pass);
    pipeline_bind(commands, &pipeline, meshlet_count ? &meshlet_set : NULL);
    pipeline_push(commands, &pipeline, matrices, sizeof matrices);
    if (meshlet_count)
        DEVICE_FUNCTION(vkCmdDrawMeshTasksEXT)(commands, meshlet_count, 1, 1);
    else
        mesh_draw(commands, &mesh, 1);
    pass_end(commands);
}

const struct scene mesh_scene = {.create = create, .record_frame = record_frame};
const struct scene meshlets_scene = {
    .create = create_with_meshlets, .record_frame = record_frame, .open_gpu = gpu_open_for_meshes};
