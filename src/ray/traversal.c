/*
 * Each ray walks the tree by itself, with its own stack, and tests all eight children of a node at once. So the order
 * of its candidates depends on nothing but the ray and the structure.
 *
 * A walk is a chain of dependent loads and of branches that cannot be predicted. Two things hide that. A step through a
 * node has no branch: it pushes the children that are hit in an order that the build has stored for the ray's octant
 * (Fuetterling et al., "Accelerated Single Ray Tracing for Wide Vector Units", 2017). And the rays of a subgroup take
 * their steps in turn, so that the processor works on several at once and has time to prefetch, whichever way they go.
 */
#include "ray/traversal.h"

#include <spirv/unified1/spirv.h>

#include "ray/triangles.h"

#define FLAG(name) SpvRayFlags##name##KHRMask

/* Each level of both trees can leave seven children waiting, and a push writes a whole vector. */
enum { STACK_SIZE = 2 * (NODE_WIDTH - 1) * MAX_DEPTH + 2 * NODE_WIDTH };

/* A ray as the box test needs it: a plane at p on some axis is at t = p * inverse + bias. */
struct space {
    f32x4 inverse, near_bias, far_bias;
    const uint8_t *arrays[2]; /* the nodes and the leaves */
    uint32_t strides[2];
    uint8_t near_rows[3]; /* the byte offsets in a node of the planes that the ray meets first */
    uint8_t octant;
    uint32_t sign; /* of the distances on the stack */
};

enum { WORLD, OBJECT };

struct walk {
    struct space spaces[2];
    const struct space *space; /* of the child on top of the stack */
    const void *next;          /* where that child lies */

    float t_min, t_max;
    uint32_t top; /* the entry of the stack that is next */
    uint32_t flags;
    struct sheared_ray sheared;
    uint32_t mask;
    const struct ray_structure *scene, *object;
    const struct ray_instance *instance;
    f32x4 origins[2], directions[2];
    uint32_t paused_leaf, untested_lanes; /* the other hits in a leaf of triangles that has given a candidate */

    /*
     * Children, and where the ray enters them. A distance is never negative, so its sign bit is free to say that the
     * child is in the object's tree. The bottom entry is NO_CHILD.
     */
    uint32_t children[STACK_SIZE];
    float distances[STACK_SIZE];
};

_Static_assert(sizeof(struct walk) <= RAY_WALK_BYTES, "a query has room for its walks");

/* What a ray has to do next. */
enum progress { AT_NODE, AT_LEAF, AT_CANDIDATE, AT_END };

/* For each mask of eight lanes, the numbers of those lanes, a byte each. */
#define PICK(mask, i) ((uint64_t)((mask) >> (i) & 1) * (i) << 8 * __builtin_popcount((mask) & ((1 << (i)) - 1)))
#define PICK_1(m) (PICK(m, 1) | PICK(m, 2) | PICK(m, 3) | PICK(m, 4) | PICK(m, 5) | PICK(m, 6) | PICK(m, 7))
#define PICK_4(m) PICK_1(m), PICK_1((m) + 1), PICK_1((m) + 2), PICK_1((m) + 3)
#define PICK_16(m) PICK_4(m), PICK_4((m) + 4), PICK_4((m) + 8), PICK_4((m) + 12)
#define PICK_64(m) PICK_16(m), PICK_16((m) + 16), PICK_16((m) + 32), PICK_16((m) + 48)
static const uint64_t picked_lanes[256] = {PICK_64(0), PICK_64(64), PICK_64(128), PICK_64(192)};

static ALWAYS_INLINE i32x8 lanes_of(uint32_t mask)
{
    return (i32x8)u32x8_from_u8(*(const u8x8 *)&picked_lanes[mask]);
}

static ALWAYS_INLINE struct walk *walk_of(struct ray_query *query, size_t lane)
{
    return (struct walk *)query->walks[lane];
}

/* The other rays' steps come first, which leaves time to fetch what is on top of the stack. */
static ALWAYS_INLINE enum progress next_of(struct walk *walk)
{
    uint32_t child = walk->children[walk->top];
    const struct space *space = walk->space = &walk->spaces[float_bits(walk->distances[walk->top]) >> 31];
    size_t progress = child_count(child) ? AT_LEAF : AT_NODE;
    uintptr_t address = (uintptr_t)space->arrays[progress] + (uint64_t)child_number(child) * space->strides[progress];
    walk->next = host_address(address);
    for (size_t offset = 0; offset < sizeof(struct node); offset += CACHE_LINE)
        __builtin_prefetch(host_address(address + offset));
    return (enum progress)(progress | (child == NO_CHILD) * AT_END);
}

/*
 * Prepares the box test, and pushes the root. A direction of 0 along an axis becomes a tiny one, well within the
 * margin, so the test meets no NaN. Returns false for a ray that is not finite or has no direction.
 */
static ALWAYS_INLINE bool enter_tree(struct walk *walk, unsigned which, const struct ray_structure *structure,
                                     f32x4 origin, f32x4 direction)
{
    struct space *space = &walk->spaces[which];
    float speed = point_magnitude(direction);
    i32x4 signs = (i32x4)direction & INT32_MIN;
    f32x4 inverse = 1 / (f32x4)((i32x4)f32x4_max(f32x4_all(speed * 0x1p-30F), f32x4_abs(direction)) | signs);
    f32x4 margin = (f32x4)((i32x4)f32x4_all(point_magnitude(origin) * BOX_MARGIN) | signs);
    space->inverse = inverse;
    space->near_bias = -(origin + margin) * inverse;
    space->far_bias = -(origin - margin) * inverse;
    if (UNLIKELY(!on_all_axes(point_finite_lanes(space->near_bias) & (f32x4_abs(inverse) >= FLT_MIN))))
        return false;

    uint32_t octant = i32x4_sign_bits(signs) & 7;
    space->octant = octant;
    for (unsigned axis = 0; axis < 3; axis++)
        space->near_rows[axis] = (2 * axis + (octant >> axis & 1)) * sizeof(f32x8);

    space->sign = which << 31;
    walk->space = space;
    walk->next = space->arrays[AT_NODE] = (const uint8_t *)structure_nodes(structure);
    space->arrays[AT_LEAF] = (const uint8_t *)(structure + 1);
    space->strides[AT_NODE] = sizeof(struct node);
    space->strides[AT_LEAF] = primitive_bytes(which == WORLD ? VK_GEOMETRY_TYPE_INSTANCES_KHR : structure->type);
    walk->origins[which] = origin;
    walk->directions[which] = direction;
    if (which == OBJECT)
        shear_ray(&walk->sheared, (const float *)&walk->origins[OBJECT], (const float *)&walk->directions[OBJECT],
                  __builtin_ctz(i32x4_sign_bits(f32x4_abs(direction) == speed)));

    walk->top++;
    walk->children[walk->top] = child_of(0, 0);
    walk->distances[walk->top] = float_from_bits(space->sign);
    return true;
}

static ALWAYS_INLINE f32x8 plane_distances(const struct node *node, unsigned row, float inverse, float bias)
{
    return f32x8_fma(*(const f32x8 *)((const uint8_t *)node + row), f32x8_all(inverse), f32x8_all(bias));
}

/* Replaces the node on top of the stack by the children that the ray hits, the nearest on top. */
static ALWAYS_INLINE enum progress step_through_node(struct walk *walk)
{
    size_t top = walk->top;
    const struct space *space = walk->space;
    const struct node *node = walk->next;
    f32x8 near[3], far[3];
    for (unsigned axis = 0; axis < 3; axis++) {
        near[axis] = plane_distances(node, space->near_rows[axis], space->inverse[axis], space->near_bias[axis]);
        far[axis] =
            plane_distances(node, space->near_rows[axis] ^ sizeof(f32x8), space->inverse[axis], space->far_bias[axis]);
    }
    f32x8 entry = f32x8_max(f32x8_max(near[0], near[1]), f32x8_max(near[2], f32x8_all(walk->t_min)));
    f32x8 exit = f32x8_min(f32x8_min(far[0], far[1]), f32x8_min(far[2], f32x8_all(walk->t_max)));

    i32x8 order = i32x8_all((int32_t)node->links.orders[space->octant]) >> (i32x8){0, 4, 8, 12, 16, 20, 24, 28};
    uint32_t hits = i32x8_sign_bits((i32x8)f32x8_permute((f32x8)(entry <= exit), order));
    order = (i32x8)f32x8_permute((f32x8)order, lanes_of(hits));
    assert(top + NODE_WIDTH <= STACK_SIZE);
    *(f32x8 *)&walk->children[top] = f32x8_permute(*(const f32x8 *)node->links.children, order);
    *(i32x8 *)&walk->distances[top] = (i32x8)f32x8_permute(entry, order) | (int32_t)space->sign;
    walk->top = top + __builtin_popcount(hits) - 1;
    return next_of(walk);
}

/* Shortens the ray, and drops from the stack what now lies beyond its end. */
static void shorten(struct walk *walk, float t_max)
{
    walk->t_max = t_max;
    uint32_t kept = 1;
    for (uint32_t i = 1; i <= walk->top; i += NODE_WIDTH) {
        f32x8 distances = *(const f32x8 *)&walk->distances[i];
        uint32_t lanes =
            i32x8_sign_bits(f32x8_abs(distances) <= t_max) & (uint32_t)low_bits(MIN(walk->top + 1 - i, NODE_WIDTH));
        *(f32x8 *)&walk->children[kept] = f32x8_permute(*(const f32x8 *)&walk->children[i], lanes_of(lanes));
        *(f32x8 *)&walk->distances[kept] = f32x8_permute(distances, lanes_of(lanes));
        kept += __builtin_popcount(lanes);
    }
    walk->top = kept - 1;
}

static ALWAYS_INLINE void set_address(lane_words words[2], size_t lane, const void *address)
{
    words[0][lane] = (uint32_t)(uintptr_t)address;
    words[1][lane] = (uint32_t)((uintptr_t)address >> 32);
}

/* Writes what triangles and boxes have in common. */
static ALWAYS_INLINE void describe_hit(struct ray_hit *hit, size_t lane, const struct walk *walk,
                                       struct primitive_id id)
{
    const struct ray_instance *instance = walk->instance;
    hit->primitive[lane] = id.primitive;
    hit->geometry[lane] = id.geometry & ~GEOMETRY_IS_OPAQUE;
    hit->instance_id[lane] = structure_ids(walk->scene)[instance - structure_instances(walk->scene)].primitive;
    hit->custom_index[lane] = instance->custom_index;
    hit->record_offset[lane] = instance->record_offset;
    for (unsigned axis = 0; axis < 3; axis++) {
        hit->object_origin[axis][lane] = walk->origins[OBJECT][axis];
        hit->object_direction[axis][lane] = walk->directions[OBJECT][axis];
    }
    set_address(hit->instance, lane, instance);
}

/* Vulkan, "Ray Opacity Culling": the instance overrides the geometry, and the ray overrides both. */
static ALWAYS_INLINE bool is_opaque(const struct walk *walk, struct primitive_id id)
{
    if (walk->flags & (FLAG(Opaque) | FLAG(NoOpaque)))
        return walk->flags & FLAG(Opaque);
    if (walk->instance->flags &
        (VK_GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR | VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR))
        return walk->instance->flags & VK_GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR;
    return id.geometry & GEOMETRY_IS_OPAQUE;
}

static ALWAYS_INLINE bool is_culled_by_opacity(const struct walk *walk, bool opaque)
{
    return walk->flags & (opaque ? FLAG(CullOpaque) : FLAG(CullNoOpaque));
}

/* Vulkan, "Ray Face Culling". */
static ALWAYS_INLINE void cull_faces(const struct walk *walk, struct triangle_hits *hits)
{
    if (walk->instance->flags & VK_GEOMETRY_INSTANCE_TRIANGLE_FLIP_FACING_BIT_KHR)
        hits->front_lanes = ~hits->front_lanes;
    if (walk->instance->flags & VK_GEOMETRY_INSTANCE_TRIANGLE_FACING_CULL_DISABLE_BIT_KHR)
        return;
    hits->lanes &= walk->flags & FLAG(CullBackFacingTriangles) ? hits->front_lanes : ~0U;
    hits->lanes &= walk->flags & FLAG(CullFrontFacingTriangles) ? ~hits->front_lanes : ~0U;
}

/* Of hits at the same distance, the first lane wins. */
static ALWAYS_INLINE unsigned nearest_lane(const struct triangle_hits *hits)
{
    unsigned nearest = __builtin_ctz(hits->lanes);
    for_each_bit(i, hits->lanes & (hits->lanes - 1))
        nearest = hits->t[i] < hits->t[nearest] ? i : nearest;
    return nearest;
}

/* Takes the hits of a leaf from near to far, until one is committed or a shader has to decide. */
static ALWAYS_INLINE enum progress visit_triangles(struct ray_query *query, size_t lane, struct walk *walk,
                                                   uint32_t leaf, uint32_t lanes)
{
    const float *rows = structure_triangles(walk->object, child_number(leaf));
    struct triangle_hits hits;
    __builtin_prefetch(&structure_ids(walk->object)[child_number(leaf)]);
    if (!hit_triangles(&walk->sheared, rows, child_count(leaf), lanes, walk->t_min, walk->t_max, &hits))
        return next_of(walk);
    for (cull_faces(walk, &hits); hits.lanes;) {
        unsigned i = nearest_lane(&hits);
        hits.lanes &= ~(1U << i);
        struct primitive_id id = structure_ids(walk->object)[child_number(leaf) + i];
        bool opaque = is_opaque(walk, id);
        if (is_culled_by_opacity(walk, opaque))
            continue;

        bool commits = opaque || walk->flags & RAY_FLAG_ACCEPT_TRIANGLES;
        struct ray_hit *hit = commits ? &query->committed : &query->candidate;
        describe_hit(hit, lane, walk, id);
        hit->type[lane] = HIT_TRIANGLE;
        hit->t[lane] = hits.t[i];
        hit->barycentrics[0][lane] = hits.barycentrics[0][i];
        hit->barycentrics[1][lane] = hits.barycentrics[1][i];
        hit->kind[lane] = hits.front_lanes >> i & 1 ? HIT_KIND_FRONT : HIT_KIND_BACK;
        hit->vertex_stride[lane] = child_count(leaf) * sizeof(float);
        set_address(hit->vertices, lane, rows + i);
        if (!commits) {
            walk->paused_leaf = leaf;
            walk->untested_lanes = hits.lanes;
            return AT_CANDIDATE;
        }
        if (walk->flags & FLAG(TerminateOnFirstHit))
            return AT_END;
        shorten(walk, hits.t[i]);
        break;
    }
    return next_of(walk);
}

static enum progress visit_box(struct ray_query *query, size_t lane, struct walk *walk, uint32_t leaf)
{
    struct primitive_id id = structure_ids(walk->object)[child_number(leaf)];
    bool opaque = is_opaque(walk, id);
    if (is_culled_by_opacity(walk, opaque))
        return next_of(walk);
    describe_hit(&query->candidate, lane, walk, id);
    query->candidate.type[lane] = HIT_BOX;
    query->candidate.is_opaque[lane] = opaque;
    query->candidate.vertex_stride[lane] = 0;
    walk->untested_lanes = 0;
    return AT_CANDIDATE;
}

/* A top-level structure inside another is never entered, so the stack holds two trees at most. */
static ALWAYS_INLINE enum progress visit_instance(struct walk *walk, uint32_t leaf)
{
    const struct ray_instance *instance = &structure_instances(walk->scene)[child_number(leaf)];
    const struct ray_structure *object = instance->structure;
    if (!(instance->mask & walk->mask) || !structure_is_built(object) ||
        object->type == VK_GEOMETRY_TYPE_INSTANCES_KHR ||
        walk->flags & (object->type == VK_GEOMETRY_TYPE_TRIANGLES_KHR ? FLAG(SkipTriangles) : FLAG(SkipAABBs)))
        return next_of(walk);

    /* A column has three floats, so each load brings a fourth along that nothing uses. */
    f32x4 origin = *(const f32x4 *)instance->world_to_object[3];
    f32x4 direction = f32x4_all(0);
    for (unsigned axis = 0; axis < 3; axis++) {
        f32x4 column = *(const f32x4 *)instance->world_to_object[axis];
        origin = f32x4_fma(column, f32x4_all(walk->origins[WORLD][axis]), origin);
        direction = f32x4_fma(column, f32x4_all(walk->directions[WORLD][axis]), direction);
    }
    walk->instance = instance;
    walk->object = object;
    return enter_tree(walk, OBJECT, object, origin, direction) ? AT_NODE : next_of(walk);
}

static ALWAYS_INLINE enum progress step_through_leaf(struct ray_query *query, size_t lane)
{
    struct walk *walk = walk_of(query, lane);
    assert(walk->top);

    uint32_t leaf = walk->children[walk->top];
    if (!signbit(walk->distances[walk->top--]))
        return visit_instance(walk, leaf);
    if (walk->object->type == VK_GEOMETRY_TYPE_AABBS_KHR)
        return visit_box(query, lane, walk, leaf);
    return visit_triangles(query, lane, walk, leaf, (1U << child_count(leaf)) - 1);
}

static ALWAYS_INLINE enum progress start(struct ray_query *query, size_t lane, uint32_t extra_flags)
{
    struct walk *walk = walk_of(query, lane);
    const struct ray_structure *scene = host_address(query->scene[0][lane] | (uint64_t)query->scene[1][lane] << 32);
    walk->scene = scene;
    walk->t_min = query->t_min[lane] > 0 ? query->t_min[lane] : 0;
    walk->t_max = query->committed.t[lane];
    walk->flags = (query->flags[lane] & ~RAY_FLAG_ACCEPT_TRIANGLES) | extra_flags;
    walk->mask = query->mask[lane];
    walk->top = 0;
    walk->children[0] = NO_CHILD;
    walk->distances[0] = 0;
    if (!structure_is_built(scene) || scene->type != VK_GEOMETRY_TYPE_INSTANCES_KHR || !(walk->t_min <= walk->t_max))
        return AT_END;
    f32x4 origin = {query->origin[0][lane], query->origin[1][lane], query->origin[2][lane], 0};
    f32x4 direction = {query->direction[0][lane], query->direction[1][lane], query->direction[2][lane], 0};
    return enter_tree(walk, WORLD, scene, origin, direction) ? AT_NODE : AT_END;
}

/* The shader may have committed the candidate meanwhile. */
static enum progress resume(struct ray_query *query, size_t lane)
{
    struct walk *walk = walk_of(query, lane);
    if (query->committed.type[lane] != HIT_NONE && walk->flags & FLAG(TerminateOnFirstHit))
        return AT_END;
    if (query->committed.t[lane] < walk->t_max)
        shorten(walk, query->committed.t[lane]);
    return walk->untested_lanes ? visit_triangles(query, lane, walk, walk->paused_leaf, walk->untested_lanes)
                                : next_of(walk);
}

/* Where all rays are: for each enum progress, 16 bits with one for each lane. */
static ALWAYS_INLINE uint64_t place_of(enum progress progress, size_t lane)
{
    return UINT64_C(1) << (progress * SUBGROUP_SIZE + lane);
}

static ALWAYS_INLINE uint32_t lanes_at(uint64_t places, enum progress progress)
{
    return (uint32_t)(places >> progress * SUBGROUP_SIZE & low_bits(SUBGROUP_SIZE));
}

uint32_t ray_traverse(struct ray_query *query, uint32_t lanes, uint32_t extra_flags)
{
    uint64_t places = 0;
    for_each_bit(lane, lanes) {
        uint32_t state = query->state[lane];
        places |= place_of(state == RAY_NEW      ? start(query, lane, extra_flags)
                           : state == RAY_PAUSED ? resume(query, lane)
                                                 : AT_END,
                           lane);
    }
    while (lanes_at(places, AT_NODE) | lanes_at(places, AT_LEAF)) {
        uint64_t next = places & ~low_bits(AT_CANDIDATE * SUBGROUP_SIZE);
        for_each_bit(lane, lanes_at(places, AT_NODE))
            next |= place_of(step_through_node(walk_of(query, lane)), lane);
        for_each_bit(lane, lanes_at(places, AT_LEAF))
            next |= place_of(step_through_leaf(query, lane), lane);
        places = next;
    }
    for_each_bit(lane, lanes_at(places, AT_CANDIDATE))
        query->state[lane] = RAY_PAUSED;
    for_each_bit(lane, lanes_at(places, AT_END)) {
        query->state[lane] = RAY_DONE;
        query->candidate.type[lane] = HIT_NONE;
    }
    return lanes_at(places, AT_CANDIDATE);
}

uint32_t ray_query_proceed(struct ray_query *query, uint64_t lanes)
{
    return ray_traverse(query, (uint32_t)lanes, 0);
}
