#include "raster/geometry/primitives.h"

#include "raster/triangle_bounds.h"

static float mix_slot(const struct primitive *shape, unsigned word, const double *weights)
{
    double sum = 0;
    for (unsigned corner = 0; corner < shape->corner_count; corner++)
        if (weights[corner] != 0)
            sum += weights[corner] * shape->records[corner][word];
    return (float)sum;
}

static struct screen_vertex snap(const struct clip_vertex *spot)
{
    const double low = (GUARD_LOW - MAX_POINT_SIZE) * SUBPIXELS, high = (GUARD_HIGH + MAX_POINT_SIZE) * SUBPIXELS - 1;
    return (struct screen_vertex){(int32_t)nearbyint(CLAMP(spot->x, low, high)),
                                  (int32_t)nearbyint(CLAMP(spot->y, low, high)), spot->z, spot->inverse_w};
}

static uint32_t keep_vertex(const struct primitive *shape, const struct clip_vertex *spot,
                            struct screen_vertex position)
{
    struct binner *binner = &shape->worker->binner;
    const struct linkage *linkage = shape->worker->state->linkage;
    uint32_t offset = bins_alloc(binner->bins, &binner->allocator, shape->stride);
    if (!offset)
        return 0;
    float *record = bins_at(binner->bins, offset);
    memcpy(record, shape->provoking, shape->stride);
    memcpy(record, &position, sizeof position);

    unsigned word = 0;
    for (unsigned i = 0; i < ARRAY_SIZE(shape->layout->words) && shape->corner_count > 1; i++) {
        for_each_bit(bit, shape->layout->words[i]) {
            if (word >= SLOT_LOCATION && !(linkage->flat.words[i] >> bit & 1))
                record[word] =
                    mix_slot(shape, word, linkage->linear.words[i] >> bit & 1 ? spot->linear_weights : spot->weights);
            word++;
        }
    }
    for (unsigned i = 0; i < GENERATED_SLOTS; i++)
        if (slots_have(shape->layout, SLOT_POINT_COORD + i))
            record[slots_before(shape->layout, SLOT_POINT_COORD + i)] = spot->generated[i];
    return offset;
}

/* The tiles under a triangle, in the form of struct survivor. False if it cannot cover a sample. */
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

void primitive_draw_polygon(const struct primitive *shape, const struct clip_vertex *spots, unsigned count)
{
    uint32_t kept[MAX_POLYGON] = {0};
    for (unsigned i = 2; i < count; i++) {
        const unsigned corners[] = {0, i - 1, i};
        const struct screen_vertex positions[] = {snap(&spots[0]), snap(&spots[i - 1]), snap(&spots[i])};
        uint32_t tiles;
        if (!find_tiles(&shape->worker->projection, positions, &tiles))
            continue;
        for (unsigned c = 0; c < 3; c++)
            if (!kept[corners[c]])
                kept[corners[c]] = keep_vertex(shape, &spots[corners[c]], positions[c]);
        binner_add_triangle(&shape->worker->binner,
                            (struct bin_entry){{kept[0] | shape->flags, kept[i - 1], kept[i]}, shape->id}, tiles);
    }
}

void primitive_draw_point(const struct primitive *shape, const struct clip_vertex *spot, float size)
{
    static const float coordinates[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    struct screen_vertex centre = snap(spot);
    double reach = nearbyint(CLAMP(size, 1, MAX_POINT_SIZE) * (SUBPIXELS / 2.0));
    struct clip_vertex corners[4];
    for (unsigned i = 0; i < 4; i++) {
        corners[i] = *spot;
        corners[i].x = centre.x + (2 * coordinates[i][0] - 1) * reach;
        corners[i].y = centre.y + (2 * coordinates[i][1] - 1) * reach;
        memcpy(corners[i].generated, coordinates[i], sizeof coordinates[i]);
    }
    primitive_draw_polygon(shape, corners, 4);
}

/* A line is a band from `start` along `step` for `length` pixels, `side` wide each way. All in subpixels. */
struct band {
    const struct clip_vertex *from, *to;
    double start[2], step[2], side[2], length;
    double smooth_width; /* in pixels; 0 for hard edges */
};

/* A place in the band has the attributes of its projection on the line. */
static struct clip_vertex vertex_in_band(const struct band *band, double distance, double across)
{
    const struct clip_vertex *from = band->from, *to = band->to;
    struct clip_vertex spot = {
        .x = band->start[0] + distance * band->step[0] + across * band->side[0],
        .y = band->start[1] + distance * band->step[1] + across * band->side[1],
    };
    double dx = to->x - from->x, dy = to->y - from->y;
    double t = ((spot.x - from->x) * dx + (spot.y - from->y) * dy) / (dx * dx + dy * dy);
    double inverse_w = from->inverse_w + t * ((double)to->inverse_w - from->inverse_w),
           in_space = t * to->inverse_w / inverse_w;
    spot.z = (float)(from->z + t * ((double)to->z - from->z));
    spot.inverse_w = (float)inverse_w;
    for (unsigned i = 0; i < 3; i++) {
        spot.weights[i] = from->weights[i] + in_space * (to->weights[i] - from->weights[i]);
        spot.linear_weights[i] = from->linear_weights[i] + t * (to->linear_weights[i] - from->linear_weights[i]);
    }
    return spot;
}

/* A smooth dash reaches half a pixel further each way, and fades over a whole one. */
static void draw_dash(const struct primitive *shape, const struct band *band, double from, double to)
{
    double fringe = band->smooth_width > 0 ? 0.5 : 0, reach = band->smooth_width > 0 ? 1 + 1 / band->smooth_width : 1;
    struct clip_vertex corners[4];
    for (unsigned i = 0; i < 4; i++) {
        bool is_last = i == 1 || i == 2, is_right = i >= 2;
        corners[i] = vertex_in_band(band, is_last ? to + fringe : from - fringe, is_right ? reach : -reach);
        float *cuts = &corners[i].generated[SLOT_LINE_EDGE - SLOT_POINT_COORD];
        cuts[is_last] = cuts[2 + is_right] = 1;
        cuts[!is_last] = (float)(from - to);
        cuts[2 + !is_right] = (float)-band->smooth_width;
    }
    primitive_draw_polygon(shape, corners, 4);
}

/* The pixel boundary from which on a line that starts here has yet to leave the diamonds. */
static double diamond_boundary(double major, double minor, double direction)
{
    double centre = (floor(major / SUBPIXELS) + 0.5) * SUBPIXELS,
           off_centre = fabs(minor - (floor(minor / SUBPIXELS) + 0.5) * SUBPIXELS);
    double past = (major - centre) * direction;
    bool has_left = past > 0 && past + off_centre >= SUBPIXELS / 2.0;
    return centre + (has_left ? direction : -direction) * (SUBPIXELS / 2.0);
}

static void lay_out_band(struct band *band, VkLineRasterizationMode mode, double width)
{
    double from[] = {band->from->x, band->from->y}, to[] = {band->to->x, band->to->y};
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

    /* Whole columns, or rows, from the diamond that the line leaves first to the one that it does not leave. */
    unsigned major = fabs(delta[1]) > fabs(delta[0]), minor = 1 - major;
    double direction = delta[major] > 0 ? 1 : -1, slope = delta[minor] / delta[major];
    double columns = MAX(nearbyint(width), 1), shift = (columns - 1) * SUBPIXELS / 2;
    band->start[major] = diamond_boundary(from[major], from[minor] - shift, direction);
    band->start[minor] = from[minor] + (band->start[major] - from[major]) * slope;
    band->length =
        (diamond_boundary(to[major], to[minor] - shift, direction) - band->start[major]) * direction / SUBPIXELS;
    band->step[major] = direction * SUBPIXELS;
    band->step[minor] = direction * SUBPIXELS * slope;
    band->side[major] = 0;
    band->side[minor] = columns * SUBPIXELS / 2;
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

    struct primitive shape = *line;
    struct band band = {.from = &ends[0], .to = &ends[1]};
    lay_out_band(&band, state->line_mode, CLAMP(state->line_width, 1, MAX_LINE_WIDTH));
    if (state->line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH)
        band.smooth_width = CLAMP(state->line_width, 1, MAX_LINE_WIDTH);
    if (state->line_mode >= VK_LINE_RASTERIZATION_MODE_BRESENHAM)
        shape.flags |= TRIANGLE_CENTRE_SAMPLED;
    if (!state->stipples) {
        if (band.length > 0)
            draw_dash(&shape, &band, 0, band.length);
        return;
    }

    double factor = MAX(state->stipple_factor, 1), origin = worker->stipple_position;
    for (uint32_t bit = (uint32_t)(origin / factor); bit * factor - origin < band.length; bit++)
        if (state->stipple_pattern >> bit % 16 & 1)
            draw_dash(&shape, &band, MAX(bit * factor - origin, 0), MIN((bit + 1) * factor - origin, band.length));
    origin += MAX(band.length, 0);
    worker->stipple_position = origin - floor(origin / (16 * factor)) * 16 * factor;
}
