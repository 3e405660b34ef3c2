/*
 * The fixed-function tessellator (Vulkan, "Tessellator"). Coordinates along an edge are multiples of 2^-22, so x and 1
 * - x are both exact. Patches that share an edge therefore get the same points on it, whichever way they run along it.
 */
#include "raster/geometry/geometry.h"

#define GRID 0x1p22F

/* How an edge is divided. */
struct division {
    uint32_t segments;
    float level; /* full segments are 1 / level long */
};

/* The points along one side of a ring. */
struct side {
    uint32_t segments;
    uint32_t points[MAX_TESSELLATION_LEVEL + 1];
};

struct mesh {
    struct tessellated *out;
    enum tessellation_spacing spacing;
    bool reversed;
};

/* Clamps and rounds a level, as in Vulkan, "Tessellator Spacing". */
static struct division divide(enum tessellation_spacing spacing, float level)
{
    bool is_odd = spacing == SPACING_FRACTIONAL_ODD;
    bool is_even = spacing == SPACING_FRACTIONAL_EVEN;
    level = CLAMP(level, is_even ? 2.0F : 1.0F, (float)(MAX_TESSELLATION_LEVEL - is_odd));
    uint32_t segments = (uint32_t)ceilf(level);
    segments += is_odd ? 1 - segments % 2 : is_even ? segments % 2 : 0;
    if (!(is_odd || is_even) || segments <= 2)
        return (struct division){segments, (float)segments};
    /* As the level grows, a full segment shrinks linearly from 1 / (segments - 2) to 1 / segments. */
    float growth = (level - (float)(segments - 2)) / 2;
    return (struct division){segments, 1 / ((1 - growth) / (float)(segments - 2) + growth / (float)segments)};
}

/*
 * Unless all levels are 1, an inner level of 1 counts as slightly more (Vulkan, "Triangle Tessellation"). With odd
 * spacing we take the limit, in which the two short segments have no length.
 */
static struct division divide_inner(enum tessellation_spacing spacing, float level)
{
    struct division division = divide(spacing, MAX(level, 1 + 0x1p-16F));
    if (spacing == SPACING_FRACTIONAL_ODD && !(level > 1))
        division.level = 1;
    return division;
}

/*
 * The coordinate of point `index` on an edge. The two short segments of a fractional level lie next to the middle, and
 * the second half mirrors the first.
 */
static float coordinate_of(struct division division, uint32_t index)
{
    if (2 * index > division.segments)
        return 1 - coordinate_of(division, division.segments - index);
    float x = 2 * index == division.segments                ? 0.5F
              : index && 2 * index + 1 == division.segments ? 0.5F - 0.5F / division.level
                                                            : (float)index / division.level;
    return nearbyintf(x * GRID) / GRID;
}

static uint32_t add_point(struct mesh *mesh, float u, float v, float w)
{
    struct tessellated *out = mesh->out;
    assert(out->point_count < MAX_PATCH_POINTS);
    out->coordinates[0][out->point_count] = u;
    out->coordinates[1][out->point_count] = v;
    out->coordinates[2][out->point_count] = w;
    return out->point_count++;
}

/* The corners are given in the winding that turns from +u towards +v. */
static void add_triangle(struct mesh *mesh, uint32_t a, uint32_t b, uint32_t c)
{
    assert(mesh->out->corner_count + 3 <= MAX_PATCH_CORNERS);
    uint32_t *corners = &mesh->out->corners[mesh->out->corner_count];
    corners[0] = a;
    corners[1] = mesh->reversed ? c : b;
    corners[2] = mesh->reversed ? b : c;
    mesh->out->corner_count += 3;
}

/*
 * Fills the gap between one side of a ring and that of the next ring in. Each triangle advances along the side whose
 * next segment has the earlier midpoint. The inner side counts as starting one segment in.
 *
 *     inner       i0----i1----i2
 *               /  |  /  |  \  |  \
 *     outer   o0---o1----o2----o3---o4
 */
static void stitch(struct mesh *mesh, const struct side *outer, const struct side *inner)
{
    for (uint32_t o = 0, i = 0; o < outer->segments || i < inner->segments;) {
        bool outer_lags = (2 * o + 1) * (inner->segments + 2) < (2 * i + 3) * outer->segments;
        if (i == inner->segments || (o < outer->segments && outer_lags)) {
            add_triangle(mesh, outer->points[o], outer->points[o + 1], inner->points[i]);
            o++;
        } else {
            add_triangle(mesh, outer->points[o], inner->points[i + 1], inner->points[i]);
            i++;
        }
    }
}

static void close_ring(struct side *sides, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        sides[i].points[sides[i].segments] = sides[(i + 1) % count].points[0];
}

/*
 * Adds the points of one concentric ring; ring 0 is the patch's own edge. Side s runs from the corner where coordinate
 * s is 1 to the next corner. The spec leaves the order of the points open, but point mode shows it, and OpenGL programs
 * expect the corner u = 1 last.
 */
static void add_triangle_ring(struct mesh *mesh, const struct division divisions[3], uint32_t ring,
                              struct side sides[3])
{
    if (2 * ring == divisions[0].segments) {
        const float third = floorf(GRID / 3) / GRID;
        sides[0] = (struct side){0, {add_point(mesh, third, third, 1 - 2 * third)}};
        sides[1] = sides[2] = sides[0];
        return;
    }
    for (unsigned turn = 1; turn <= 3; turn++) {
        unsigned s = turn % 3;
        float inset = coordinate_of(divisions[s], ring) / 3;
        sides[s].segments = divisions[s].segments - 2 * ring;
        for (uint32_t i = 0; i < sides[s].segments; i++) {
            float along = coordinate_of(divisions[s], ring + i);
            float c[3];
            c[s] = 1 - along - inset;
            c[(s + 1) % 3] = along - inset;
            c[(s + 2) % 3] = 2 * inset;
            sides[s].points[i] = add_point(mesh, c[0], c[1], c[2]);
        }
    }
    close_ring(sides, 3);
}

static void tessellate_triangle(struct mesh *mesh, const float levels[6])
{
    struct division outer[3];
    bool is_undivided = divide(mesh->spacing, levels[4]).segments == 1;
    for (unsigned s = 0; s < 3; s++) {
        outer[s] = divide(mesh->spacing, levels[(s + 2) % 3]);
        is_undivided &= outer[s].segments == 1;
    }
    struct side rings[2][3];
    add_triangle_ring(mesh, outer, 0, rings[0]);

    struct division inner = is_undivided ? outer[0] : divide_inner(mesh->spacing, levels[4]);
    uint32_t ring = 1;
    for (; 2 * ring <= inner.segments; ring++) {
        add_triangle_ring(mesh, (struct division[]){inner, inner, inner}, ring, rings[ring % 2]);
        for (unsigned s = 0; s < 3; s++)
            stitch(mesh, &rings[1 - ring % 2][s], &rings[ring % 2][s]);
    }
    const struct side *last = rings[1 - ring % 2];
    if (inner.segments % 2)
        add_triangle(mesh, last[0].points[0], last[1].points[0], last[2].points[0]);
}

/* Adds the outer ring, along v = 0, u = 1, v = 1 and u = 0. Returns whether each side is a single segment. */
static bool add_quad_edge(struct mesh *mesh, const float levels[6], struct side sides[4])
{
    bool is_undivided = true;
    for (unsigned s = 0; s < 4; s++) {
        struct division division = divide(mesh->spacing, levels[(s + 1) % 4]);
        sides[s].segments = division.segments;
        is_undivided &= division.segments == 1;
        for (uint32_t i = 0; i < division.segments; i++) {
            float along = coordinate_of(division, s < 2 ? i : division.segments - i);
            float fixed = s == 1 || s == 2 ? 1 : 0;
            sides[s].points[i] = add_point(mesh, s % 2 ? fixed : along, s % 2 ? along : fixed, 0);
        }
    }
    close_ring(sides, 4);
    return is_undivided;
}

/* Vulkan, "Quad Tessellation": a regular grid inside, stitched to the outer ring. */
static void tessellate_quad(struct mesh *mesh, const float levels[6])
{
    struct side outer[4];
    if (add_quad_edge(mesh, levels, outer) && divide(mesh->spacing, levels[4]).segments == 1 &&
        divide(mesh->spacing, levels[5]).segments == 1) {
        add_triangle(mesh, 1, 2, 3);
        add_triangle(mesh, 1, 3, 0);
        return;
    }

    struct division across = divide_inner(mesh->spacing, levels[4]);
    struct division down = divide_inner(mesh->spacing, levels[5]);
    uint32_t columns = across.segments - 1;
    uint32_t rows = down.segments - 1;
    uint32_t first = mesh->out->point_count;
    for (uint32_t row = 0; row < rows; row++) {
        for (uint32_t column = 0; column < columns; column++) {
            uint32_t point = add_point(mesh, coordinate_of(across, column + 1), coordinate_of(down, row + 1), 0);
            /* Diagonals point to the middle, so that the mesh is as symmetric as the patch. */
            const uint32_t cell[] = {point - columns - 1, point - columns, point, point - 1};
            unsigned turn = (2 * row <= rows) != (2 * column < columns);
            if (row && column) {
                add_triangle(mesh, cell[turn], cell[turn + 1], cell[turn + 2]);
                add_triangle(mesh, cell[turn], cell[turn + 2], cell[(turn + 3) % 4]);
            }
        }
    }

    const uint32_t starts[] = {0, columns - 1, rows * columns - 1, (rows - 1) * columns};
    const uint32_t steps[] = {1, columns, -1U, -columns};
    for (unsigned s = 0; s < 4; s++) {
        struct side inner = {.segments = (s % 2 ? rows : columns) - 1};
        for (uint32_t i = 0; i <= inner.segments; i++)
            inner.points[i] = first + starts[s] + i * steps[s];
        stitch(mesh, &outer[s], &inner);
    }
}

static void tessellate_isolines(struct mesh *mesh, const float levels[6])
{
    struct tessellated *out = mesh->out;
    struct division lines = divide(SPACING_EQUAL, levels[0]);
    struct division along = divide(mesh->spacing, levels[1]);
    for (uint32_t line = 0; line < lines.segments; line++) {
        for (uint32_t i = 0; i <= along.segments; i++) {
            uint32_t point = add_point(mesh, coordinate_of(along, i), coordinate_of(lines, line), 0);
            if (i) {
                out->corners[out->corner_count++] = point - 1;
                out->corners[out->corner_count++] = point;
            }
        }
    }
}

void tessellator_run(const struct tessellation_modes *modes, bool domain_starts_low, const float levels[6],
                     struct tessellated *out)
{
    out->point_count = out->corner_count = 0;
    unsigned outer_count = modes->domain == DOMAIN_ISOLINES ? 2 : modes->domain == DOMAIN_QUADS ? 4 : 3;
    /* Vulkan, "Tessellator Patch Discard". The test is negated so that it catches a NaN too. */
    for (unsigned i = 0; i < outer_count; i++)
        if (!(levels[i] > 0))
            return;

    struct mesh mesh = {out, modes->spacing, modes->clockwise == domain_starts_low};
    if (modes->domain == DOMAIN_ISOLINES)
        tessellate_isolines(&mesh, levels);
    else if (modes->domain == DOMAIN_QUADS)
        tessellate_quad(&mesh, levels);
    else
        tessellate_triangle(&mesh, levels);
}
