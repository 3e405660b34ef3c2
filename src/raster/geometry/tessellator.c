/*
 * The fixed-function tessellator. Places along an edge are multiples of 2^-22, so that x and 1 - x are both exact and
 * patches that share an edge share its points, whichever way they run along it.
 */
#include "raster/geometry/geometry.h"

#define GRID 0x1p22F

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

static struct division divide(enum tessellation_spacing spacing, float level)
{
    bool is_odd = spacing == SPACING_FRACTIONAL_ODD, is_even = spacing == SPACING_FRACTIONAL_EVEN;
    level = CLAMP(level, is_even ? 2.0F : 1.0F, (float)(MAX_TESSELLATION_LEVEL - is_odd));
    uint32_t segments = (uint32_t)ceilf(level);
    segments += is_odd ? 1 - segments % 2 : is_even ? segments % 2 : 0;
    if (!(is_odd || is_even) || segments <= 2)
        return (struct division){segments, (float)segments};
    /* The points move evenly from where they are with two segments fewer. */
    float growth = (level - (float)(segments - 2)) / 2;
    return (struct division){segments, 1 / ((1 - growth) / (float)(segments - 2) + growth / (float)segments)};
}

/*
 * Where other levels ask for more than one primitive, an inner level of 1 counts as a little above 1. With odd spacing
 * that little is nothing: the short segments have no length.
 */
static struct division divide_inner(enum tessellation_spacing spacing, float level)
{
    struct division division = divide(spacing, MAX(level, 1 + 0x1p-16F));
    if (spacing == SPACING_FRACTIONAL_ODD && !(level > 1))
        division.level = 1;
    return division;
}

/* The two shorter segments of a fractional level lie beside the middle. */
static float place(struct division division, uint32_t index)
{
    if (2 * index > division.segments)
        return 1 - place(division, division.segments - index);
    float x = 2 * index == division.segments                ? 0.5F
              : index && 2 * index + 1 == division.segments ? 0.5F - 0.5F / division.level
                                                            : (float)index / division.level;
    return nearbyintf(x * GRID) / GRID;
}

static uint32_t add_point(struct mesh *mesh, float u, float v, float w)
{
    struct tessellated *out = mesh->out;
    out->coordinates[0][out->point_count] = u;
    out->coordinates[1][out->point_count] = v;
    out->coordinates[2][out->point_count] = w;
    return out->point_count++;
}

/* Its corners turn from +u toward +v. */
static void add_triangle(struct mesh *mesh, uint32_t a, uint32_t b, uint32_t c)
{
    uint32_t *corners = &mesh->out->corners[mesh->out->corner_count];
    corners[0] = a;
    corners[1] = mesh->reversed ? c : b;
    corners[2] = mesh->reversed ? b : c;
    mesh->out->corner_count += 3;
}

/* Fills the band between two sides, always along the one that lags. The inner one starts a segment in. */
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
 * Side s runs from the corner where coordinate s is 1 to the next. Ring 0 is the patch's own edge. The order of the
 * points is open, and shows in point mode: OpenGL programs have come to expect the corner u = 1 last.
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
        float inset = place(divisions[s], ring) / 3;
        sides[s].segments = divisions[s].segments - 2 * ring;
        for (uint32_t i = 0; i < sides[s].segments; i++) {
            float along = place(divisions[s], ring + i), c[3];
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
    bool is_whole = divide(mesh->spacing, levels[4]).segments == 1;
    for (unsigned s = 0; s < 3; s++) {
        outer[s] = divide(mesh->spacing, levels[(s + 2) % 3]);
        is_whole &= outer[s].segments == 1;
    }
    struct side rings[2][3];
    add_triangle_ring(mesh, outer, 0, rings[0]);

    struct division inner = is_whole ? outer[0] : divide_inner(mesh->spacing, levels[4]);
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

/* The sides run along v = 0, u = 1, v = 1 and u = 0. */
static bool add_quad_edge(struct mesh *mesh, const float levels[6], struct side sides[4])
{
    bool is_whole = true;
    for (unsigned s = 0; s < 4; s++) {
        struct division division = divide(mesh->spacing, levels[(s + 1) % 4]);
        sides[s].segments = division.segments;
        is_whole &= division.segments == 1;
        for (uint32_t i = 0; i < division.segments; i++) {
            float along = place(division, s < 2 ? i : division.segments - i), fixed = s == 1 || s == 2 ? 1 : 0;
            sides[s].points[i] = add_point(mesh, s % 2 ? fixed : along, s % 2 ? along : fixed, 0);
        }
    }
    close_ring(sides, 4);
    return is_whole;
}

static void tessellate_quad(struct mesh *mesh, const float levels[6])
{
    struct side outer[4];
    if (add_quad_edge(mesh, levels, outer) && divide(mesh->spacing, levels[4]).segments == 1 &&
        divide(mesh->spacing, levels[5]).segments == 1) {
        add_triangle(mesh, 1, 2, 3);
        add_triangle(mesh, 1, 3, 0);
        return;
    }

    struct division across = divide_inner(mesh->spacing, levels[4]), down = divide_inner(mesh->spacing, levels[5]);
    uint32_t columns = across.segments - 1, rows = down.segments - 1, first = mesh->out->point_count;
    for (uint32_t row = 0; row < rows; row++) {
        for (uint32_t column = 0; column < columns; column++) {
            uint32_t point = add_point(mesh, place(across, column + 1), place(down, row + 1), 0);
            /* Diagonals point to the middle, so that the mesh is as symmetric as the patch. */
            const uint32_t cell[] = {point - columns - 1, point - columns, point, point - 1};
            unsigned turn = (2 * row <= rows) != (2 * column < columns);
            if (row && column) {
                add_triangle(mesh, cell[turn], cell[turn + 1], cell[turn + 2]);
                add_triangle(mesh, cell[turn], cell[turn + 2], cell[(turn + 3) % 4]);
            }
        }
    }

    const uint32_t starts[] = {0, columns - 1, rows * columns - 1, (rows - 1) * columns},
                   steps[] = {1, columns, -1U, -columns};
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
    struct division lines = divide(SPACING_EQUAL, levels[0]), along = divide(mesh->spacing, levels[1]);
    for (uint32_t line = 0; line < lines.segments; line++) {
        for (uint32_t i = 0; i <= along.segments; i++) {
            uint32_t point = add_point(mesh, place(along, i), place(lines, line), 0);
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
