/*
 * Turns points, lines and clipped polygons into triangles with vertex records of their own, and bins them. All become
 * quadrilaterals first, whose four corners are worked out side by side in the lanes of a vector.
 */
#include "raster/geometry/primitives.h"

#include <stdlib.h>

#include "raster/depth_bias.h"
#include "raster/outline.h"
#include "raster/triangle_bounds.h"

/* The triangles of corners 0, 1, 2 and 0, 2, 3. Flat words come from the provoking vertex. */
struct quadrilateral {
    i32x4 x, y;
    f32x4 z, inverse_w;

    /* The other words are a weighted sum of those of the sources. A single source needs no weights. */
    const float *const *sources;
    unsigned source_count;
    f64x4 weights[WEIGHT_KINDS][3];

    const f32x4 *point_coord, *line_edges; /* two and four words */
};

static const f32x4 zero_words[4];

static ALWAYS_INLINE i32x4 snap(f64x4 subpixels)
{
    return f64x4_round_within(subpixels, (GUARD_LOW - MAX_POINT_SIZE) * SUBPIXELS,
                              (GUARD_HIGH + MAX_POINT_SIZE) * SUBPIXELS - 1);
}

struct screen_vertex primitive_snap(const struct clip_vertex *vertex)
{
    i32x4 snapped = snap((f64x4){vertex->x, vertex->y});
    return (struct screen_vertex){snapped[0], snapped[1], vertex->z, vertex->inverse_w};
}

/* A quadrilateral's triangles. */
struct halves {
    uint32_t visible;  /* a bit for each that may cover a sample */
    uint32_t tiles[2]; /* as for binner_add_triangle() */
};

static ALWAYS_INLINE struct halves find_tiles(const struct primitive *primitive, i32x4 corner_x, i32x4 corner_y)
{
    const i32x8 corners[3] = {{0, 0}, {1, 2}, {2, 3}};
    i32xN x[3], y[3];
    for (unsigned i = 0; i < 3; i++) {
        x[i] = (i32xN)f32x8_permute(f32x8_join((f32x4)corner_x, (f32x4)corner_x), corners[i]);
        y[i] = (i32xN)f32x8_permute(f32x8_join((f32x4)corner_y, (f32x4)corner_y), corners[i]);
    }
    struct triangle_bounds bounds = triangle_bounds(geometry_projection(primitive->worker), x, y, 0);
    f32xN area = f32xN_cross_product(f32xN_from_integers(x[1] - x[0]), f32xN_from_integers(y[2] - y[0]),
                                     f32xN_from_integers(x[2] - x[0]), f32xN_from_integers(y[1] - y[0]));
    u32xN tiles = triangle_bounds_tiles(bounds);
    return (struct halves){~i32xN_sign_bits(triangle_bounds_are_empty(bounds) | (area == 0)) & 3, {tiles[0], tiles[1]}};
}

static void list_interpolated_words(struct record_words *words, const struct linkage *linkage)
{
    const struct slot_set *layout = geometry_output_layout(linkage);
    memset(words->counts, 0, sizeof words->counts);
    unsigned word = 0;
    for (unsigned i = 0; i < ARRAY_SIZE(layout->words); i++) {
        for_each_bit(bit, layout->words[i]) {
            enum weight_kind kind = linkage->linear.words[i] >> bit & 1 ? WEIGHT_LINEAR : WEIGHT_PERSPECTIVE;
            if (word >= SLOT_LOCATION && !(linkage->flat.words[i] >> bit & 1))
                words->lists[kind][words->counts[kind]++] = word;
            word++;
        }
    }
    words->has_lists = true;
}

static ALWAYS_INLINE void transpose(i32x4 rows[4])
{
    i32x4 low[2], high[2];
    for (size_t i = 0; i < 2; i++) {
        low[i] = __builtin_shufflevector(rows[2 * i], rows[2 * i + 1], 0, 4, 1, 5);
        high[i] = __builtin_shufflevector(rows[2 * i], rows[2 * i + 1], 2, 6, 3, 7);
    }
    rows[0] = __builtin_shufflevector(low[0], low[1], 0, 1, 4, 5);
    rows[1] = __builtin_shufflevector(low[0], low[1], 2, 3, 6, 7);
    rows[2] = __builtin_shufflevector(high[0], high[1], 0, 1, 4, 5);
    rows[3] = __builtin_shufflevector(high[0], high[1], 2, 3, 6, 7);
}

static ALWAYS_INLINE void store_word(float *const *records, unsigned count, unsigned word, f32x4 values)
{
    for (unsigned i = 0; i < count; i++)
        records[i][word] = values[i];
}

/* Vulkan, "Clipping Shader Outputs". A source with a weight of 0 is skipped, so that its infinity or NaN does not
 * spread. */
static ALWAYS_INLINE f32x4 interpolate_word(const struct quadrilateral *q, enum weight_kind kind, unsigned word)
{
    if (q->source_count == 1)
        return f32x4_all(q->sources[0][word]);
    f64x4 sum = {0};
    for (unsigned i = 0; i < q->source_count; i++) {
        f64x4 term = q->weights[kind][i] * f64x4_from_floats(f32x4_all(q->sources[i][word]));
        sum += (f64x4)((u64x4)term & (u64x4)(q->weights[kind][i] != 0));
    }
    return f64x4_to_floats(sum);
}

/*
 * Vulkan, "Barycentric Interpolation" speaks of the primitive's own corners, which these records are not. So they get
 * their weights, and the offsets of copies of the corners' records.
 */
static __attribute__((noinline)) void store_barycentrics(const struct primitive *primitive, struct quadrilateral q,
                                                         uint32_t first, unsigned count)
{
    struct binner *binner = &primitive->worker->binner;
    const struct record_words *words = &primitive->worker->words;
    const size_t stride = primitive->stride;
    uint32_t copies = bins_alloc(binner->bins, &binner->allocator, q.source_count * stride);
    for (size_t corner = 0; copies && corner < q.source_count; corner++)
        memcpy(bins_at(binner->bins, copies + corner * stride), q.sources[corner], stride);
    for (size_t i = 0; copies && i < count; i++) {
        uint32_t *record = bins_at(binner->bins, first + i * stride);
        for (unsigned corner = 0; corner < 3; corner++) {
            record[words->corner_records + corner] = copies + MIN(corner, q.source_count - 1) * stride;
            for (enum weight_kind kind = 0; kind < WEIGHT_KINDS; kind++) {
                double weight = corner >= q.source_count ? 0 : q.source_count == 1 ? 1 : q.weights[kind][corner][i];
                if (words->barycentrics[kind])
                    record[words->barycentrics[kind] + corner] = float_bits((float)weight);
            }
        }
    }
}

/*
 * Writes the records of the first `count` corners to the bins, and leaves `spare` bytes after them. Returns their
 * offset, or 0 if there is no room.
 */
static ALWAYS_INLINE uint32_t store_corners(const struct primitive *primitive, const struct quadrilateral *q,
                                            unsigned count, size_t spare)
{
    struct geometry_worker *worker = primitive->worker;
    const size_t stride = primitive->stride;
    const uint8_t *provoking = (const uint8_t *)primitive->provoking;
    uint32_t offset = bins_alloc(worker->binner.bins, &worker->binner.allocator, count * stride + spare);
    if (!offset)
        return 0;

    uint8_t *first = bins_at(worker->binner.bins, offset);
    i32x4 positions[] = {q->x, q->y, (i32x4)q->z, (i32x4)q->inverse_w};
    transpose(positions);
    float *records[4];
    for (unsigned i = 0; i < count; i++) {
        records[i] = (float *)(first + i * stride);
        *(i32x4 *)records[i] = positions[i];
    }
    for (size_t byte = sizeof *positions; byte < stride; byte += sizeof(i32x4)) {
        i32x4 flat_words = *(const i32x4 *)(provoking + byte);
        for (unsigned i = 0; i < count; i++)
            *(i32x4 *)((uint8_t *)records[i] + byte) = flat_words;
    }

    struct record_words *words = &worker->words;
    if (q->source_count > 1 || q->sources[0] != primitive->provoking) {
        if (UNLIKELY(!words->has_lists))
            list_interpolated_words(words, worker->state->linkage);
        for (enum weight_kind kind = 0; kind < WEIGHT_KINDS; kind++)
            for (unsigned i = 0, end = words->counts[kind]; i < end; i++)
                store_word(records, count, words->lists[kind][i], interpolate_word(q, kind, words->lists[kind][i]));
    }
    for (unsigned i = 0, word = words->point_coord; word && i < 2; i++)
        store_word(records, count, word + i, q->point_coord[i]);
    for (unsigned i = 0, word = words->line_edges; word && i < 4; i++)
        store_word(records, count, word + i, q->line_edges[i]);
    if (UNLIKELY(words->corner_records))
        store_barycentrics(primitive, *q, offset, count);
    return offset;
}

static bool is_conservative(const struct primitive *primitive)
{
    return primitive->worker->state->raster->conservative_mode;
}

/* Snapped corners, in order. */
struct polygon {
    unsigned count;
    int32_t x[MAX_POLYGON], y[MAX_POLYGON];
};

/* Twice the signed area of the triangle of the fan that ends at corner i. */
static int64_t fan_area(const struct polygon *p, unsigned i)
{
    return (int64_t)(p->x[i - 1] - p->x[0]) * (p->y[i] - p->y[0]) -
           (int64_t)(p->x[i] - p->x[0]) * (p->y[i - 1] - p->y[0]);
}

/* The pixels that have their centre within `reach` subpixels of the polygon's bounds. */
static struct box2d pixels_near(const struct polygon *p, int32_t reach)
{
    struct box2d box = {p->x[0], p->y[0], p->x[0], p->y[0]};
    for (unsigned i = 1; i < p->count; i++)
        box = (struct box2d){MIN(box.x0, p->x[i]), MIN(box.y0, p->y[i]), MAX(box.x1, p->x[i]), MAX(box.y1, p->y[i])};
    int32_t to_first = SUBPIXELS / 2 - 1 - reach;
    int32_t to_last = reach - SUBPIXELS / 2;
    return (struct box2d){(box.x0 + to_first) >> SUBPIXEL_BITS, (box.y0 + to_first) >> SUBPIXEL_BITS,
                          (box.x1 + to_last) >> SUBPIXEL_BITS, (box.y1 + to_last) >> SUBPIXEL_BITS};
}

/* Snapping can turn a short edge any way, so each edge moves out until it cuts off no corner. */
static void write_edges(const struct polygon *p, struct outline *outline)
{
    int64_t area = 0;
    for (unsigned i = 2; i < p->count; i++)
        area += fan_area(p, i);
    int32_t sign = area < 0 ? -1 : 1;
    outline->edge_count = 0;
    for (unsigned i = 0; i < p->count; i++) {
        unsigned next = (i + 1) % p->count;
        struct outline_edge edge = {sign * (p->y[i] - p->y[next]), sign * (p->x[next] - p->x[i]), INT64_MAX};
        for (unsigned corner = 0; corner < p->count; corner++)
            edge.least = MIN(edge.least, (int64_t)edge.a * p->x[corner] + (int64_t)edge.b * p->y[corner]);
        if (edge.a || edge.b)
            outline->edges[outline->edge_count++] = edge;
    }
}

/* Bins a polygon whole. The first three corners of `q` span its plane. */
static __attribute__((noinline)) void bin_outline(const struct primitive *primitive, struct quadrilateral q,
                                                  const struct polygon *polygon, uint32_t flags)
{
    struct geometry_worker *worker = primitive->worker;
    struct box2d pixels =
        box_overlap(pixels_near(polygon, outline_reach(worker->state->raster)), geometry_projection(worker)->pixels);
    size_t size = sizeof(struct outline) + polygon->count * sizeof(struct outline_edge);
    uint32_t first = box_is_empty(pixels) ? 0 : store_corners(primitive, &q, 3, size);
    if (!first)
        return;
    struct bin_entry entry = {{first | flags, first + primitive->stride, first + 2 * primitive->stride}, primitive->id};
    struct outline *outline = bins_at(worker->binner.bins, first + 3 * primitive->stride);
    outline->pixels = pixels;
    write_edges(polygon, outline);
    binner_add_triangle(&worker->binner, entry, binner_tiles_under(pixels));
}

/* A point or a line that snapping has left without area is dropped. */
static ALWAYS_INLINE void bin_conservative_quadrilateral(const struct primitive *primitive,
                                                         const struct quadrilateral *q, uint32_t flags)
{
    struct polygon polygon = {4, {q->x[0], q->x[1], q->x[2], q->x[3]}, {q->y[0], q->y[1], q->y[2], q->y[3]}};
    if (fan_area(&polygon, 2))
        bin_outline(primitive, *q, &polygon, flags);
}

static ALWAYS_INLINE void bin_quadrilateral(const struct primitive *primitive, const struct quadrilateral *q,
                                            struct halves halves, uint32_t flags)
{
    uint32_t first = store_corners(primitive, q, 4, 0);
    uint32_t stride = primitive->stride;
    for (uint32_t i = 0; first && i < 2; i++)
        if (halves.visible >> i & 1)
            binner_add_triangle(
                &primitive->worker->binner,
                (struct bin_entry){{first | flags, first + (i + 1) * stride, first + (i + 2) * stride}, primitive->id},
                halves.tiles[i]);
}

static ALWAYS_INLINE void take_attributes(struct quadrilateral *q, const struct clip_vertex *a,
                                          const struct clip_vertex *b, const struct clip_vertex *c,
                                          const struct clip_vertex *d)
{
    q->z = (f32x4){a->z, b->z, c->z, d->z};
    q->inverse_w = (f32x4){a->inverse_w, b->inverse_w, c->inverse_w, d->inverse_w};
    for (enum weight_kind kind = 0; kind < WEIGHT_KINDS; kind++)
        for (unsigned source = 0; source < 3; source++)
            q->weights[kind][source] = (f64x4){a->weights[kind][source], b->weights[kind][source],
                                               c->weights[kind][source], d->weights[kind][source]};
}

/*
 * The largest triangle of the fan gives the most exact planes. If even that has no area, all fragments take the values
 * of the provoking vertex, or of the corner nearest to it if it has been clipped away.
 */
static void draw_conservative_polygon(const struct primitive *primitive, const struct clip_vertex *vertices,
                                      unsigned count)
{
    unsigned provoking = primitive->worker->state->raster->provokes_last ? 2 : 0;
    struct polygon polygon = {.count = count};
    unsigned largest = 2;
    const struct clip_vertex *nearest = vertices;
    for (unsigned i = 0; i < count; i++) {
        struct screen_vertex snapped = primitive_snap(&vertices[i]);
        polygon.x[i] = snapped.x;
        polygon.y[i] = snapped.y;
        if (i > 2 && llabs(fan_area(&polygon, i)) > llabs(fan_area(&polygon, largest)))
            largest = i;
        if (vertices[i].weights[WEIGHT_PERSPECTIVE][provoking] > nearest->weights[WEIGHT_PERSPECTIVE][provoking])
            nearest = &vertices[i];
    }

    struct quadrilateral q = {
        .sources = primitive->records, .source_count = 3, .point_coord = zero_words, .line_edges = zero_words};
    if (fan_area(&polygon, largest)) {
        q.x = (i32x4){polygon.x[0], polygon.x[largest - 1], polygon.x[largest]};
        q.y = (i32x4){polygon.y[0], polygon.y[largest - 1], polygon.y[largest]};
        take_attributes(&q, vertices, &vertices[largest - 1], &vertices[largest], vertices);
    } else {
        q.x = polygon.x[0] + (i32x4){0, SUBPIXELS, 0};
        q.y = polygon.y[0] + (i32x4){0, 0, SUBPIXELS};
        take_attributes(&q, nearest, nearest, nearest, nearest);
    }
    bin_outline(primitive, q, &polygon, primitive->flags);
}

/* Each quadrilateral is two triangles of the fan. If only one is left, the other has no area. */
void primitive_draw_polygon(const struct primitive *primitive, const struct clip_vertex *vertices, unsigned count)
{
    assert(count <= MAX_POLYGON);
    if (is_conservative(primitive)) {
        draw_conservative_polygon(primitive, vertices, count);
        return;
    }
    struct quadrilateral q;
    q.sources = primitive->records;
    q.source_count = 3;
    q.point_coord = q.line_edges = zero_words;
    for (unsigned i = 2; i < count; i += 2) {
        const struct clip_vertex *a = vertices, *b = &vertices[i - 1], *c = &vertices[i];
        const struct clip_vertex *d = &vertices[MIN(i + 1, count - 1)];
        q.x = snap((f64x4){a->x, b->x, c->x, d->x});
        q.y = snap((f64x4){a->y, b->y, c->y, d->y});
        struct halves halves = find_tiles(primitive, q.x, q.y);
        if (!halves.visible)
            continue;
        take_attributes(&q, a, b, c, d);
        bin_quadrilateral(primitive, &q, halves, primitive->flags);
    }
}

/* Finds twice the signed area of the snapped polygon, and its depth slopes along x and y multiplied by that. */
static void measure_polygon(const struct clip_vertex *polygon, unsigned count, double *area, double slopes[2])
{
    *area = slopes[0] = slopes[1] = 0;
    for (unsigned i = 2; i < count; i++) {
        double x[2], y[2], z[2];
        for (unsigned edge = 0; edge < 2; edge++) {
            x[edge] = nearbyint(polygon[i - 1 + edge].x) - nearbyint(polygon[0].x);
            y[edge] = nearbyint(polygon[i - 1 + edge].y) - nearbyint(polygon[0].y);
            z[edge] = (double)polygon[i - 1 + edge].z - polygon[0].z;
        }
        *area += x[0] * y[1] - x[1] * y[0];
        slopes[0] += z[0] * y[1] - z[1] * y[0];
        slopes[1] += x[0] * z[1] - x[1] * z[0];
    }
}

/*
 * Set-up biases filled triangles. In the other polygon modes it never sees the polygon's slope, so the bias is added
 * here.
 */
static void bias_vertices(const struct primitive *primitive, struct clip_vertex *polygon, unsigned count, double slope)
{
    const struct geometry_worker *worker = primitive->worker;
    f32xN z[MAX_POLYGON];
    for (unsigned i = 0; i < count; i++)
        z[i] = f32xN_all(polygon[i].z);
    float offset = depth_bias_offset(&worker->state->raster->depth_bias,
                                     worker->pass->attachments[DEPTH_ATTACHMENT].surface.format,
                                     f32xN_all((float)slope), z, count)[0];
    for (unsigned i = 0; i < count; i++)
        polygon[i].z += offset;
}

bool primitive_orient_polygon(struct primitive *primitive, struct clip_vertex *polygon, unsigned count)
{
    const struct raster_state *state = primitive->worker->state->raster;
    double area, slopes[2];
    measure_polygon(polygon, count, &area, slopes);
    bool is_front = state->clockwise_is_front ? area > 0 : area < 0;
    bool is_filled = state->polygon_mode == VK_POLYGON_MODE_FILL;
    if (state->cull_mode & (is_front ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT))
        return false;
    primitive->flags = (is_front ? TRIANGLE_FRONT_FACING : 0) | (is_filled ? 0 : TRIANGLE_UNBIASED);
    if (!is_filled && state->biases_depth)
        bias_vertices(primitive, polygon, count,
                      area == 0 ? 0 : MAX(fabs(slopes[0]), fabs(slopes[1])) / fabs(area) * SUBPIXELS);
    return true;
}

/* Whether a point can be binned as one TRIANGLE_SQUARE. Coverage of several samples knows only triangles. */
static bool points_are_squares(const struct geometry_worker *worker)
{
    return worker->state->raster->samples == 1 && !worker->state->raster->conservative_mode;
}

/* Vulkan, "Basic Point Rasterization". A point is drawn only if its centre is inside the view volume. */
void primitive_draw_point(const struct primitive *primitive, const struct screen_vertex *centre, const float *record)
{
    static const f32x4 square_coord[2] = {{0, 1, 0, 1}, {0, 0, 1, 1}};
    static const f32x4 fan_coord[2] = {{0, 1, 1, 0}, {0, 0, 1, 1}};
    struct geometry_worker *worker = primitive->worker;
    if (fabsf(record[0]) > record[3] || fabsf(record[1]) > record[3])
        return;

    f32x4 size = f32x4_all(worker->words.point_size ? record[worker->words.point_size] : 1);
    i32x4 reach = f32x4_round(f32x4_clamp(size, 1, MAX_POINT_SIZE) * (SUBPIXELS / 2.0F));
    bool is_square = points_are_squares(worker);
    struct quadrilateral q;
    q.point_coord = is_square ? square_coord : fan_coord;
    q.line_edges = zero_words;
    q.sources = &record;
    q.source_count = 1;
    i32x4 is_right = q.point_coord[0] > 0;
    i32x4 is_low = q.point_coord[1] > 0;
    q.x = centre->x + i32x4_select(is_right, reach, -reach);
    q.y = centre->y + i32x4_select(is_low, reach, -reach);
    q.z = f32x4_all(centre->z);
    q.inverse_w = f32x4_all(centre->inverse_w);
    if (!is_square) {
        struct halves halves = find_tiles(primitive, q.x, q.y);
        if (UNLIKELY(is_conservative(primitive)))
            bin_conservative_quadrilateral(primitive, &q, primitive->flags);
        else if (halves.visible)
            bin_quadrilateral(primitive, &q, halves, primitive->flags);
        return;
    }

    /* As in set-up, the right and bottom sides move in by a subpixel. */
    struct halves halves = find_tiles(primitive, q.x + is_right, q.y + is_low);
    uint32_t first = halves.visible & 1 ? store_corners(primitive, &q, 3, 0) : 0;
    struct bin_entry entry = {
        {first | primitive->flags | TRIANGLE_SQUARE, first + primitive->stride, first + 2 * primitive->stride},
        primitive->id};
    if (first)
        binner_add_triangle(&worker->binner, entry, halves.tiles[0]);
}

/*
 * The parallelogram that a line covers. Its vectors are in subpixels, and `length` counts steps.
 *
 *           +---------------------------+      ^
 *           |                           |      | side
 *     start o--> step                   |      -
 *           |                           |
 *           +---------------------------+
 *           |<----- length * step ----->|
 */
struct band {
    const struct screen_vertex *from, *to;
    const float *const *records;                         /* of the two ends, if the line is whole */
    const struct clip_vertex *clipped_from, *clipped_to; /* otherwise */
    double start[2], step[2], side[2], length;
    double smooth_width; /* in pixels; 0 for hard edges */
    uint32_t flags;
};

/* Gives corners the attributes of the nearest points of the line (Vulkan, "Basic Line Segment Rasterization"). */
static ALWAYS_INLINE void interpolate_along(const struct band *band, f64x4 x, f64x4 y, struct quadrilateral *q)
{
    const struct screen_vertex *from = band->from;
    const struct screen_vertex *to = band->to;
    double dx = to->x - from->x;
    double dy = to->y - from->y;
    f64x4 t = ((x - (double)from->x) * dx + (y - (double)from->y) * dy) / (dx * dx + dy * dy);
    f64x4 inverse_w = (double)from->inverse_w + t * ((double)to->inverse_w - from->inverse_w);
    q->z = f64x4_to_floats((double)from->z + t * ((double)to->z - from->z));
    q->inverse_w = f64x4_to_floats(inverse_w);

    const f64x4 shares[] = {[WEIGHT_PERSPECTIVE] = t * (double)to->inverse_w / inverse_w, [WEIGHT_LINEAR] = t};
    for (enum weight_kind kind = 0; kind < WEIGHT_KINDS; kind++) {
        if (q->source_count == 2) {
            q->weights[kind][0] = 1 - shares[kind];
            q->weights[kind][1] = shares[kind];
            continue;
        }
        const double *first = band->clipped_from->weights[kind];
        const double *last = band->clipped_to->weights[kind];
        for (unsigned i = 0; i < 3; i++)
            q->weights[kind][i] = first[i] + shares[kind] * (last[i] - first[i]);
    }
}

/*
 * Draws the band between two distances. A smooth line (Vulkan, "Smooth Lines") grows by half a pixel on each side. Each
 * edge has a slot, which is 1 on that edge and falls by 1 for each pixel inwards: the share of a pixel that it cuts
 * off.
 */
static ALWAYS_INLINE void draw_dash(const struct primitive *primitive, const struct band *band, double from, double to)
{
    double fringe = band->smooth_width > 0 ? 0.5 : 0;
    double reach = band->smooth_width > 0 ? 1 + 1 / band->smooth_width : 1;
    const f64x4 along = {from - fringe, to + fringe, to + fringe, from - fringe};
    const f64x4 across = {-reach, -reach, reach, reach};
    f64x4 x = band->start[0] + along * band->step[0] + across * band->side[0];
    f64x4 y = band->start[1] + along * band->step[1] + across * band->side[1];
    struct quadrilateral q;
    q.x = snap(x);
    q.y = snap(y);
    struct halves halves = find_tiles(primitive, q.x, q.y);
    if (!halves.visible && !is_conservative(primitive))
        return;

    float end = (float)(from - to);
    float side = (float)-band->smooth_width;
    const f32x4 edges[] = {{1, end, end, 1}, {end, 1, 1, end}, {1, 1, side, side}, {side, side, 1, 1}};
    q.line_edges = edges;
    q.point_coord = zero_words;
    q.sources = band->records;
    q.source_count = band->clipped_from ? 3 : 2;
    interpolate_along(band, x, y, &q);
    if (UNLIKELY(is_conservative(primitive)))
        bin_conservative_quadrilateral(primitive, &q, band->flags);
    else
        bin_quadrilateral(primitive, &q, halves, band->flags);
}

/*
 * The diamond-exit rule of Vulkan, "Bresenham Line Segment Rasterization": a line covers a pixel if it leaves the
 * diamond |dx| + |dy| < 1/2 around the pixel's centre. For one end of a line, this returns the boundary along the major
 * axis between the pixels whose diamonds lie behind that end, and those that the line would still have to leave.
 */
static double diamond_boundary(double major, double minor, double direction)
{
    double centre = (floor(major / SUBPIXELS) + 0.5) * SUBPIXELS;
    double off_centre = fabs(minor - (floor(minor / SUBPIXELS) + 0.5) * SUBPIXELS);
    double past = (major - centre) * direction;
    bool has_left = past > 0 && past + off_centre >= SUBPIXELS / 2.0;
    return centre + (has_left ? direction : -direction) * (SUBPIXELS / 2.0);
}

/* A Bresenham line covers whole columns if it is x-major, and whole rows if it is y-major. */
static ALWAYS_INLINE void lay_out_bresenham(struct band *band, const double from[2], const double to[2], unsigned major,
                                            double width)
{
    const double delta[] = {to[0] - from[0], to[1] - from[1]};
    unsigned minor = 1 - major;
    double direction = delta[major] > 0 ? 1 : -1;
    double slope = delta[minor] / delta[major];
    double columns = MAX(nearbyint(width), 1);
    double shift = (columns - 1) * SUBPIXELS / 2;
    band->start[major] = diamond_boundary(from[major], from[minor] - shift, direction);
    band->start[minor] = from[minor] + (band->start[major] - from[major]) * slope;
    band->length =
        (diamond_boundary(to[major], to[minor] - shift, direction) - band->start[major]) * direction / SUBPIXELS;
    band->step[major] = direction * SUBPIXELS;
    band->step[minor] = direction * SUBPIXELS * slope;
    band->side[major] = 0;
    band->side[minor] = columns * SUBPIXELS / 2;
}

static ALWAYS_INLINE void lay_out_band(struct band *band, VkLineRasterizationMode mode, double width)
{
    double from[] = {band->from->x, band->from->y};
    double to[] = {band->to->x, band->to->y};
    double delta[] = {to[0] - from[0], to[1] - from[1]};
    if (mode != VK_LINE_RASTERIZATION_MODE_BRESENHAM) {
        band->length = sqrt(delta[0] * delta[0] + delta[1] * delta[1]) / SUBPIXELS;
        for (unsigned axis = 0; axis < 2; axis++) {
            band->start[axis] = from[axis];
            band->step[axis] = delta[axis] / band->length;
            band->side[1 - axis] = (axis ? -width : width) / 2 * band->step[axis];
        }
        return;
    }

    if (fabs(delta[1]) > fabs(delta[0]))
        lay_out_bresenham(band, from, to, 1, width);
    else
        lay_out_bresenham(band, from, to, 0, width);
}

/* Whether a line of this mode covers either all samples of a pixel or none. */
static bool line_mode_ignores_samples(VkLineRasterizationMode mode)
{
    return mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM || mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH;
}

/* Vulkan, "Line Stipple": each set bit of the pattern is a dash of `factor` pixels. */
static void draw_stippled(const struct primitive *primitive, struct band band)
{
    struct geometry_worker *worker = primitive->worker;
    const struct raster_state *state = worker->state->raster;
    double factor = MAX(state->stipple_factor, 1);
    double origin = worker->stipple_position;
    for (uint32_t bit = (uint32_t)(origin / factor);
         worker->dashes_done != ALL_DASHES && bit * factor - origin < band.length; bit++) {
        /* One long line can fill the bins by itself, so it can pause between dashes. */
        if (!(state->stipple_pattern >> bit % 16 & 1) || worker->dashes_seen++ != worker->dashes_done ||
            binner_is_full(&worker->binner))
            continue;
        draw_dash(primitive, &band, MAX(bit * factor - origin, 0), MIN((bit + 1) * factor - origin, band.length));
        worker->dashes_done++;
    }
    origin += MAX(band.length, 0);
    worker->stipple_position = origin - floor(origin / (16 * factor)) * 16 * factor;
}

static ALWAYS_INLINE void draw_band(const struct primitive *primitive, struct band *band)
{
    const struct raster_state *state = primitive->worker->state->raster;
    if (band->from->x == band->to->x && band->from->y == band->to->y)
        return;
    double width = CLAMP(state->line_width, 1, MAX_LINE_WIDTH);
    lay_out_band(band, state->line_mode, width);
    band->smooth_width = state->line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH ? width : 0;
    band->flags = primitive->flags | (line_mode_ignores_samples(state->line_mode) ? TRIANGLE_CENTRE_SAMPLED : 0);
    if (state->stipples)
        draw_stippled(primitive, *band);
    else if (band->length > 0)
        draw_dash(primitive, band, 0, band->length);
}

void primitive_draw_line(const struct primitive *primitive, const struct screen_vertex *from,
                         const struct screen_vertex *to, const float *from_record, const float *to_record)
{
    const float *const records[] = {from_record, to_record};
    draw_band(primitive, &(struct band){.from = from, .to = to, .records = records});
}

void primitive_draw_clipped_line(const struct primitive *primitive, const struct clip_vertex *from,
                                 const struct clip_vertex *to)
{
    const struct screen_vertex ends[] = {primitive_snap(from), primitive_snap(to)};
    /* A line has no third corner. Its weight is 0, so any record will do. */
    const float *const records[] = {primitive->records[0], primitive->records[1],
                                    primitive->records[primitive->corner_count - 1]};
    draw_band(primitive, &(struct band){&ends[0], &ends[1], records, .clipped_from = from, .clipped_to = to});
}
