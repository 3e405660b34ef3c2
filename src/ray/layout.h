/*
 * The inside of an acceleration structure, which is a bounding volume hierarchy with eight children to a node:
 *
 *     | header | leaves | an ID for each primitive | nodes, the root first and each before its children |
 *
 * The build sorts the primitives so that each leaf has a run of them. A leaf of n triangles is nine rows of n floats:
 * x, y and z of each corner. So it wastes no space, and a row is one vector load. A box or an instance is a leaf by
 * itself, and a box needs no data besides its bounds in the node.
 *
 * A change here changes serialised structures, so it must raise FORMAT_VERSION in serialize.c.
 */
#pragma once

#include "abi/ray.h"
#include "ray/box.h"
#include "ray/structure.h"

#define STRUCTURE_MAGIC 0x48564254 /* "TBVH" */

enum { NODE_WIDTH = 8, OCTANT_COUNT = 8, MAX_LEAF_TRIANGLES = 7, TRIANGLE_BYTES = 9 * sizeof(float) };

/* The build guarantees this many levels of nodes at most, whatever the geometry. */
enum { MAX_DEPTH = 24 };

struct ray_structure {
    uint32_t magic; /* set once it is built */
    uint32_t type;  /* VkGeometryTypeKHR */
    uint32_t primitive_count, node_count;
    uint64_t ids_offset, nodes_offset;
    f32x8 box;
    uint64_t shape;       /* a hash of the geometries' counts, which an update must repeat */
    uint32_t has_handles; /* its instances' references are handles */
    uint32_t unused[13];
};

#define GEOMETRY_IS_OPAQUE (1U << 31)

struct primitive_id {
    uint32_t primitive, geometry; /* the latter with GEOMETRY_IS_OPAQUE */
};

/*
 * A child is a number times 8, plus the count of its primitives. For a leaf that number is of its first primitive, and
 * for a node, whose count is 0, of the node.
 */
#define NO_CHILD UINT32_MAX

static inline uint32_t child_of(uint32_t number, uint32_t count)
{
    return number << 3 | count;
}

static inline uint32_t child_number(uint32_t child)
{
    return child >> 3;
}

static inline uint32_t child_count(uint32_t child)
{
    return child & 7;
}

struct node_links {
    uint32_t children[NODE_WIDTH];

    /* For rays with each combination of signs, the children from far to near, a nibble each. Bit 0 is a negative x. */
    uint32_t orders[OCTANT_COUNT];
};

struct node {
    float planes[3][2][NODE_WIDTH]; /* for each axis, the children's low and high bounds */
    struct node_links links;
};

_Static_assert(sizeof(struct ray_structure) == (size_t)2 * CACHE_LINE &&
                   sizeof(struct node) == (size_t)4 * CACHE_LINE &&
                   sizeof(struct ray_instance) == (size_t)2 * CACHE_LINE,
               "the parts lie on whole cache lines");

static inline uint32_t leaf_capacity(VkGeometryTypeKHR type)
{
    return type == VK_GEOMETRY_TYPE_TRIANGLES_KHR ? MAX_LEAF_TRIANGLES : 1;
}

static inline uint32_t primitive_bytes(VkGeometryTypeKHR type)
{
    return type == VK_GEOMETRY_TYPE_TRIANGLES_KHR   ? TRIANGLE_BYTES
           : type == VK_GEOMETRY_TYPE_INSTANCES_KHR ? sizeof(struct ray_instance)
                                                    : 0;
}

/*
 * No tree over `count` primitives has more nodes, unless it is only a root. A node that has another below it is full,
 * and any other has more primitives than a leaf can hold. With B of the latter, and L leaves under full nodes, there
 * are (8 B + L - 1) / 7 nodes in all. For triangles 8 B + L is at most `count`, and otherwise 2 B + L is.
 */
static inline uint64_t most_nodes(VkGeometryTypeKHR type, uint64_t count)
{
    return count * (type == VK_GEOMETRY_TYPE_TRIANGLES_KHR ? 1 : 4) / 7;
}

/* A header with the offsets filled in, and no nodes. */
struct ray_structure structure_lay_out(VkGeometryTypeKHR type, uint32_t primitive_count);

/* What the application must provide for `bytes` of a structure. */
uint64_t structure_padded_size(uint64_t bytes);

/* Makes sure that no ray enters what is left in the storage. */
void structure_invalidate(struct ray_storage storage);

/* These return false after a line. A plain copy serves for clones and for compaction. */
bool structure_copy(struct ray_storage target, const struct ray_structure *source);
bool structure_serialize(const struct ray_copy *request);
bool structure_deserialize(const struct ray_copy *request);

uint64_t structure_serialized_size(const struct ray_structure *structure);

static inline bool structure_is_built(const struct ray_structure *structure)
{
    return structure && structure->magic == STRUCTURE_MAGIC;
}

static inline uint64_t structure_bytes(const struct ray_structure *structure)
{
    return structure->nodes_offset + structure->node_count * sizeof(struct node);
}

static inline uint32_t structure_instance_count(const struct ray_structure *structure)
{
    return structure->type == VK_GEOMETRY_TYPE_INSTANCES_KHR ? structure->primitive_count : 0;
}

static inline float *structure_triangles(const struct ray_structure *structure, uint32_t first)
{
    return (float *)((uint8_t *)(structure + 1) + (size_t)first * TRIANGLE_BYTES);
}

static inline struct ray_instance *structure_instances(const struct ray_structure *structure)
{
    return (struct ray_instance *)(structure + 1);
}

static inline struct primitive_id *structure_ids(const struct ray_structure *structure)
{
    return (struct primitive_id *)((uint8_t *)structure + structure->ids_offset);
}

static inline struct node *structure_nodes(const struct ray_structure *structure)
{
    return (struct node *)((uint8_t *)structure + structure->nodes_offset);
}
