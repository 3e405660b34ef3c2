/* Turns clipped points, lines and polygons into triangles with vertex records of their own, and bins them. */
#include "raster/geometry/primitives.h"

#include "raster/triangle_bounds.h"

/* Corners with a weight of 0 are skipped, so that an infinity or a NaN there does not spread. */
static float interpolate_word(const struct primitive *primitive, unsigned word, const double *weights)
{
    double sum = 0;
    for (unsigned corner = 0; corner < primitive->corner_count; corner++)
        if (weights[corner] != 0)
            sum += weights[corner] * primitive->records[corner][word];
    return (float)sum;
}

static struct screen_vertex snap(const struct clip_vertex *vertex)
{
    const double low = (GUARD_LOW - MAX_POINT_SIZE) * SUBPIXELS;
    const double high = (GUARD_HIGH + MAX_POINT_SIZE) * SUBPIXELS - 1;
    return (struct screen_vertex){(int32_t)nearbyint(CLAMP(vertex->x, low, high)),
                                  (int32_t)nearbyint(CLAMP(vertex->y, low, high)), vertex->z, vertex->inverse_w};
}

/*
 * Writes a vertex's record to the bins (Vulkan, "Clipping Shader Outputs"). Flat slots come from the provoking vertex.
 * Returns its offset, or 0 if there is no room.
 */
static uint32_t store_vertex(const struct primitive *primitive, const struct clip_vertex *vertex,
                             struct screen_vertex position)
{
    struct binner *binner = &primitive->worker->binner;
    const struct linkage *linkage = primitive->worker->state->linkage;
    uint32_t offset = bins_alloc(binner->bins, &binner->allocator, primitive->stride);
    if (!offset)
        return 0;
    float *record = bins_at(binner->bins, offset);
    memcpy(record, primitive->provoking, primitive->stride);
    memcpy(record, &position, sizeof position);

    unsigned word = 0;
    for (unsigned i = 0; i < ARRAY_SIZE(primitive->layout->words) && primitive->corner_count > 1; i++) {
        for_each_bit(bit, primitive->layout->words[i]) {
            if (word >= SLOT_LOCATION && !(linkage->flat.words[i] >> bit & 1))
                record[word] = interpolate_word(
                    primitive, word, linkage->linear.words[i] >> bit & 1 ? vertex->linear_weights : vertex->weights);
            word++;
        }
    }
    for (unsigned i = 0; i < GENERATED_SLOTS; i++)
        if (slots_have(primitive->layout, SLOT_POINT_COORD + i))
            record[slots_before(primitive->layout, SLOT_POINT_COORD + i)] = vertex->generated[i];
    return offset;
}

/* Finds the tiles under a triangle, packed as in struct survivor. Returns false if it cannot cover a sample. */
static bool find_tiles(const struct projection *projection, const struct screen_vertex v[3], uint32_t *tiles)
{
    const i32xN x[] = {i32xN_all(v[0].x), i32xN_all(v[1].x), i32xN_all(v[2].x)};
    const i32xN y[] = {i32xN_all(v[0].y), i32xN_all(v[1].y), i32xN_all(v[2].y)};
    struct triangle_bounds bounds = triangle_bounds(projection, x, y, 0);
    if (triangle_bounds_are_empty(bounds)[0] ||
        (int64_t)(v[1].x - v[0].x) * (v[2].y - v[0].y) == (int64_t)(v[2].x - v[0].x) * (v[1].y - v[0].y))
        return false;
    *tiles = triangle_bounds_tiles(bounds)[0];
    return true;
}

void primitive_draw_polygon(const struct primitive *primitive, const struct clip_vertex *vertices, unsigned count)
{
    assert(count <= MAX_POLYGON);
    uint32_t offsets[MAX_POLYGON] = {0};
    for (unsigned i = 2; i < count; i++) {
        const unsigned corners[] = {0, i - 1, i};
        const struct screen_vertex positions[] = {snap(&vertices[0]), snap(&vertices[i - 1]), snap(&vertices[i])};
        uint32_t tiles;
        if (!find_tiles(&primitive->worker->projection, positions, &tiles))
            continue;
        for (unsigned c = 0; c < 3; c++)
            if (!offsets[corners[c]])
                offsets[corners[c]] = store_vertex(primitive, &vertices[corners[c]], positions[c]);
        binner_add_triangle(
            &primitive->worker->binner,
            (struct bin_entry){{offsets[0] | primitive->flags, offsets[i - 1], offsets[i]}, primitive->id}, tiles);
    }
}

/* Vulkan, "Basic Point Rasterization". */
void primitive_draw_point(const struct primitive *primitive, const struct clip_vertex *vertex, float size)
{
    static const float coordinates[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    struct screen_vertex centre = snap(vertex);
    double reach = nearbyint(CLAMP(size, 1, MAX_POINT_SIZE) * (SUBPIXELS / 2.0));
    struct clip_vertex corners[4];
    for (unsigned i = 0; i < 4; i++) {
        corners[i] = *vertex;
        corners[i].x = centre.x + (2 * coordinates[i][0] - 1) * reach;
        corners[i].y = centre.y + (2 * coordinates[i][1] - 1) * reach;
        memcpy(corners[i].generated, coordinates[i], sizeof coordinates[i]);
    }
    primitive_draw_polygon(primitive, corners, 4);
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
    const struct clip_vertex *from, *to;
    double start[2], step[2], side[2], length;
    double smooth_width; /* in pixels; 0 for hard edges */
};

/*
 * The vertex `distance` steps along the band and `across` sides off its middle. It has the attributes of the nearest
 * point of the line (Vulkan, "Basic Line Segment Rasterization").
 */
static struct clip_vertex vertex_in_band(const struct band *band, double distance, double across)
{
    const struct clip_vertex *from = band->from;
    const struct clip_vertex *to = band->to;
    struct clip_vertex vertex = {
        .x = band->start[0] + distance * band->step[0] + across * band->side[0],
        .y = band->start[1] + distance * band->step[1] + across * band->side[1],
    };
    double dx = to->x - from->x;
    double dy = to->y - from->y;
    double t = ((vertex.x - from->x) * dx + (vertex.y - from->y) * dy) / (dx * dx + dy * dy);
    double inverse_w = from->inverse_w + t * ((double)to->inverse_w - from->inverse_w);
    double perspective_t = t * to->inverse_w / inverse_w;
    vertex.z = (float)(from->z + t * ((double)to->z - from->z));
    vertex.inverse_w = (float)inverse_w;
    for (unsigned i = 0; i < 3; i++) {
        vertex.weights[i] = from->weights[i] + perspective_t * (to->weights[i] - from->weights[i]);
        vertex.linear_weights[i] = from->linear_weights[i] + t * (to->linear_weights[i] - from->linear_weights[i]);
    }
    return vertex;
}

/*
 * Draws the band between two distances. A smooth line (Vulkan, "Smooth Lines") grows by half a pixel on each side. Each
 * edge has a slot, which is 1 on that edge and falls by 1 for each pixel inwards: the share of a pixel that it cuts
 * off.
 */
static void draw_dash(const struct primitive *primitive, const struct band *band, double from, double to)
{
    double fringe = band->smooth_width > 0 ? 0.5 : 0;
    double reach = band->smooth_width > 0 ? 1 + 1 / band->smooth_width : 1;
    struct clip_vertex corners[4];
    for (unsigned i = 0; i < 4; i++) {
        bool is_last = i == 1 || i == 2;
        bool is_right = i >= 2;
        corners[i] = vertex_in_band(band, is_last ? to + fringe : from - fringe, is_right ? reach : -reach);
        float *cuts = &corners[i].generated[SLOT_LINE_EDGE - SLOT_POINT_COORD];
        cuts[is_last] = cuts[2 + is_right] = 1;
        cuts[!is_last] = (float)(from - to);
        cuts[2 + !is_right] = (float)-band->smooth_width;
    }
    primitive_draw_polygon(primitive, corners, 4);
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

static void lay_out_band(struct band *band, VkLineRasterizationMode mode, double width)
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

    /* A Bresenham line covers whole columns if it is x-major, and whole rows if it is y-major. */
    unsigned major = fabs(delta[1]) > fabs(delta[0]);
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

/* Whether a line of this mode covers either all samples of a pixel or none. */
static bool line_mode_ignores_samples(VkLineRasterizationMode mode)
{
    return mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM || mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH;
}
void primitive_draw_line(const struct primitive *line, const struct clip_vertex *from, const struct clip_vertex *to)
{
    struct geometry_worker *worker = line->worker;
    const struct raster_state *state = worker->state->raster;
    struct clip_vertex ends[] = {*from, *to};
    for (unsigned i = 0; i < 2; i++) {
        ends[i].x = snap(&ends[i]).x;
        ends[i].y = snap(&ends[i]).y;
    }
    if (ends[0].x == ends[1].x && ends[0].y == ends[1].y)
        return;

    struct primitive primitive = *line;
    struct band band = {.from = &ends[0], .to = &ends[1]};
    lay_out_band(&band, state->line_mode, CLAMP(state->line_width, 1, MAX_LINE_WIDTH));
    if (state->line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH)
        band.smooth_width = CLAMP(state->line_width, 1, MAX_LINE_WIDTH);
    if (line_mode_ignores_samples(state->line_mode))
        primitive.flags |= TRIANGLE_CENTRE_SAMPLED;
    if (!state->stipples) {
        if (band.length > 0)
            draw_dash(&primitive, &band, 0, band.length);
        return;
    }

    /* Vulkan, "Line Stipple": each set bit of the pattern is a dash of `factor` pixels. */
    double factor = MAX(state->stipple_factor, 1);
    double origin = worker->stipple_position;
    for (uint32_t bit = (uint32_t)(origin / factor);
         worker->dashes_done != ALL_DASHES && bit * factor - origin < band.length; bit++) {
        /* One long line can fill the bins by itself, so it can pause between dashes. */
        if (!(state->stipple_pattern >> bit % 16 & 1) || worker->dashes_seen++ != worker->dashes_done ||
            binner_is_full(&worker->binner))
            continue;
        draw_dash(&primitive, &band, MAX(bit * factor - origin, 0), MIN((bit + 1) * factor - origin, band.length));
        worker->dashes_done++;
    }
    origin += MAX(band.length, 0);
    worker->stipple_position = origin - floor(origin / (16 * factor)) * 16 * factor;
}
