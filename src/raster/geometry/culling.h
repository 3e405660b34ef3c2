/* The fast path from shaded vertices to bins: projects vertices and culls filled triangles, one in each lane. */
#pragma once

#include "raster/geometry/viewport.h"

/* These are the same on every machine, so that results and statistics are too. */
#define MAX_BATCH_PRIMITIVES 2048
#define MAX_BATCH_CORNERS (3 * MAX_BATCH_PRIMITIVES)

/* Arrays are read and written in whole vectors, so they need room for one more vector of triangles. */
#define PADDED(count) ((count) + 3 * SUBGROUP_SIZE)

/* The planes that a vertex lies outside of. A triangle is invisible if all its vertices share one. */
enum outcode {
    OUTSIDE_LEFT = 1 << 0, /* these four: of the guard band */
    OUTSIDE_RIGHT = 1 << 1,
    OUTSIDE_TOP = 1 << 2,
    OUTSIDE_BOTTOM = 1 << 3,
    OUTSIDE_NEAR = 1 << 4,
    OUTSIDE_FAR = 1 << 5,
    OUTSIDE_EYE = 1 << 6,          /* w is not positive, or something is not finite */
    OUTSIDE_SHADER_PLANE = 1 << 7, /* any clip or cull distance; vertices that share this bit may mean different ones */
};

#define OUTCODE_BITS 8

/* A projected vertex whose x is shifted left by OUTCODE_BITS, with its outcodes in the low bits. */
typedef struct screen_vertex coded_vertex;

/* What becomes of a triangle that is not culled: it is binned with its facing, or goes to the clipper. */
enum verdict { VERDICT_BACK, VERDICT_FRONT = TRIANGLE_FRONT_FACING, VERDICT_CLIP };

struct survivors {
    uint32_t triangles[PADDED(MAX_BATCH_PRIMITIVES)]; /* a number << 2 | an enum verdict */
    uint32_t tiles[PADDED(MAX_BATCH_PRIMITIVES)];     /* as for binner_add_triangle() */
};

struct projecting {
    const uint8_t *records;
    uint32_t stride, count;
    const struct projection *projections;
    uint32_t viewport_word, viewport_count; /* if the word is not 0, each record names its own projection there */
    int32_t guard_margin;                   /* by how many pixels the guard band is narrowed */
};

struct culling {
    const struct projection *projection;
    const struct raster_state *state;
    const coded_vertex *vertices;
    const uint32_t *corners; /* must be valid vertex numbers up to a multiple of SUBGROUP_SIZE triangles */
    uint32_t count;
};

struct culling_kernels {
    /* Projects and snaps positions. It reads and writes up to a multiple of SUBGROUP_SIZE vertices. */
    void (*project)(const struct projecting *projecting, coded_vertex *vertices);

    /* Drops the triangles that cannot show, and returns how many are left. */
    uint32_t (*cull)(const struct culling *culling, struct survivors *survivors);
};

extern const struct culling_kernels culling_x8, culling_x16;

/* The largest w that is treated as 0, and the smallest that is treated as infinite. */
#define W_TINY 0x1p-100F
#define W_HUGE 0x1p126F
