/*
 * The general path for one primitive: its viewport and layer, cull distances, clipping, facing and polygon mode.
 * The scissor does the work of the side planes, so only the guard band is cut along.
 */
#include <float.h>

#include "raster/depth_bias.h"
#include "raster/geometry/primitives.h"

struct homogeneous_vertex {
    double position[4], weights[3];
    int corner; /* which of the primitive's it is, or -1 */
};

/* Given in clip coordinates, or by the distances of the primitive's corners. */
struct clip_plane {
    double normal[4], offset, at_corners[3];
};

/* Those that cut something off. A NaN is as far outside as can be. */
static unsigned find_shader_planes(const struct primitive *shape, struct clip_plane *planes)
{
    unsigned first = slots_before(shape->layout, SLOT_CLIP_DISTANCE), plane_count = 0;
    for (unsigned word = first; word < slots_before(shape->layout, SLOT_CULL_DISTANCE); word++) {
        struct clip_plane plane = {0};
        bool cuts = false;
        for (unsigned corner = 0; corner < shape->corner_count; corner++) {
            plane.at_corners[corner] = fminf(fmaxf(shape->records[corner][word], -FLT_MAX), FLT_MAX);
            cuts |= plane.at_corners[corner] < 0;
        }
        if (cuts)
            planes[plane_count++] = plane;
    }
    return plane_count;
}

static unsigned find_view_planes(const struct projection *p, const struct homogeneous_vertex *vertices, unsigned count,
                                 struct clip_plane *planes)
{
    /* Far below the primitive's own scale, yet far above the error of a crossing. */
    double largest_w = 0;
    for (unsigned i = 0; i < count; i++)
        largest_w = MAX(largest_w, fabs(vertices[i].position[3]));
    unsigned plane_count = 0;
    if (p->clips_depth) {
        planes[plane_count++] = (struct clip_plane){.normal = {0, 0, 1, -p->near}};
        planes[plane_count++] = (struct clip_plane){.normal = {0, 0, -1, 1}};
    }
    for (unsigned axis = 0; axis < 2; axis++) {
        for (int side = -1; side <= 1; side += 2) {
            struct clip_plane *plane = &planes[plane_count++];
            *plane = (struct clip_plane){
                .normal[3] = side * (p->offset[axis] - (double)(side > 0 ? GUARD_LOW : GUARD_HIGH) * SUBPIXELS)};
            plane->normal[axis] = side * (double)p->scale[axis];
        }
    }
    planes[plane_count++] = (struct clip_plane){.normal[3] = 1, .offset = -MAX(largest_w * 0x1p-48, W_TINY)};
    return plane_count;
}

static double distance_to(const struct clip_plane *plane, const struct homogeneous_vertex *v)
{
    double sum = plane->offset;
    for (unsigned i = 0; i < 4; i++)
        sum += plane->normal[i] * v->position[i];
    for (unsigned i = 0; i < 3; i++)
        sum += plane->at_corners[i] * v->weights[i];
    return sum;
}

/* Always from the inside out, so that two primitives that share an edge get the same point. */
static struct homogeneous_vertex crossing(const struct clip_plane *plane, const struct homogeneous_vertex *inside,
                                          const struct homogeneous_vertex *outside)
{
    double near = distance_to(plane, inside), t = near / (near - distance_to(plane, outside));
    struct homogeneous_vertex v = {.corner = -1};
    for (unsigned i = 0; i < 4; i++)
        v.position[i] = inside->position[i] + t * (outside->position[i] - inside->position[i]);
    for (unsigned i = 0; i < 3; i++)
        v.weights[i] = inside->weights[i] + t * (outside->weights[i] - inside->weights[i]);
    return v;
}

/* A line is a polygon without its closing edge. */
static unsigned clip_to_plane(const struct clip_plane *plane, struct homogeneous_vertex vertices[MAX_POLYGON],
                              unsigned count, bool is_closed)
{
    bool is_inside[MAX_POLYGON], all_inside = true;
    for (unsigned i = 0; i < count; i++) {
        is_inside[i] = distance_to(plane, &vertices[i]) >= 0;
        all_inside &= is_inside[i];
    }
    if (all_inside)
        return count;

    struct homogeneous_vertex kept[2 * MAX_POLYGON];
    unsigned kept_count = 0;
    for (unsigned i = 0; i < count; i++) {
        unsigned next = (i + 1) % count;
        if (is_inside[i])
            kept[kept_count++] = vertices[i];
        if (is_inside[i] != is_inside[next] && (next || is_closed))
            kept[kept_count++] =
                crossing(plane, &vertices[is_inside[i] ? i : next], &vertices[is_inside[i] ? next : i]);
    }
    kept_count = MIN(kept_count, MAX_POLYGON);
    memcpy(vertices, kept, kept_count * sizeof *kept);
    return kept_count;
}

/* A corner of the primitive gets the very bits that the vector path gives it. */
static struct clip_vertex project_vertex(const struct primitive *shape, const struct homogeneous_vertex *v)
{
    const struct projection *p = &shape->worker->projection;
    double w = v->position[3], screen[3];
    float inverse_w = v->corner < 0 ? (float)(1 / w) : 1.0F / (float)w;
    for (unsigned axis = 0; axis < 3; axis++)
        screen[axis] = v->corner < 0 ? v->position[axis] / w * p->scale[axis] + p->offset[axis]
                                     : fmaf((float)v->position[axis] * inverse_w, p->scale[axis], p->offset[axis]);
    struct clip_vertex spot = {.x = screen[0], .y = screen[1], .z = (float)screen[2], .inverse_w = inverse_w};
    for (unsigned i = 0; i < shape->corner_count; i++) {
        spot.weights[i] = v->weights[i];
        spot.linear_weights[i] = v->weights[i] * shape->records[i][3] / w;
    }
    return spot;
}

static void draw_corner_as_point(const struct primitive *shape, const struct homogeneous_vertex *vertex,
                                 const struct clip_vertex *spot)
{
    const double *position = vertex->position;
    if (vertex->corner >= 0 && fabs(position[0]) <= position[3] && fabs(position[1]) <= position[3])
        primitive_draw_point(shape, spot, slot_or(shape, shape->records[vertex->corner], SLOT_POINT_SIZE, 1));
}

/* Twice the area of the snapped polygon, and the numerators of its depth slopes. */
static void measure(const struct clip_vertex *spots, unsigned count, double *area, double slopes[2])
{
    *area = slopes[0] = slopes[1] = 0;
    for (unsigned i = 2; i < count; i++) {
        double x[2], y[2], z[2];
        for (unsigned edge = 0; edge < 2; edge++) {
            x[edge] = nearbyint(spots[i - 1 + edge].x) - nearbyint(spots[0].x);
            y[edge] = nearbyint(spots[i - 1 + edge].y) - nearbyint(spots[0].y);
            z[edge] = (double)spots[i - 1 + edge].z - spots[0].z;
        }
        *area += x[0] * y[1] - x[1] * y[0];
        slopes[0] += z[0] * y[1] - z[1] * y[0];
        slopes[1] += x[0] * z[1] - x[1] * z[0];
    }
}

/* The tiles bias filled triangles. The lines and points of a triangle take its bias here. */
static void bias_vertices(const struct primitive *shape, struct clip_vertex *spots, unsigned count, double slope)
{
    const struct geometry_worker *worker = shape->worker;
    f32xN z[MAX_POLYGON];
    for (unsigned i = 0; i < count; i++)
        z[i] = f32xN_all(spots[i].z);
    float offset = depth_bias_offset(&worker->state->raster->depth_bias,
                                     worker->pass->attachments[DEPTH_ATTACHMENT].surface.format,
                                     f32xN_all((float)slope), z, count)[0];
    for (unsigned i = 0; i < count; i++)
        spots[i].z += offset;
}

static void draw_triangle(struct primitive *shape, const struct homogeneous_vertex *vertices, struct clip_vertex *spots,
                          unsigned count)
{
    const struct raster_state *state = shape->worker->state->raster;
    double area, slopes[2];
    measure(spots, count, &area, slopes);
    bool is_front = state->clockwise_is_front ? area > 0 : area < 0;
    if (state->cull_mode & (is_front ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT))
        return;
    shape->flags = is_front ? TRIANGLE_FRONT_FACING : 0;
    if (state->polygon_mode == VK_POLYGON_MODE_FILL) {
        primitive_draw_polygon(shape, spots, count);
        return;
    }

    shape->flags |= TRIANGLE_UNBIASED;
    if (state->biases_depth)
        bias_vertices(shape, spots, count,
                      area == 0 ? 0 : MAX(fabs(slopes[0]), fabs(slopes[1])) / fabs(area) * SUBPIXELS);
    for (unsigned i = 0; i < count; i++) {
        if (state->polygon_mode == VK_POLYGON_MODE_LINE)
            primitive_draw_line(shape, &spots[i], &spots[(i + 1) % count]);
        else
            draw_corner_as_point(shape, &vertices[i], &spots[i]);
    }
}

static bool is_culled(const struct primitive *shape)
{
    for (unsigned corner = 0; corner < shape->corner_count; corner++)
        for (unsigned i = 0; i < 4; i++)
            if (!isfinite(shape->records[corner][i]))
                return true;
    struct word_range distances = slots_distance_words(shape->layout);
    for (unsigned word = distances.first; word < distances.end; word++) {
        bool all_outside = true;
        for (unsigned corner = 0; corner < shape->corner_count; corner++)
            all_outside &= shape->records[corner][word] < 0;
        if (all_outside)
            return true;
    }
    return false;
}

/* False for a layer that the pass does not have. */
static bool aim_binner(const struct primitive *shape)
{
    struct geometry_worker *worker = shape->worker;
    struct binner *binner = &worker->binner;
    uint32_t viewport = float_bits(slot_or(shape, shape->provoking, SLOT_VIEWPORT, 0));
    uint32_t layer =
        worker->pass->view_mask ? worker->batch->view : float_bits(slot_or(shape, shape->provoking, SLOT_LAYER, 0));
    viewport = viewport < worker->state->raster->viewport_count ? viewport : 0;
    layer = binner->bins->layers == 1 ? 0 : layer;
    if (layer >= binner->bins->layers)
        return false;
    if (viewport != binner->segment.viewport || layer != binner->layer) {
        binner_flush(binner);
        binner->segment.viewport = viewport;
        binner->layer = layer;
        worker->projection = projection_for(worker->state->raster, viewport, binner->bins->area);
    }
    return true;
}

void geometry_clip_and_bin(struct geometry_worker *worker, const struct primitives *p, uint32_t number)
{
    const uint32_t *corners = &p->corners[(size_t)number * p->corner_count];
    struct primitive shape = {
        .worker = worker,
        .layout = final_layout(worker->state->linkage),
        .corner_count = p->corner_count,
        .stride = p->stride,
        .id = p->ids[number],
        .flags = TRIANGLE_FRONT_FACING | TRIANGLE_UNBIASED,
    };
    struct homogeneous_vertex vertices[MAX_POLYGON];
    for (unsigned i = 0; i < p->corner_count; i++) {
        const float *record = shape.records[i] = (const float *)(p->records + (size_t)corners[i] * p->stride);
        vertices[i] = (struct homogeneous_vertex){{record[0], record[1], record[2], record[3]}, .corner = (int)i};
        vertices[i].weights[i] = 1;
    }
    shape.provoking = shape.records[worker->state->raster->provokes_last ? p->corner_count - 1 : 0];
    if (p->corner_count == 3 || !p->are_strips || !number || corners[0] != corners[-1])
        worker->stipple_position = 0;
    if (is_culled(&shape) || !aim_binner(&shape))
        return;

    struct clip_plane planes[MAX_PLANES_TO_CLIP];
    unsigned count = p->corner_count, plane_count = find_shader_planes(&shape, planes);
    plane_count += find_view_planes(&worker->projection, vertices, count, &planes[plane_count]);
    for (unsigned i = 0; i < plane_count; i++)
        count = clip_to_plane(&planes[i], vertices, count, p->corner_count == 3);
    if (count < p->corner_count)
        return;

    struct clip_vertex spots[MAX_POLYGON];
    for (unsigned i = 0; i < count; i++)
        spots[i] = project_vertex(&shape, &vertices[i]);
    if (p->corner_count == 1)
        draw_corner_as_point(&shape, &vertices[0], &spots[0]);
    else if (p->corner_count == 2)
        primitive_draw_line(&shape, &spots[0], &spots[1]);
    else
        draw_triangle(&shape, vertices, spots, count);
}
