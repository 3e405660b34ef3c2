#include "support/mesh.h"

#include <string.h>

static struct mesh_vertex make_vertex(vec4 position, vec4 normal, float u, float v)
{
    return (struct mesh_vertex){{position[0], position[1], position[2]}, {normal[0], normal[1], normal[2]}, {u, v}};
}

static struct mesh allocate_mesh(uint32_t vertex_count, uint32_t quad_count)
{
    struct mesh mesh = {0};
    mesh.vertices = buffer_create(sizeof(struct mesh_vertex) * vertex_count, NULL);
    mesh.indices = buffer_create(sizeof(uint32_t[6]) * quad_count, NULL);
    return mesh;
}

/* `low` and `high` are the first of two neighbouring vertices in two neighbouring rows. */
static void add_quad(struct mesh *mesh, uint32_t low, uint32_t high)
{
    uint32_t indices[] = {low, low + 1, high, high, low + 1, high + 1};
    memcpy((uint32_t *)mesh->indices.data + mesh->index_count, indices, sizeof indices);
    mesh->index_count += COUNT_OF(indices);
}

struct mesh mesh_from_surface(surface *shape, uint32_t columns, uint32_t rows)
{
    struct mesh mesh = allocate_mesh((columns + 1) * (rows + 1), columns * rows);
    struct mesh_vertex *vertices = mesh.vertices.data;
    float step_u = 0.25f / (float)columns, step_v = 0.25f / (float)rows;
    for (uint32_t row = 0; row <= rows; row++) {
        for (uint32_t column = 0; column <= columns; column++) {
            float u = (float)column / (float)columns, v = (float)row / (float)rows;
            vec4 position = shape(u, v);
            vec4 normal = normalize3(cross3(shape(u + step_u, v) - position, shape(u, v + step_v) - position));
            uint32_t index = row * (columns + 1) + column;
            vertices[index] = make_vertex(position, normal, u, v);
            if (row < rows && column < columns)
                add_quad(&mesh, index, index + columns + 1);
        }
    }
    return mesh;
}

struct mesh mesh_cube(void)
{
    static const vec4 normals[] = {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
    struct mesh mesh = allocate_mesh(4 * COUNT_OF(normals), COUNT_OF(normals));
    struct mesh_vertex *vertices = mesh.vertices.data;
    for (uint32_t face = 0; face < COUNT_OF(normals); face++) {
        vec4 normal = normals[face], up = normal[1] != 0 ? (vec4){0, 0, 1} : (vec4){0, 1, 0};
        for (uint32_t corner = 0; corner < 4; corner++) {
            float u = (float)(corner & 1), v = (float)(corner >> 1);
            vec4 position = normal + cross3(up, normal) * (2 * u - 1) + up * (2 * v - 1);
            vertices[4 * face + corner] = make_vertex(position, normal, u, v);
        }
        add_quad(&mesh, 4 * face, 4 * face + 2);
    }
    return mesh;
}

struct pipeline mesh_pipeline_create(struct pipeline_info info)
{
    static const VkVertexInputAttributeDescription attributes[] = {
        {0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct mesh_vertex, position)},
        {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct mesh_vertex, normal)},
        {2, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(struct mesh_vertex, uv)},
    };
    memcpy(info.attributes, attributes, sizeof attributes);
    info.vertex_stride = sizeof(struct mesh_vertex);
    info.cull = info.cull ? info.cull : VK_CULL_MODE_BACK_BIT;
    return pipeline_create(info);
}

void mesh_draw(VkCommandBuffer commands, const struct mesh *mesh, uint32_t instances)
{
    bind_vertex_buffer(commands, 0, &mesh->vertices);
    vkCmdBindIndexBuffer(commands, mesh->indices.handle, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(commands, mesh->index_count, instances, 0, 0, 0);
}
