/*
 * Primitive assembly (Vulkan, "Primitive Topologies"): turns a draw's elements into the corners of primitives, and
 * finds the distinct vertices among them so that each is shaded once in a batch.
 */
#include "raster/geometry/geometry.h"

/* A strip of n elements has (n - overlap) / step primitives. */
struct topology_layout {
    uint8_t corners, step, overlap;
};

static struct topology_layout layout_of(const struct raster_state *state)
{
    static const struct topology_layout layouts[] = {
        [VK_PRIMITIVE_TOPOLOGY_POINT_LIST] = {1, 1, 0},
        [VK_PRIMITIVE_TOPOLOGY_LINE_LIST] = {2, 2, 0},
        [VK_PRIMITIVE_TOPOLOGY_LINE_STRIP] = {2, 1, 1},
        [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST] = {3, 3, 0},
        [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP] = {3, 1, 2},
        [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN] = {3, 1, 2},
        [VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY] = {4, 4, 0},
        [VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY] = {4, 1, 3},
        [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY] = {6, 6, 0},
        [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY] = {6, 2, 4},
    };
    uint8_t patch_size = CLAMP(state->patch_size, 1, MAX_PATCH_SIZE);
    return state->topology < ARRAY_SIZE(layouts) ? layouts[state->topology]
                                                 : (struct topology_layout){patch_size, patch_size, 0};
}

static bool topology_has_adjacency(VkPrimitiveTopology topology)
{
    return topology >= VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY &&
           topology <= VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY;
}

/* Only a geometry shader can see adjacent vertices, so without one they are not even shaded. */
static bool drops_adjacency(const struct draw_state *state)
{
    return topology_has_adjacency(state->raster->topology) && !state->programs[STAGE_GEOMETRY];
}

uint32_t geometry_corners_per_primitive(const struct draw_state *state)
{
    return layout_of(state->raster).corners / (drops_adjacency(state) ? 2 : 1);
}

static ALWAYS_INLINE uint32_t index_at(const struct draw *draw, uint32_t element)
{
    const struct index_buffer *indices = &draw->indices;
    uint64_t position = (uint64_t)draw->first + element;
    if (!indices->index_size)
        return (uint32_t)position;
    if (position >= indices->count)
        return 0;
    return indices->index_size == 4   ? ((const uint32_t *)indices->bytes)[position]
           : indices->index_size == 2 ? ((const uint16_t *)indices->bytes)[position]
                                      : indices->bytes[position];
}

struct strip {
    uint32_t start;        /* its first element */
    uint32_t first, count; /* the primitives to take */
    uint32_t known;        /* how many primitives it has; if its end was not found, some number above first + count */
};

/* Takes up to `limit` primitives of the strip at the cursor, and moves the cursor on. */
static struct strip take_strip(struct geometry_batch *cursor, uint32_t limit)
{
    const struct draw *draw = &cursor->draw;
    const struct raster_state *state = cursor->state->raster;
    struct topology_layout layout = layout_of(state);
    struct strip strip = {.start = cursor->strip_start, .first = cursor->strip_primitive};

    uint32_t end = draw->count;
    if (state->restarts && draw->indices.index_size) {
        uint32_t restart = state->restart_index;
        /* Look for a restart only one primitive further than we take, which tells whether the strip ends there. */
        uint64_t scan_end = strip.start + ((uint64_t)strip.first + limit + 1) * layout.step + layout.overlap;
        for (end = strip.start + strip.first * layout.step;
             end < MIN(draw->count, scan_end) && index_at(draw, end) != restart;)
            end++;
    }
    strip.known = end - strip.start > layout.overlap ? (end - strip.start - layout.overlap) / layout.step : 0;
    strip.count = MIN(strip.known - strip.first, limit);
    cursor->strip_primitive += strip.count;
    if (cursor->strip_primitive == strip.known) {
        cursor->strip_start = end + (end < draw->count);
        cursor->strip_primitive = 0;
    }
    return strip;
}

void geometry_take_primitives(struct geometry_batch *batch, struct geometry_batch *cursor, uint32_t limit)
{
    *batch = *cursor;
    batch->primitive_count = 0;
    while (batch->primitive_count < limit && cursor->strip_start < cursor->draw.count)
        batch->primitive_count += take_strip(cursor, limit - batch->primitive_count).count;
    cursor->first_primitive_id += batch->primitive_count;
}

/*
 * Vulkan, "Triangle Strips With Adjacency". Each corner is followed by the vertex across the edge to the next corner.
 */
static void triangle_strip_with_adjacency(uint32_t i, bool is_last, bool provokes_last, uint32_t elements[6])
{
    uint32_t base = 2 * i;
    uint32_t behind = i ? base - 2 : 1;
    uint32_t ahead = base + (is_last ? 5 : 6);
    const uint32_t even[] = {base, behind, base + 2, ahead, base + 4, base + 3};
    const uint32_t odd[] = {base + 2, behind, base, base + 3, base + 4, ahead};
    for (unsigned corner = 0; corner < 6; corner++)
        elements[corner] = i % 2 == 0 ? even[corner] : odd[(corner + (provokes_last ? 0 : 2)) % 6];
}

/* Lists the elements of a strip's primitive i, with the provoking vertex first or last and the winding preserved. */
static void elements_of_primitive(const struct raster_state *state, struct topology_layout layout,
                                  const struct strip *strip, uint32_t i, uint32_t *elements)
{
    uint32_t odd = i % 2;
    switch (state->topology) {
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
        elements[0] = state->provokes_last ? i + odd : i;
        elements[1] = state->provokes_last ? i + 1 - odd : i + 1 + odd;
        elements[2] = state->provokes_last ? i + 2 : i + 2 - odd;
        break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN:
        elements[state->provokes_last] = i + 1;
        elements[state->provokes_last + 1] = i + 2;
        elements[state->provokes_last ? 0 : 2] = 0;
        break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY:
        triangle_strip_with_adjacency(i, i + 1 == strip->known, state->provokes_last, elements);
        break;
    default:
        for (unsigned corner = 0; corner < layout.corners; corner++)
            elements[corner] = i * layout.step + corner;
    }
}

static void read_indices(const struct draw *draw, uint32_t first, uint32_t count, uint32_t *restrict indices)
{
    const struct index_buffer *buffer = &draw->indices;
    uint64_t start = (uint64_t)draw->first + first;
    if (buffer->index_size == 4 && start + count <= buffer->count) {
        memcpy(indices, buffer->bytes + 4 * start, count * sizeof *indices);
    } else if (buffer->index_size == 2 && start + count <= buffer->count) {
        for (size_t i = 0; i < count; i++)
            indices[i] = ((const uint16_t *)buffer->bytes)[start + i];
    } else {
        for (uint32_t i = 0; i < count; i++)
            indices[i] = index_at(draw, first + i);
    }
}

/* Writes the index of each corner of the strip's primitives. Returns how many new elements they use, for statistics. */
static uint32_t read_strip(const struct geometry_batch *batch, const struct strip *strip, uint32_t *indices)
{
    const struct raster_state *state = batch->state->raster;
    struct topology_layout layout = layout_of(state);
    bool drops = drops_adjacency(batch->state);
    if (!layout.overlap && !drops) {
        read_indices(&batch->draw, strip->start + strip->first * layout.step, strip->count * layout.corners, indices);
    } else {
        uint32_t first_kept = drops && layout.corners == 4;
        uint32_t step = drops && layout.corners == 6 ? 2 : 1;
        uint32_t kept = geometry_corners_per_primitive(batch->state);
        uint32_t elements[6];
        for (uint32_t i = strip->first; i < strip->first + strip->count; i++) {
            elements_of_primitive(state, layout, strip, i, elements);
            for (uint32_t corner = 0; corner < kept; corner++)
                *indices++ = index_at(&batch->draw, strip->start + elements[first_kept + corner * step]);
        }
    }
    return strip->count * layout.step + (strip->count && !strip->first ? layout.overlap : 0);
}

/*
 * Replaces the indices in `corners` by numbers of distinct vertices, and returns how many there are. The table is a
 * direct-mapped cache that is never cleared: an entry is a hit only if the vertex that it names has this index. A
 * collision merely makes a vertex be shaded twice.
 */
static uint32_t deduplicate_by_hash(struct geometry_worker *w, uint32_t corner_count)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < corner_count; i++) {
        uint32_t index = w->corners[i];
        uint16_t *entry = &w->index_table[index % INDEX_TABLE_SIZE];
        uint32_t known = *entry;
        bool is_new = (known >= count) | (w->vertex_indices[known] != index);
        w->vertex_indices[count] = index;
        w->corners[i] = *entry = is_new ? count : known;
        count += is_new;
    }
    return count;
}

/*
 * The same for indices that span a small range, as in most meshes: mark those that are used, and number them with a
 * prefix sum. This is faster because no look-up depends on the store before it. Returns 0 if the range is too large.
 */
static uint32_t deduplicate_in_range(struct geometry_worker *w, uint32_t corner_count)
{
    uint32_t lowest = UINT32_MAX;
    uint32_t highest = 0;
    uint32_t count = 0;
    for (size_t i = 0; i < corner_count; i++) {
        lowest = MIN(lowest, w->corners[i]);
        highest = MAX(highest, w->corners[i]);
    }
    if (highest - lowest >= corner_count)
        return 0;

    uint32_t range = highest - lowest + 1;
    memset(w->index_table, 0, range * sizeof *w->index_table);
    for (size_t i = 0; i < corner_count; i++)
        w->corners[i] -= lowest;
#pragma GCC unroll 4
    for (size_t i = 0; i < corner_count; i++)
        w->index_table[w->corners[i]] = 1;
    for (uint32_t i = 0; i < range; i++) {
        uint32_t is_used = w->index_table[i];
        w->index_table[i] = count;
        w->vertex_indices[count] = lowest + i;
        count += is_used;
    }
    for (size_t i = 0; count < range && i < corner_count; i++)
        w->corners[i] = w->index_table[w->corners[i]];
    return count;
}

static uint32_t take_all_as_distinct(struct geometry_worker *w, uint32_t corner_count)
{
    for (uint32_t i = 0; i < corner_count; i++) {
        w->vertex_indices[i] = w->corners[i];
        w->corners[i] = i;
    }
    return corner_count;
}

/* Applies the vertex offset, numbers the primitives, and repeats the first instance's lists for the others. */
static void repeat_for_instances(struct geometry_worker *w, struct primitives *p)
{
    const struct geometry_batch *batch = w->batch;
    size_t vertices = p->vertex_count;
    size_t corners = (size_t)p->count * p->corner_count;
    size_t primitives = p->count;
    uint32_t first_instance = batch->draw.first_instance + batch->first_instance;
    uint32_t vertex_offset = batch->draw.vertex_offset;
    for (size_t i = 0; i < vertices; i++) {
        w->vertex_indices[i] += vertex_offset;
        w->instance_indices[i] = first_instance;
    }
    for (uint32_t i = 0, first_id = batch->first_primitive_id; i < primitives; i++)
        w->ids[i] = first_id + i;

    p->vertex_count *= batch->instance_count;
    p->count *= batch->instance_count;
    for (size_t i = vertices; i < p->vertex_count; i++) {
        w->vertex_indices[i] = w->vertex_indices[i - vertices];
        w->instance_indices[i] = w->instance_indices[i - vertices] + 1;
    }
    for (size_t i = corners; i < corners * batch->instance_count; i++)
        w->corners[i] = w->corners[i - corners] + vertices;
    for (size_t i = primitives; i < p->count; i++)
        w->ids[i] = w->ids[i - primitives];

    /* The lanes past the end of the last vector run too, so they get a valid vertex to fetch. */
    for (size_t i = p->vertex_count; i % SUBGROUP_SIZE; i++) {
        w->vertex_indices[i] = w->vertex_indices[i - 1];
        w->instance_indices[i] = w->instance_indices[i - 1];
    }
}

struct primitives geometry_assemble(struct geometry_worker *w)
{
    const struct geometry_batch *batch = w->batch;
    struct topology_layout layout = layout_of(batch->state->raster);
    struct primitives p = {.corners = w->corners,
                           .corner_count = geometry_corners_per_primitive(batch->state),
                           .ids = w->ids,
                           .are_strips = layout.overlap};
    for (struct geometry_batch cursor = *batch;
         p.count < batch->primitive_count && cursor.strip_start < batch->draw.count;) {
        struct strip strip = take_strip(&cursor, batch->primitive_count - p.count);
        w->counters[COUNTER_VERTICES] +=
            (uint64_t)read_strip(batch, &strip, &w->corners[(size_t)p.count * p.corner_count]) * batch->instance_count;
        p.count += strip.count;
    }
    assert(p.count * batch->instance_count <= MAX_BATCH_PRIMITIVES);
    assert(p.count * batch->instance_count * p.corner_count <= MAX_BATCH_CORNERS);
    bool may_repeat = batch->draw.indices.index_size || layout.overlap;
    uint32_t corner_count = p.count * p.corner_count;
    p.vertex_count = (may_repeat ? deduplicate_in_range : take_all_as_distinct)(w, corner_count);
    if (!p.vertex_count)
        p.vertex_count = deduplicate_by_hash(w, corner_count);
    repeat_for_instances(w, &p);
    return p;
}
