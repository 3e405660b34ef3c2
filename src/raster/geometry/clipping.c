/*
 * The general path for one primitive: viewport and layer, cull distances, clipping (Vulkan, "Primitive Clipping"),
 * facing and polygon mode.
 *
 * Clipping is Sutherland and Hodgman's, plane by plane, in doubles. It carries only barycentric weights along, and the
 * attributes are interpolated once at the end. The viewport's sides are left to the scissor, so in x and y a primitive
 * is cut only at the guard band.
 */
#include <float.h>

#include "raster/geometry/primitives.h"

struct homogeneous_vertex {
    double position[4], weights[3];
    int corner; /* which corner of the primitive it is, or -1 if clipping made it */
};

/*
 * A vertex is inside if offset + normal . position + at_corners . weights >= 0. The view volume's planes use `normal`.
 * A shader's plane is known only by its clip distances, `at_corners`.
 */
struct clip_plane {
    double normal[4], offset, at_corners[3];
};

/* Lists the clip distances that cut the primitive, and returns how many. A NaN counts as far outside. */
static unsigned find_shader_planes(const struct primitive *primitive, struct clip_plane *planes)
{
    const struct slot_set *layout = geometry_output_layout(primitive->worker->state->linkage);
    unsigned first = slots_before(layout, SLOT_CLIP_DISTANCE);
    unsigned plane_count = 0;
    for (unsigned word = first; word < slots_before(layout, SLOT_CULL_DISTANCE); word++) {
        struct clip_plane plane = {0};
        bool cuts = false;
        for (unsigned corner = 0; corner < primitive->corner_count; corner++) {
            plane.at_corners[corner] = fminf(fmaxf(primitive->records[corner][word], -FLT_MAX), FLT_MAX);
            cuts |= plane.at_corners[corner] < 0;
        }
        if (cuts)
            planes[plane_count++] = plane;
    }
    return plane_count;
}

/* Lists the depth planes, the guard band's four, and a plane just in front of the eye. Returns how many. */
static unsigned find_view_planes(const struct projection *p, const struct homogeneous_vertex *vertices, unsigned count,
                                 struct clip_plane *planes)
{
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
    planes[plane_count++] = (struct clip_plane){.normal[3] = 1, .offset = -MAX(largest_w * EYE_PLANE_SHARE, W_TINY)};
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

/* Always interpolates from the inside vertex, so that two primitives which share the edge get the very same point. */
static struct homogeneous_vertex intersect_edge(const struct clip_plane *plane, const struct homogeneous_vertex *inside,
                                                const struct homogeneous_vertex *outside)
{
    double near = distance_to(plane, inside);
    double t = near / (near - distance_to(plane, outside));
    struct homogeneous_vertex v = {.corner = -1};
    for (unsigned i = 0; i < 4; i++)
        v.position[i] = inside->position[i] + t * (outside->position[i] - inside->position[i]);
    for (unsigned i = 0; i < 3; i++)
        v.weights[i] = inside->weights[i] + t * (outside->weights[i] - inside->weights[i]);
    return v;
}

/* Clips in place, and returns the new count. A line is treated as a polygon without its closing edge. */
static unsigned clip_to_plane(const struct clip_plane *plane, struct homogeneous_vertex vertices[MAX_POLYGON],
                              unsigned count, bool is_closed)
{
    assert(count <= MAX_POLYGON);
    bool is_inside[MAX_POLYGON];
    bool all_inside = true;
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
                intersect_edge(plane, &vertices[is_inside[i] ? i : next], &vertices[is_inside[i] ? next : i]);
    }
    /* A convex polygon gains at most one vertex, but rounding can make it slightly concave. */
    kept_count = MIN(kept_count, MAX_POLYGON);
    memcpy(vertices, kept, kept_count * sizeof *kept);
    return kept_count;
}

/*
 * An original corner is projected in floats, exactly as culling.c does it. Otherwise a crack could open between a
 * clipped triangle and a neighbour that took the fast path.
 */
static struct clip_vertex project_vertex(const struct primitive *primitive, const struct homogeneous_vertex *v)
{
    const struct projection *p = geometry_projection(primitive->worker);
    double w = v->position[3];
    double screen[3];
    float inverse_w = v->corner < 0 ? (float)(1 / w) : 1.0F / (float)w;
    for (unsigned axis = 0; axis < 3; axis++)
        screen[axis] = v->corner < 0 ? v->position[axis] / w * p->scale[axis] + p->offset[axis]
                                     : fmaf((float)v->position[axis] * inverse_w, p->scale[axis], p->offset[axis]);
    struct clip_vertex projected = {.x = screen[0], .y = screen[1], .z = (float)screen[2], .inverse_w = inverse_w};
    for (unsigned i = 0; i < primitive->corner_count; i++) {
        projected.weights[WEIGHT_PERSPECTIVE][i] = v->weights[i];
        projected.weights[WEIGHT_LINEAR][i] = v->weights[i] * primitive->records[i][3] / w;
    }
    return projected;
}

/* Only the original corners of a polygon become points. */
static void draw_corner_as_point(const struct primitive *primitive, const struct homogeneous_vertex *vertex,
                                 const struct clip_vertex *projected)
{
    struct screen_vertex centre = primitive_snap(projected);
    if (vertex->corner >= 0)
        primitive_draw_point(primitive, &centre, primitive->records[vertex->corner]);
}

static void draw_triangle(struct primitive *primitive, const struct homogeneous_vertex *vertices,
                          struct clip_vertex *polygon, unsigned count)
{
    const struct raster_state *state = primitive->worker->state->raster;
    if (!primitive_orient_polygon(primitive, polygon, count))
        return;
    if (state->polygon_mode == VK_POLYGON_MODE_FILL) {
        primitive_draw_polygon(primitive, polygon, count);
        return;
    }

    for (unsigned i = 0; i < count; i++) {
        if (state->polygon_mode == VK_POLYGON_MODE_LINE)
            primitive_draw_clipped_line(primitive, &polygon[i], &polygon[(i + 1) % count]);
        else
            draw_corner_as_point(primitive, &vertices[i], &polygon[i]);
    }
}

/* Whether a position is not finite, or some clip or cull distance is negative at every corner. */
static bool is_culled(const struct primitive *primitive)
{
    for (unsigned corner = 0; corner < primitive->corner_count; corner++)
        for (unsigned i = 0; i < 4; i++)
            if (!isfinite(primitive->records[corner][i]))
                return true;
    struct word_range distances = slots_distance_words(geometry_output_layout(primitive->worker->state->linkage));
    for (unsigned word = distances.first; word < distances.end; word++) {
        bool all_outside = true;
        for (unsigned corner = 0; corner < primitive->corner_count; corner++)
            all_outside &= primitive->records[corner][word] < 0;
        if (all_outside)
            return true;
    }
    return false;
}

void geometry_clip_and_bin(struct geometry_worker *worker, const struct primitives *p, uint32_t number)
{
    assert(number < p->count && p->corner_count <= 3);
    struct primitive primitive;
    primitive_init(&primitive, worker, p, number, p->corner_count);
    struct homogeneous_vertex vertices[MAX_POLYGON];
    for (unsigned i = 0; i < p->corner_count; i++) {
        const float *record = primitive.records[i];
        vertices[i] = (struct homogeneous_vertex){{record[0], record[1], record[2], record[3]}, .corner = (int)i};
        vertices[i].weights[i] = 1;
    }
    if (is_culled(&primitive) || !geometry_select_target(worker, primitive.provoking))
        return;

    struct clip_plane planes[MAX_PLANES_TO_CLIP];
    unsigned count = p->corner_count;
    unsigned plane_count = find_shader_planes(&primitive, planes);
    plane_count += find_view_planes(geometry_projection(worker), vertices, count, &planes[plane_count]);
    for (unsigned i = 0; i < plane_count; i++)
        count = clip_to_plane(&planes[i], vertices, count, p->corner_count == 3);
    if (count < p->corner_count)
        return;

    struct clip_vertex polygon[MAX_POLYGON];
    for (unsigned i = 0; i < count; i++)
        polygon[i] = project_vertex(&primitive, &vertices[i]);
    if (p->corner_count == 1)
        draw_corner_as_point(&primitive, &vertices[0], &polygon[0]);
    else if (p->corner_count == 2)
        primitive_draw_clipped_line(&primitive, &polygon[0], &polygon[1]);
    else
        draw_triangle(&primitive, vertices, polygon, count);
}
