/*
 * Takes a list of primitives to the binner. Each vertex is projected once, and only the primitives that may cross a
 * plane go through the clipper. Filled triangles are culled a lane each, and share the records of their vertices.
 */
#include "raster/geometry/primitives.h"

/* A list's vertices on the screen, and room to find those that must be stored. Each array is PADDED. */
struct projected {
    coded_vertex *vertices;
    uint32_t *offsets; /* of the records in the bins */
    uint32_t *used;
};

/* Sends a vertex's primitives to the clipper if any of its clip or cull distances is negative or a NaN. */
static void mark_shader_planes(const struct slot_set *layout, const struct primitives *p, coded_vertex *vertices)
{
    struct word_range distances = slots_distance_words(layout);
    for (unsigned word = distances.first; word < distances.end; word++)
        for (uint32_t i = 0; i < p->vertex_count; i++)
            vertices[i].x |= geometry_record(p, i)[word] >= 0 ? 0 : OUTSIDE_SHADER_PLANE;
}

/* Returns false when out of memory. */
static bool project_vertices(struct geometry_worker *worker, const struct primitives *p, struct projected *projected)
{
    size_t room = PADDED((size_t)p->vertex_count);
    projected->vertices = (coded_vertex *)geometry_reserve_memory(worker, &worker->projected,
                                                                  room * (sizeof(coded_vertex) + 2 * sizeof(uint32_t)));
    if (!projected->vertices)
        return false;
    projected->offsets = (uint32_t *)(projected->vertices + room);
    projected->used = projected->offsets + room;

    /*
     * The clipper finds the guard band in doubles, which can differ from floats by a few subpixels. Where it cuts a
     * line shows in the attributes, so a line that ends near the band is left to it.
     */
    struct projecting job = {.records = p->records,
                             .stride = p->stride,
                             .count = p->vertex_count,
                             .projections = worker->projections,
                             .viewport_word = worker->words.viewport,
                             .viewport_count = worker->state->raster->viewport_count,
                             .guard_margin = geometry_fills_triangles(worker->state, p) ? 0 : 1};
    worker->kernels->project(&job, projected->vertices);
    mark_shader_planes(geometry_output_layout(worker->state->linkage), p, projected->vertices);
    return true;
}

static ALWAYS_INLINE i32x4 without_outcodes(const coded_vertex *vertex)
{
    return *(const i32x4 *)vertex >> (i32x4){OUTCODE_BITS, 0, 0, 0};
}

/* Each vertex was projected to the viewport that it names, but a primitive's is that of its provoking vertex. */
static ALWAYS_INLINE bool mixes_viewports(const struct geometry_worker *worker, const struct primitives *p,
                                          const uint32_t *corners, unsigned corner_count)
{
    bool mixes = false;
    for (unsigned i = 1; i < corner_count; i++)
        mixes |= geometry_viewport_of(worker, geometry_record(p, corners[i])) !=
                 geometry_viewport_of(worker, geometry_record(p, corners[0]));
    return mixes;
}

/*
 * Culls triangles that choose their viewports, with the whole render area for a scissor. A triangle that mixes
 * viewports is given a spare vertex for its corners, which sends it to the clipper.
 */
static uint32_t cull_in_viewports(struct geometry_worker *worker, const struct primitives *p, struct culling culling,
                                  coded_vertex *vertices)
{
    vertices[p->vertex_count] = (coded_vertex){.x = OUTSIDE_EYE};
    uint32_t *corners = worker->diverted_corners;
    memcpy(corners, culling.corners, 3 * align_up(culling.count, SUBGROUP_SIZE) * sizeof *corners);
    for (size_t i = 0; i < 3 * (size_t)culling.count; i += 3)
        if (UNLIKELY(mixes_viewports(worker, p, &corners[i], 3)))
            corners[i] = corners[i + 1] = corners[i + 2] = p->vertex_count;

    struct projection anywhere = *culling.projection;
    anywhere.pixels = worker->binner.bins->area;
    culling.projection = &anywhere;
    culling.corners = corners;
    return worker->kernels->cull(&culling, &worker->survivors);
}

/* Lists the vertices of the surviving triangles, and returns how many there are. */
static uint32_t find_used_vertices(const struct projected *projected, uint32_t vertex_count, const uint32_t *corners,
                                   const uint32_t *triangles, uint32_t count)
{
    uint32_t *marks = projected->offsets;
    uint32_t *used = projected->used;
    memset(marks, 0, align_up(vertex_count, SIMD_LANES) * sizeof *marks);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t *triangle = &corners[3 * (size_t)(triangles[i] >> 2)];
        const uint32_t a = triangle[0], b = triangle[1], c = triangle[2];
        marks[a] = marks[b] = marks[c] = UINT32_MAX;
    }

    uint32_t used_count = 0;
    for (uint32_t first = 0; first < vertex_count; first += SIMD_LANES) {
        uint32_t chosen = i32x8_sign_bits(*(const i32x8 *)&marks[first]);
        u32xN_store_chosen(&used[used_count], (u32xN)i32xN_lane_numbers() + first, chosen);
        used_count += __builtin_popcount(chosen);
    }
    return used_count;
}

/* Copies the used records to the bins, with their positions projected. Returns false if there is no room. */
static bool store_vertices(struct binner *binner, const struct primitives *p, struct projected projected,
                           uint32_t used_count)
{
    const size_t stride = p->stride;
    const uint8_t *records = p->records;
    uint8_t *region = bins_at(binner->bins, 0);
    uint32_t offset = bins_alloc(binner->bins, &binner->allocator, used_count * stride);
    if (!offset)
        return false;
    for (uint32_t i = 0; i < used_count; i++, offset += stride) {
        uint32_t vertex = projected.used[i];
        *(i32x4 *)(region + offset) = without_outcodes(&projected.vertices[vertex]);
        /* Most records are too short to repay a call of memcpy(). */
        for (size_t byte = sizeof(struct screen_vertex); byte < stride; byte += sizeof(i32x4))
            *(i32x4 *)(region + offset + byte) = *(const i32x4 *)(records + vertex * stride + byte);
        projected.offsets[vertex] = offset;
    }
    return true;
}

/* Selects a triangle's layer and viewport, and cuts its tiles to that viewport's. Returns false if it cannot show. */
static bool route_triangle(struct geometry_worker *worker, const float *provoking, uint32_t *tiles)
{
    if (!geometry_select_target(worker, provoking))
        return false;
    if (!worker->words.viewport)
        return true;
    struct box2d pixels = geometry_projection(worker)->pixels;
    struct box2d box =
        box_overlap(binner_unpack_tiles(*tiles), (struct box2d){pixels.x0 >> TILE_SHIFT, pixels.y0 >> TILE_SHIFT,
                                                                pixels.x1 >> TILE_SHIFT, pixels.y1 >> TILE_SHIFT});
    *tiles = (uint32_t)box.x0 | (uint32_t)box.y0 << 8 | (uint32_t)box.x1 << 16 | (uint32_t)box.y1 << 24;
    return !box_is_empty(box) && !box_is_empty(pixels);
}

/* The surviving triangles of a part of a list, whose records are in the bins. */
struct stored_triangles {
    const uint32_t *corners, *ids, *offsets;
    uint32_t first, count; /* the number of the part's first triangle in the list, and how many survive */
    bool provokes_last;
};

static ALWAYS_INLINE struct bin_entry entry_of(struct stored_triangles part, uint32_t survivor)
{
    const uint32_t *corners = &part.corners[3 * (size_t)(survivor >> 2)];
    uint32_t a = part.offsets[corners[0]];
    uint32_t b = part.offsets[corners[1]];
    uint32_t c = part.offsets[corners[2]];
    uint32_t id = part.ids[survivor >> 2];
    return part.provokes_last ? (struct bin_entry){{c + (survivor & 3), a, b}, id}
                              : (struct bin_entry){{a + (survivor & 3), b, c}, id};
}

/* Bins the vector of survivors from `first` on, if all of them are small and whole. Returns whether they are. */
static ALWAYS_INLINE bool bin_small_survivors(struct geometry_worker *worker, struct stored_triangles part,
                                              uint32_t first)
{
    struct binner *binner = &worker->binner;
    const uint32_t *survivors = &worker->survivors.triangles[first];
    u32x8 tiles = *(const u32x8 *)&worker->survivors.tiles[first];
    if (first + VECTOR_LANES > part.count || i32x8_sign_bits((*(const u32x8 *)survivors & 3) == VERDICT_CLIP) ||
        !binner_takes_small_triangles(binner, tiles))
        return false;
    struct bin_entry *entries = &binner->entries[binner->count];
    for (unsigned lane = 0; lane < VECTOR_LANES; lane++)
        entries[lane] = entry_of(part, survivors[lane]);
    binner_add_small_triangles(binner, tiles);
    return true;
}

/* If the bins fill up, this returns the first triangle of the list that it has left out, and otherwise 0. */
static uint32_t bin_survivors(struct geometry_worker *worker, const struct primitives *p, struct stored_triangles part)
{
    const bool is_routed = worker->words.layer || worker->words.viewport;
    for (uint32_t first = 0; first < part.count; first += VECTOR_LANES) {
        if (!is_routed && bin_small_survivors(worker, part, first))
            continue;
        for (uint32_t i = first; i < MIN(first + VECTOR_LANES, part.count); i++) {
            uint32_t survivor = worker->survivors.triangles[i];
            uint32_t tiles = worker->survivors.tiles[i];
            uint32_t provoking = part.corners[3 * (survivor >> 2) + (part.provokes_last ? 2 : 0)];
            if (UNLIKELY((survivor & 3) == VERDICT_CLIP))
                geometry_clip_and_bin(worker, p, part.first + (survivor >> 2));
            else if (!is_routed || route_triangle(worker, geometry_record(p, provoking), &tiles))
                binner_add_triangle(&worker->binner, entry_of(part, survivor), tiles);
            if (UNLIKELY(binner_is_full(&worker->binner)))
                return part.first + (survivor >> 2) + 1;
        }
    }
    return 0;
}

/* Bins filled triangles from `start` on, and returns the first that it has left out because the bins are full. */
static uint32_t bin_triangles(struct geometry_worker *worker, const struct primitives *p,
                              const struct projected *projected, uint32_t start)
{
    memset(&p->corners[3 * (size_t)p->count], 0, sizeof *p->corners * 3 * SUBGROUP_SIZE);
    for (uint32_t first = start; first < p->count; first += MAX_BATCH_PRIMITIVES) {
        struct culling culling = {worker->projections, worker->state->raster, projected->vertices,
                                  &p->corners[3 * (size_t)first], MIN(p->count - first, MAX_BATCH_PRIMITIVES)};
        uint32_t count = worker->words.viewport ? cull_in_viewports(worker, p, culling, projected->vertices)
                                                : worker->kernels->cull(&culling, &worker->survivors);
        if (!count)
            continue;
        uint32_t used_count =
            find_used_vertices(projected, p->vertex_count, culling.corners, worker->survivors.triangles, count);
        if (!store_vertices(&worker->binner, p, *projected, used_count))
            break;
        struct stored_triangles part = {culling.corners, &p->ids[first], projected->offsets,
                                        first,           count,          worker->state->raster->provokes_last};
        uint32_t left_out = bin_survivors(worker, p, part);
        if (left_out)
            return left_out;
    }
    return p->count;
}

/* Draws the edges or the corners of a triangle that needs no clipping. */
static void draw_outline(struct primitive *triangle, struct screen_vertex positions[3])
{
    struct clip_vertex polygon[3];
    for (unsigned i = 0; i < 3; i++) {
        polygon[i].x = positions[i].x;
        polygon[i].y = positions[i].y;
        polygon[i].z = positions[i].z;
    }
    if (!primitive_orient_polygon(triangle, polygon, 3))
        return;
    for (unsigned i = 0; i < 3; i++)
        positions[i].z = polygon[i].z;

    bool as_lines = triangle->worker->state->raster->polygon_mode == VK_POLYGON_MODE_LINE;
    const float *const records[] = {triangle->records[0], triangle->records[1], triangle->records[2]};
    for (unsigned i = 0; i < 3; i++) {
        if (as_lines)
            primitive_draw_line(triangle, &positions[i], &positions[(i + 1) % 3], records[i], records[(i + 1) % 3]);
        else
            primitive_draw_point(triangle, &positions[i], records[i]);
    }
}

/* The stipple pattern continues only from one segment of a strip to the next (Vulkan, "Line Stipple"). */
static bool continues_stipple(const struct primitives *p, uint32_t number)
{
    return p->corner_count == 2 && p->are_strips && number &&
           p->corners[2 * (size_t)number] == p->corners[2 * (size_t)number - 1];
}

/* Draws one point or line, or a triangle that is conservative or not filled. */
static ALWAYS_INLINE void draw_primitive(struct geometry_worker *worker, const struct primitives *p,
                                         const coded_vertex *vertices, uint32_t number, unsigned corner_count)
{
    if (worker->state->raster->stipples && !continues_stipple(p, number))
        worker->stipple_position = number ? 0 : p->stipple_start;

    const uint32_t *corners = &p->corners[(size_t)number * corner_count];
    struct screen_vertex positions[3];
    int32_t any_code = 0;
    int32_t shared_codes = OUTSIDE_EYE - 1;
    float nearest = vertices[corners[0]].inverse_w;
    float farthest = nearest;
    for (unsigned i = 0; i < corner_count; i++) {
        const coded_vertex *vertex = &vertices[corners[i]];
        *(i32x4 *)&positions[i] = without_outcodes(vertex);
        any_code |= vertex->x;
        shared_codes &= vertex->x;
        nearest = MAX(nearest, vertex->inverse_w);
        farthest = MIN(farthest, vertex->inverse_w);
    }
    bool is_mixed = worker->words.viewport && mixes_viewports(worker, p, corners, corner_count);
    bool nears_eye = corner_count > 1 && nearest * (2 * EYE_PLANE_SHARE) > farthest;
    bool is_polygon = corner_count == 3 && worker->state->raster->polygon_mode == VK_POLYGON_MODE_FILL;
    if (UNLIKELY(any_code & low_bits(OUTCODE_BITS) || is_mixed || nears_eye || is_polygon)) {
        if (!shared_codes || is_mixed)
            geometry_clip_and_bin(worker, p, number);
        return;
    }

    struct primitive primitive;
    primitive_init(&primitive, worker, p, number, corner_count);
    if (!geometry_select_target(worker, primitive.provoking))
        return;
    if (corner_count == 1)
        primitive_draw_point(&primitive, &positions[0], primitive.records[0]);
    else if (corner_count == 2)
        primitive_draw_line(&primitive, &positions[0], &positions[1], primitive.records[0], primitive.records[1]);
    else
        draw_outline(&primitive, positions);
}

/* Finds the stipple pattern's position at a line, by going through the earlier lines of its strip without drawing. */
static void replay_stipple(struct geometry_worker *worker, const struct primitives *p, const coded_vertex *vertices,
                           uint32_t line)
{
    uint32_t first = line;
    while (continues_stipple(p, first))
        first--;
    worker->dashes_done = ALL_DASHES;
    for (; first < line; first++)
        draw_primitive(worker, p, vertices, first, 2);
}

/* The same as bin_triangles(), for all other primitives. It may stop within one, after `*dashes_done` dashes. */
static uint32_t bin_one_by_one(struct geometry_worker *worker, const struct primitives *p, const coded_vertex *vertices,
                               uint32_t start, uint32_t *dashes_done)
{
    if (worker->state->raster->stipples)
        replay_stipple(worker, p, vertices, start);
    for (uint32_t i = start; i < p->count; i++) {
        worker->dashes_seen = 0;
        worker->dashes_done = *dashes_done;
        switch (p->corner_count) {
        case 1: draw_primitive(worker, p, vertices, i, 1); break;
        case 2: draw_primitive(worker, p, vertices, i, 2); break;
        default: draw_primitive(worker, p, vertices, i, 3);
        }
        *dashes_done = worker->dashes_done < worker->dashes_seen ? worker->dashes_done : 0;
        if (binner_is_full(&worker->binner))
            return worker->dashes_done < worker->dashes_seen ? i : i + 1;
    }
    return p->count;
}

bool geometry_fills_triangles(const struct draw_state *state, const struct primitives *p)
{
    return p->corner_count == 3 && state->raster->polygon_mode == VK_POLYGON_MODE_FILL &&
           !state->raster->conservative_mode;
}

static uint8_t word_of(const struct slot_set *layout, enum slot slot)
{
    _Static_assert(SLOT_COUNT <= UINT8_MAX, "the index of a word fits a byte");
    return slots_have(layout, slot) ? slots_before(layout, slot) : 0;
}

static void begin_list(struct geometry_worker *worker)
{
    const struct raster_state *state = worker->state->raster;
    const struct slot_set *layout = geometry_output_layout(worker->state->linkage);
    const struct bins *bins = worker->binner.bins;
    struct record_words *words = &worker->words;
    words->layer = bins->layers > 1 && !worker->pass->view_mask ? word_of(layout, SLOT_LAYER) : 0;
    words->viewport = state->viewport_count > 1 ? word_of(layout, SLOT_VIEWPORT) : 0;
    words->point_size = word_of(layout, SLOT_POINT_SIZE);
    words->point_coord = word_of(layout, SLOT_POINT_COORD);
    words->line_edges = word_of(layout, SLOT_LINE_EDGE);
    words->corner_records = word_of(layout, SLOT_CORNER_RECORD);
    words->barycentrics[WEIGHT_PERSPECTIVE] = word_of(layout, SLOT_BARYCENTRIC);
    words->barycentrics[WEIGHT_LINEAR] = word_of(layout, SLOT_LINEAR_BARYCENTRIC);
    words->has_lists = false;
    for (uint32_t i = 0; i < (words->viewport ? state->viewport_count : 1); i++)
        worker->projections[i] = projection_for(state, i, bins->area);
    binner_begin(&worker->binner, worker->state, worker->batch->view);
}

void geometry_bin_primitives(struct geometry_worker *worker, struct primitives *p, uint32_t first, uint32_t dashes_done)
{
    begin_list(worker);
    struct projected projected;
    if (!project_vertices(worker, p, &projected))
        return;

    uint64_t total = worker->binner.allocator.total;
    uint32_t next = first;
    do {
        next = geometry_fills_triangles(worker->state, p)
                   ? bin_triangles(worker, p, &projected, next)
                   : bin_one_by_one(worker, p, projected.vertices, next, &dashes_done);
        binner_flush(&worker->binner);
    } while (next < p->count && !geometry_must_pause(worker));
    if (next < p->count)
        geometry_postpone(
            worker,
            (struct piece){PIECE_OUTPUT, worker->batch, *p, .first = next, .end = p->count, .dashes_done = dashes_done},
            next - first, total);
}
