/* Fills a tree in two passes. The first reads the geometry into the leaves, in parallel. The second joins boxes upward.
 */
#include "ray/refit.h"

#include "util/tuning.h"

struct refit {
    struct ray_structure *structure;
    const struct geometries *geometries;
};

static ALWAYS_INLINE const struct geometry *geometry_of(const struct refit *refit, struct primitive_id id)
{
    return &refit->geometries->items[id.geometry & ~GEOMETRY_IS_OPAQUE];
}

static ALWAYS_INLINE f32x8 fill_triangles(const struct refit *refit, uint32_t first, size_t count)
{
    const struct primitive_id *ids = structure_ids(refit->structure) + first;
    float *rows = structure_triangles(refit->structure, first);
    f32x8 box = box_empty();
    for (size_t i = 0; i < count; i++) {
        f32x4 corners[3];
        box = box_union(box, geometry_read_triangle(geometry_of(refit, ids[i]), ids[i].primitive, corners));
        for (size_t row = 0; row < 9; row++)
            rows[row * count + i] = corners[row / 3][row % 3];
    }
    if (box_holds_nothing(box))
        return box;
    return box - BOX_MARGIN * point_magnitude(f32x4_min(f32x8_low(box), f32x8_high(box)));
}

static ALWAYS_INLINE f32x8 fill_leaf(const struct refit *refit, uint32_t leaf)
{
    uint32_t first = child_number(leaf);
    struct primitive_id id = structure_ids(refit->structure)[first];
    switch (refit->geometries->type) {
    case VK_GEOMETRY_TYPE_TRIANGLES_KHR: return fill_triangles(refit, first, child_count(leaf));
    case VK_GEOMETRY_TYPE_AABBS_KHR: return geometry_read_box(geometry_of(refit, id), id.primitive);
    default:
        return geometry_read_instance(geometry_of(refit, id), id.primitive,
                                      &structure_instances(refit->structure)[first]);
    }
}

static ALWAYS_INLINE void set_child_box(struct node *node, unsigned child, f32x8 box)
{
    for (unsigned axis = 0; axis < 3; axis++) {
        node->planes[axis][0][child] = box_low(box)[axis];
        node->planes[axis][1][child] = box_high(box)[axis];
    }
}

static ALWAYS_INLINE f32x8 box_of_node(const struct node *node)
{
    f32x8 box = {0};
    for (unsigned axis = 0; axis < 3; axis++) {
        box[axis] = f32x8_least(*(const f32x8 *)node->planes[axis][0]);
        box[4 + axis] = f32x8_least(-*(const f32x8 *)node->planes[axis][1]);
    }
    return box;
}

static void fill_leaves(void *context, uint32_t task)
{
    const struct refit *refit = context;
    uint32_t end = MIN((task + 1) * TUNE_REFIT_TASK_NODES, refit->structure->node_count);
    for (uint32_t number = task * TUNE_REFIT_TASK_NODES; number < end; number++) {
        struct node *node = &structure_nodes(refit->structure)[number];
        for (unsigned i = 0; i < NODE_WIDTH; i++) {
            uint32_t child = node->links.children[i];
            if (child_count(child))
                set_child_box(node, i, child == NO_CHILD ? box_empty() : fill_leaf(refit, child));
        }
    }
}

void refit_structure(struct team *team, struct ray_structure *structure, const struct geometries *geometries)
{
    team_run(team, (uint32_t)divide_up(structure->node_count, TUNE_REFIT_TASK_NODES), fill_leaves,
             &(struct refit){structure, geometries});
    struct node *nodes = structure_nodes(structure);
    for (uint32_t number = structure->node_count; number-- > 0;) {
        for_each_bit(i, i32x8_sign_bits((*(const i32x8 *)nodes[number].links.children & 7) == 0)) {
            uint32_t below = child_number(nodes[number].links.children[i]);
            assert(below > number && below < structure->node_count);
            set_child_box(&nodes[number], i, box_of_node(&nodes[below]));
        }
    }
    structure->box = box_of_node(nodes);
}
