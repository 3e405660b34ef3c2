/*
 * Primitive assembly (Vulkan, "Primitive Topologies"): turns a draw's elements into the corners of primitives, and
 * finds the distinct vertices among them so that each is shaded once in a batch.
 */
#include "raster/geometry/geometry.h"
#include "simd/simd.h"

static const u32x8 lane_numbers = {0, 1, 2, 3, 4, 5, 6, 7};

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

bool geometry_stipples_strips(const struct draw_state *state)
{
    const struct raster_state *raster = state->raster;
    return raster->stipples && state->linkage->last_stage == STAGE_VERTEX &&
           (raster->topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP ||
            raster->topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY);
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

/* How many of the draw's elements have their indices within the buffer. */
static uint32_t elements_in_buffer(const struct draw *draw)
{
    uint64_t count = draw->indices.count;
    return MIN(count - MIN(draw->first, count), draw->count);
}

/* The indices of VECTOR_LANES elements that lie within the buffer. */
static ALWAYS_INLINE u32x8 load_indices(const struct draw *draw, uint32_t first)
{
    size_t size = draw->indices.index_size;
    const uint8_t *bytes = draw->indices.bytes + ((size_t)draw->first + first) * size;
    return size == 4   ? *(const u32x8 *)bytes
           : size == 2 ? u32x8_from_u16(*(const u16x8 *)bytes)
                       : u32x8_from_u8(*(const u8x8 *)bytes);
}

/* The first element from `element` on that has the restart index, or `end` if none before it has. */
static uint32_t find_restart(const struct draw *draw, uint32_t element, uint32_t end, uint32_t restart)
{
    for (uint64_t readable = MIN(end, elements_in_buffer(draw)); (uint64_t)element + VECTOR_LANES <= readable;
         element += VECTOR_LANES) {
        uint32_t found = i32x8_sign_bits(load_indices(draw, element) == restart);
        if (found)
            return element + __builtin_ctz(found);
    }
    while (element < end && index_at(draw, element) != restart)
        element++;
    return element;
}

struct strip {
    uint32_t start;        /* its first element */
    uint32_t first, count; /* the primitives to take */
    uint32_t known;        /* how many primitives it has; if its end was not found, some number above first + count */
};

/* Takes up to `limit` primitives of the strip at the cursor, and moves the cursor on. */
static ALWAYS_INLINE struct strip take_strip(struct geometry_batch *cursor, struct topology_layout layout,
                                             uint32_t limit)
{
    const struct draw *draw = &cursor->draw;
    const struct raster_state *state = cursor->state->raster;
    struct strip strip = {.start = cursor->strip_start, .first = cursor->strip_primitive};

    uint32_t end = draw->count;
    if (state->restarts && draw->indices.index_size) {
        /* Look for a restart only one primitive further than we take, which tells whether the strip ends there. */
        uint64_t scan_end = strip.start + ((uint64_t)strip.first + limit + 1) * layout.step + layout.overlap;
        end = find_restart(draw, strip.start + strip.first * layout.step, MIN(draw->count, scan_end),
                           state->restart_index);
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
    struct topology_layout layout = layout_of(cursor->state->raster);
    *batch = *cursor;
    batch->primitive_count = 0;
    while (batch->primitive_count < limit && cursor->strip_start < cursor->draw.count)
        batch->primitive_count += take_strip(cursor, layout, limit - batch->primitive_count).count;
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

/* Writes the indices of consecutive elements. It may write up to a vector more. */
static void read_indices(const struct draw *draw, uint32_t first, uint32_t count, uint32_t *restrict indices)
{
    const struct draw copy = *draw;
    uint32_t i = 0;
    for (uint64_t readable = elements_in_buffer(&copy); i < count && (uint64_t)first + i + VECTOR_LANES <= readable;
         i += VECTOR_LANES)
        *(u32x8 *)&indices[i] = load_indices(&copy, first + i);
    for (; i < count; i++)
        indices[i] = index_at(&copy, first + i);
}

/* Replaces elements by their indices. */
static void look_up_indices(const struct draw *draw, uint32_t *restrict elements, uint32_t count)
{
    size_t size = draw->indices.index_size;
    bool is_inside = size && elements_in_buffer(draw) == draw->count;
    if (is_inside && size == 4) {
        const uint32_t *indices = (const uint32_t *)draw->indices.bytes + draw->first;
        for (uint32_t i = 0; i < count; i++)
            elements[i] = indices[elements[i]];
    } else if (is_inside && size == 2) {
        const uint16_t *indices = (const uint16_t *)draw->indices.bytes + draw->first;
        for (uint32_t i = 0; i < count; i++)
            elements[i] = indices[elements[i]];
    } else {
        for (uint32_t i = 0; i < count; i++)
            elements[i] = index_at(draw, elements[i]);
    }
}

/* Writes first, first + 1 and so on, in whole vectors. */
static void count_up(uint32_t *numbers, uint32_t first, uint32_t count)
{
    for (uint32_t i = 0; i < count; i += VECTOR_LANES)
        *(u32x8 *)&numbers[i] = lane_numbers + (first + i);
}

/* Lists those elements of a strip's primitive i that are kept, counted from the strip's start. */
static void kept_elements(const struct draw_state *state, const struct strip *strip, uint32_t i, uint32_t *kept)
{
    struct topology_layout layout = layout_of(state->raster);
    bool drops = drops_adjacency(state);
    uint32_t first = drops && layout.corners == 4;
    uint32_t step = drops && layout.corners == 6 ? 2 : 1;
    uint32_t count = geometry_corners_per_primitive(state);
    uint32_t elements[6];
    elements_of_primitive(state->raster, layout, strip, i, elements);
    for (uint32_t corner = 0; corner < count; corner++)
        kept[corner] = elements[first + corner * step];
}

/*
 * Up to four corners a primitive, each topology has a pattern that repeats after two primitives, whose elements fit a
 * vector. `pairs` are those of primitives 0 and 1, and of 1 and 2. Each advances by `steps` for every two primitives.
 */
struct strip_pattern {
    u32x8 pairs[2], steps[2];
};

/* Finding the pattern takes the elements of this many primitives. */
enum { PATTERN_PRIMITIVES = 5 };

static struct strip_pattern find_pattern(const struct draw_state *state, size_t corner_count)
{
    uint32_t elements[(PATTERN_PRIMITIVES + 2) * VECTOR_LANES / 2] = {0};
    for (uint32_t i = 0; i < PATTERN_PRIMITIVES; i++)
        kept_elements(state, &(struct strip){0}, i, &elements[i * corner_count]);
    struct strip_pattern pattern;
    for (size_t odd = 0; odd < 2; odd++) {
        pattern.pairs[odd] = *(const u32x8 *)&elements[odd * corner_count];
        pattern.steps[odd] = *(const u32x8 *)&elements[(odd + 2) * corner_count] - pattern.pairs[odd];
    }
    return pattern;
}

/* Writes the element of each corner of the strip's primitives, and up to a vector more. `pattern` is optional. */
static void list_elements(const struct draw_state *state, const struct strip *strip,
                          const struct strip_pattern *pattern, size_t corner_count, uint32_t *corners)
{
    if (pattern) {
        u32x8 step = pattern->steps[strip->first % 2];
        u32x8 pair = pattern->pairs[strip->first % 2] + step * (strip->first / 2) + strip->start;
        for (uint32_t i = 0; i < strip->count; i += 2, pair += step)
            *(u32x8 *)&corners[i * corner_count] = pair;
        return;
    }
    for (uint32_t i = 0; i < strip->count; i++, corners += corner_count) {
        kept_elements(state, strip, strip->first + i, corners);
        for (size_t corner = 0; corner < corner_count; corner++)
            corners[corner] += strip->start;
    }
}

/*
 * Fills the corners of one instance: with indices if the elements are a plain list, and otherwise with elements.
 * Returns how many elements it has used, for statistics.
 */
static uint32_t read_strips(const struct geometry_batch *batch, bool is_plain_list, struct primitives *p)
{
    struct topology_layout layout = layout_of(batch->state->raster);
    struct strip_pattern pattern;
    bool uses_pattern =
        !is_plain_list && 2 * p->corner_count <= VECTOR_LANES && batch->primitive_count > PATTERN_PRIMITIVES;
    if (uses_pattern)
        pattern = find_pattern(batch->state, p->corner_count);

    uint32_t elements = 0;
    for (struct geometry_batch cursor = *batch;
         p->count < batch->primitive_count && cursor.strip_start < batch->draw.count;) {
        struct strip strip = take_strip(&cursor, layout, batch->primitive_count - p->count);
        uint32_t *corners = &p->corners[(size_t)p->count * p->corner_count];
        uint32_t first = strip.start + strip.first * layout.step;
        if (!is_plain_list)
            list_elements(batch->state, &strip, uses_pattern ? &pattern : NULL, p->corner_count, corners);
        else if (batch->draw.indices.index_size)
            read_indices(&batch->draw, first, strip.count * layout.corners, corners);
        else
            count_up(corners, batch->draw.first + first, strip.count * layout.corners);
        elements += strip.count * layout.step + (strip.count && !strip.first ? layout.overlap : 0);
        p->count += strip.count;
    }
    return elements;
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

/*
 * Replaces the corners by numbers of distinct vertices, lists the indices of those, and returns how many there are.
 * `is_plain_list` tells what the corners hold, as for read_strips().
 */
static uint32_t find_vertices(struct geometry_worker *w, bool is_plain_list, uint32_t corner_count)
{
    const struct draw *draw = &w->batch->draw;
    if (is_plain_list && !draw->indices.index_size) {
        count_up(w->vertex_indices, w->corners[0], corner_count);
        count_up(w->corners, 0, corner_count);
        return corner_count;
    }

    /* Stippled strips must not share vertices, because two lines that do are taken to be of one strip. */
    bool shares_indices = is_plain_list || (draw->indices.index_size && !geometry_stipples_strips(w->state));
    if (shares_indices && !is_plain_list)
        look_up_indices(draw, w->corners, corner_count);
    uint32_t count = deduplicate_in_range(w, corner_count);
    if (!count)
        count = deduplicate_by_hash(w, corner_count);
    if (!shares_indices)
        look_up_indices(draw, w->vertex_indices, count);
    return count;
}

/* Repeats the first `count` numbers until there are `copies` of them, each `step` above the last. It writes whole
 * vectors. */
static void repeat_numbers(uint32_t *numbers, size_t count, uint32_t copies, uint32_t step)
{
    const u32x8 head = *(const u32x8 *)numbers;
    for (uint32_t copy = 1; copy < copies; copy++) {
        uint32_t *to = &numbers[copy * count];
        *(u32x8 *)to = head + copy * step;
        for (size_t i = VECTOR_LANES; i < count; i += VECTOR_LANES)
            *(u32x8 *)&to[i] = *(const u32x8 *)&numbers[i] + copy * step;
    }
}

/* Applies the vertex offset, numbers the primitives, and repeats the first instance's lists for the others. */
static void repeat_for_instances(struct geometry_worker *w, struct primitives *p)
{
    const struct geometry_batch *batch = w->batch;
    size_t vertices = p->vertex_count;
    uint32_t first_instance = batch->draw.first_instance + batch->first_instance;
    uint32_t vertex_offset = batch->draw.vertex_offset;
    for (size_t i = 0; i < vertices; i++) {
        w->vertex_indices[i] += vertex_offset;
        w->instance_indices[i] = first_instance;
    }
    count_up(w->ids, batch->first_primitive_id, p->count);
    if (batch->instance_count > 1) {
        repeat_numbers(w->vertex_indices, vertices, batch->instance_count, 0);
        repeat_numbers(w->instance_indices, vertices, batch->instance_count, 1);
        repeat_numbers(w->corners, (size_t)p->count * p->corner_count, batch->instance_count, vertices);
        repeat_numbers(w->ids, p->count, batch->instance_count, 0);
    }
    p->vertex_count *= batch->instance_count;
    p->count *= batch->instance_count;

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
    bool is_plain_list = !layout.overlap && !drops_adjacency(batch->state);
    w->counters[COUNTER_VERTICES] += (uint64_t)read_strips(batch, is_plain_list, &p) * batch->instance_count;
    assert(p.count * batch->instance_count <= MAX_BATCH_PRIMITIVES);
    assert(p.count * batch->instance_count * p.corner_count <= MAX_BATCH_CORNERS);
    p.vertex_count = find_vertices(w, is_plain_list, p.count * p.corner_count);
    repeat_for_instances(w, &p);
    return p;
}
