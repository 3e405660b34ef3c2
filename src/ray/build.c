/*
 * Builds a tree from the top down. A node starts as one range of primitives, and splits its largest child until it has
 * eight. Near the root the threads share each split. Below that, each takes whole subtrees. What counts as near the
 * root depends only on the number of primitives, so the result is the same for any threads.
 *
 * This file decides only the shape of the tree. refit.c then fills in the leaves and the boxes.
 */
#include "ray/refit.h"
#include "ray/split.h"
#include "util/log.h"
#include "util/tuning.h"

/* From this depth on, ranges are cut in the middle. Each level then divides by 8, and 8^10 is more than any count. */
enum { MAX_DEPTH_BY_COST = MAX_DEPTH - 10 };

/* Boxes are clamped to this while the shape is chosen, so that no area overflows. */
#define LARGEST_COORDINATE 0x1p40F

/* A subtree has at most 1/N of the primitives. */
enum { SUBTREE_SHARE = 32, MAX_SUBTREES = SUBTREE_SHARE * MAX_DEPTH * NODE_WIDTH };

struct subtree {
    struct range range;
    uint32_t depth;
    uint32_t *link; /* in its parent */
    uint32_t first_node, node_count;
};

/* The parts of the scratch memory, each on its own cache lines. */
struct scratch {
    uint64_t geometries, buffers[2], links, subtrees, chunks, size;
};

struct builder {
    struct ray_structure *structure;
    const struct geometries *geometries;
    struct splitter splitter;
    struct range all;
    struct node_links *links; /* the subtrees' nodes, until their places are known */
    struct subtree *subtrees;
    uint32_t subtree_count, subtree_size;
};

/* The top of the tree, or one subtree, while it grows. */
struct growth {
    struct builder *builder;
    struct splitter splitter;
    uint8_t *links;
    size_t stride;
    uint32_t node_count;
    bool is_top;
};

static uint64_t take(uint64_t *size, uint64_t bytes)
{
    uint64_t offset = *size;
    *size += align_up(bytes, CACHE_LINE);
    return offset;
}

static struct scratch lay_out_scratch(VkGeometryTypeKHR type, uint32_t geometry_count, uint64_t count)
{
    struct scratch scratch = {0};
    scratch.geometries = take(&scratch.size, geometry_count * sizeof(struct geometry));
    for (unsigned i = 0; i < 2; i++)
        scratch.buffers[i] = take(&scratch.size, count * sizeof(f32x8));
    scratch.links = take(&scratch.size, most_nodes(type, count) * sizeof(struct node_links));
    scratch.subtrees =
        take(&scratch.size, MIN(count / (leaf_capacity(type) + 1), MAX_SUBTREES) * sizeof(struct subtree));
    scratch.chunks = take(&scratch.size, split_chunk_count((uint32_t)count) * sizeof(struct chunk));
    scratch.size += CACHE_LINE; /* to align its start */
    return scratch;
}

static uint64_t most_bytes(VkGeometryTypeKHR type, uint32_t count)
{
    return structure_lay_out(type, count).nodes_offset + MAX(most_nodes(type, count), 1) * sizeof(struct node);
}

struct ray_build_sizes ray_build_sizes(VkGeometryTypeKHR type, uint32_t geometry_count, uint64_t primitive_count)
{
    uint32_t count = (uint32_t)MIN(primitive_count, MAX_RAY_PRIMITIVES);
    return (struct ray_build_sizes){
        .structure = structure_padded_size(most_bytes(type, count)),
        .scratch = lay_out_scratch(type, geometry_count, count).size,
        .update_scratch = lay_out_scratch(type, geometry_count, 0).buffers[0] + CACHE_LINE,
    };
}

/* The last geometry that starts at or before a primitive. */
static uint32_t find_geometry(const struct geometries *geometries, uint32_t primitive)
{
    uint32_t low = 0;
    for (uint32_t high = geometries->count; high - low > 1;) {
        uint32_t middle = (low + high) / 2;
        *(geometries->items[middle].first <= primitive ? &low : &high) = middle;
    }
    return low;
}

/* A primitive with an empty box stays in the tree, as a point at 0, because an update may give it another. */
static void make_items(void *context, uint32_t index)
{
    const struct builder *builder = context;
    const struct geometries *geometries = builder->geometries;
    uint32_t chunk_count = split_chunk_count(geometries->primitive_count);
    uint32_t begin = split_chunk_start(&builder->all, chunk_count, index);
    uint32_t end = split_chunk_start(&builder->all, chunk_count, index + 1);
    f32x8 bounds = box_empty();
    f32x8 centres = box_empty();
    for (uint32_t i = begin, number = find_geometry(geometries, begin); i < end; i++) {
        while (i - geometries->items[number].first >= geometries->items[number].count)
            number++;
        const struct geometry *geometry = &geometries->items[number];
        struct primitive_id id = {i - geometry->first, number};
        f32x4 corners[3];
        f32x8 box =
            geometries->type == VK_GEOMETRY_TYPE_TRIANGLES_KHR ? geometry_read_triangle(geometry, id.primitive, corners)
            : geometries->type == VK_GEOMETRY_TYPE_AABBS_KHR   ? geometry_read_box(geometry, id.primitive)
                                                               : geometry_read_instance(geometry, id.primitive, NULL);
        f32x8 item = item_of(
            box_holds_nothing(box) ? f32x8_all(0) : f32x8_clamp(box, -LARGEST_COORDINATE, LARGEST_COORDINATE), id);
        builder->splitter.buffers[0][i] = item;
        bounds = box_union(bounds, item);
        centres = box_union(centres, item_centre(item));
    }
    builder->splitter.chunks[index].boxes[0][0] = bounds;
    builder->splitter.chunks[index].centres[0] = centres;
}

/* Returns the child to split next, or -1 if all are leaves. */
static int choose_child(const struct growth *growth, const struct range *children, unsigned count, bool by_cost)
{
    int chosen = -1;
    double greatest = -1;
    for (unsigned i = 0; i < count; i++) {
        double size = by_cost ? (double)box_half_area(children[i].box) : range_count(&children[i]);
        if (range_count(&children[i]) > growth->splitter.leaf_capacity && size > greatest) {
            chosen = (int)i;
            greatest = size;
        }
    }
    return chosen;
}

/*
 * `ranks` has each child's place, from far to near, for each octant. When a child is split, its second half is the
 * farther one for rays that go up along the axis.
 */
static void rank_halves(i32x8 ranks[NODE_WIDTH], unsigned first, unsigned second, unsigned axis)
{
    i32x8 goes_down = ((i32x8){0, 1, 2, 3, 4, 5, 6, 7} >> axis) & 1;
    i32x8 place = ranks[first];
    for (unsigned i = 0; i < second; i++)
        ranks[i] -= ranks[i] > place;
    ranks[first] = place + 1 - goes_down;
    ranks[second] = place + goes_down;
}

/* Splits children[0], which has the node's whole range. Returns how many children there are then. */
static unsigned split_node(const struct growth *growth, struct range children[NODE_WIDTH], uint32_t depth,
                           struct node_links *links)
{
    bool by_cost = depth < MAX_DEPTH_BY_COST;
    i32x8 ranks[NODE_WIDTH] = {{0}};
    unsigned count = 1;
    for (int chosen; count < NODE_WIDTH && (chosen = choose_child(growth, children, count, by_cost)) >= 0; count++) {
        struct range halves[2];
        unsigned axis = (by_cost ? split_by_cost : split_in_the_middle)(&growth->splitter, children[chosen], halves);
        children[chosen] = halves[0];
        children[count] = halves[1];
        rank_halves(ranks, chosen, count, axis);
    }
    u32x8 orders = {0};
    for (unsigned i = 0; i < NODE_WIDTH; i++)
        orders |= (u32x8)i32x8_all((int32_t)i) << 4 * (u32x8)(i < count ? ranks[i] : i32x8_all((int32_t)i));
    *(u32x8 *)links->orders = orders;
    return count;
}

static uint32_t make_leaf(const struct builder *builder, const struct range *range)
{
    for (uint32_t i = range->begin; i < range->end; i++) {
        struct primitive_id id = item_id(builder->splitter.buffers[range->buffer][i]);
        id.geometry |= builder->geometries->items[id.geometry].is_opaque ? GEOMETRY_IS_OPAQUE : 0;
        structure_ids(builder->structure)[i] = id;
    }
    return range_count(range) ? child_of(range->begin, range_count(range)) : NO_CHILD;
}

/* Adds a node and all below it, and returns the link to it. The top of the tree only notes its subtrees. */
static uint32_t grow(struct growth *growth, struct range range, uint32_t depth)
{
    assert(depth < MAX_DEPTH);
    struct builder *builder = growth->builder;
    uint32_t number = growth->node_count++;
    struct node_links *links = (struct node_links *)(growth->links + number * growth->stride);
    struct range children[NODE_WIDTH];
    children[0] = range;
    unsigned count = split_node(growth, children, depth, links);
    for (unsigned i = 0; i < NODE_WIDTH; i++) {
        if (i >= count)
            links->children[i] = NO_CHILD;
        else if (range_count(&children[i]) <= growth->splitter.leaf_capacity)
            links->children[i] = make_leaf(builder, &children[i]);
        else if (growth->is_top && range_count(&children[i]) <= builder->subtree_size)
            builder->subtrees[builder->subtree_count++] =
                (struct subtree){children[i], depth + 1, .link = &links->children[i]};
        else
            links->children[i] = grow(growth, children[i], depth + 1);
    }
    return child_of(number, 0);
}

/* Each range has room for as many nodes as it could need. */
static struct node_links *links_of(const struct builder *builder, const struct subtree *subtree)
{
    return builder->links + most_nodes(builder->geometries->type, subtree->range.begin);
}

static void grow_subtree(void *context, uint32_t index)
{
    struct builder *builder = context;
    struct subtree *subtree = &builder->subtrees[index];
    struct growth growth = {builder, builder->splitter, (uint8_t *)links_of(builder, subtree),
                            .stride = sizeof(struct node_links)};
    growth.splitter.chunks = NULL;
    grow(&growth, subtree->range, subtree->depth);
    assert(growth.node_count <= most_nodes(builder->geometries->type, range_count(&subtree->range)));
    subtree->node_count = growth.node_count;
}

static void place_subtree(void *context, uint32_t index)
{
    const struct builder *builder = context;
    const struct subtree *subtree = &builder->subtrees[index];
    struct node *nodes = structure_nodes(builder->structure) + subtree->first_node;
    *subtree->link = child_of(subtree->first_node, 0);
    for (uint32_t number = 0; number < subtree->node_count; number++) {
        struct node_links links = links_of(builder, subtree)[number];
        for (unsigned i = 0; i < NODE_WIDTH; i++)
            links.children[i] += child_count(links.children[i]) ? 0 : *subtree->link;
        nodes[number].links = links;
    }
}

static void shape_tree(struct builder *builder)
{
    struct team *team = builder->splitter.team;
    struct ray_structure *structure = builder->structure;
    uint32_t chunk_count = structure->primitive_count ? split_chunk_count(structure->primitive_count) : 0;
    team_run(team, chunk_count, make_items, builder);
    for (uint32_t i = 0; i < chunk_count; i++) {
        builder->all.box = box_union(builder->all.box, builder->splitter.chunks[i].boxes[0][0]);
        builder->all.centres = box_union(builder->all.centres, builder->splitter.chunks[i].centres[0]);
    }

    struct growth top = {builder, builder->splitter, (uint8_t *)&structure_nodes(structure)->links, sizeof(struct node),
                         .is_top = true};
    grow(&top, builder->all, 0);
    assert(builder->subtree_count <= MAX_SUBTREES);
    team_run(team, builder->subtree_count, grow_subtree, builder);
    structure->node_count = top.node_count;
    for (uint32_t i = 0; i < builder->subtree_count; i++) {
        builder->subtrees[i].first_node = structure->node_count;
        structure->node_count += builder->subtrees[i].node_count;
    }
    team_run(team, builder->subtree_count, place_subtree, builder);
}

/* The gaps between the parts are cleared, so that equal inputs give equal bytes. */
static void begin_structure(struct ray_structure *structure, const struct geometries *geometries)
{
    uint32_t count = geometries->primitive_count;
    *structure = structure_lay_out(geometries->type, count);
    structure->shape = geometries->shape;
    uint8_t *leaves_end = (uint8_t *)(structure + 1) + (size_t)count * primitive_bytes(geometries->type);
    uint8_t *ids_end = (uint8_t *)(structure_ids(structure) + count);
    memset(leaves_end, 0, (uint8_t *)structure_ids(structure) - leaves_end);
    memset(ids_end, 0, (uint8_t *)structure_nodes(structure) - ids_end);
}

/* Returns NULL, or else why the build cannot be done. */
static const char *try_build(struct team *team, const struct ray_build *build)
{
    struct ray_structure *structure = build->target.structure;
    uint8_t *memory = host_address(align_up((uintptr_t)build->scratch, CACHE_LINE));
    if (!memory)
        return "its scratch memory is at address 0";
    struct geometries geometries;
    const char *fault = geometries_read(build, (struct geometry *)memory, &geometries);
    if (fault)
        return fault;

    uint32_t count = geometries.primitive_count;
    if (build->source) {
        if (!structure_is_built(build->source) || build->source->shape != geometries.shape)
            return "the source of an update was not built with the same counts";
        if (build->source != structure && !structure_copy(build->target, build->source))
            return "it is too small";
    } else {
        if (most_bytes(geometries.type, count) > build->target.capacity)
            return "it is too small";
        struct scratch scratch = lay_out_scratch(geometries.type, geometries.count, count);
        begin_structure(structure, &geometries);
        shape_tree(&(struct builder){
            .structure = structure,
            .geometries = &geometries,
            .splitter = {{(f32x8 *)(memory + scratch.buffers[0]), (f32x8 *)(memory + scratch.buffers[1])},
                         leaf_capacity(geometries.type),
                         team,
                         (struct chunk *)(memory + scratch.chunks)},
            .all = {box_empty(), box_empty(), .end = count},
            .links = (struct node_links *)(memory + scratch.links),
            .subtrees = (struct subtree *)(memory + scratch.subtrees),
            .subtree_size = MAX(count / SUBTREE_SHARE, TUNE_MIN_CHUNK_PRIMITIVES),
        });
    }
    refit_structure(team, structure, &geometries);
    structure->has_handles = build->is_top_level && build->resolve;
    structure->magic = STRUCTURE_MAGIC;
    return NULL;
}

static bool run_build(struct team *team, const struct ray_build *build)
{
    const char *fault = try_build(team, build);
    if (!fault)
        return true;
    log_line("cannot build an acceleration structure: %s", fault);
    if (build->source != build->target.structure)
        structure_invalidate(build->target);
    return false;
}

static uint64_t count_primitives(const struct ray_build *build)
{
    uint64_t count = 0;
    for (uint32_t i = 0; i < build->geometry_count; i++)
        count += geometry_range(build, i).primitiveCount;
    return count;
}

struct batch {
    const struct ray_build *builds;
    uint64_t small_size;
    atomic_bool has_failed;
};

static void build_if_small(void *context, uint32_t index)
{
    struct batch *batch = context;
    if (count_primitives(&batch->builds[index]) <= batch->small_size && !run_build(NULL, &batch->builds[index]))
        batch->has_failed = true;
}

/* A thread takes a small build by itself. The large ones follow one by one, each on all threads. */
bool ray_build_all(struct team *team, const struct ray_build *builds, uint32_t count)
{
    uint64_t total = 0;
    for (uint32_t i = 0; i < count; i++)
        total += count_primitives(&builds[i]);
    struct batch batch = {builds, .small_size = MAX(total / SUBTREE_SHARE, TUNE_MIN_CHUNK_PRIMITIVES)};
    team_run(team, count, build_if_small, &batch);
    for (uint32_t i = 0; i < count; i++)
        if (count_primitives(&builds[i]) > batch.small_size && !run_build(team, &builds[i]))
            batch.has_failed = true;
    return !batch.has_failed;
}
