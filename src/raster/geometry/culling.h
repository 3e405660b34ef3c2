/* The common case of the way from vertices to bins, many at a time. It is built for each instruction set. */
#pragma once

#include "raster/geometry/viewport.h"

/* What a vertex lies outside of. */
enum outcode {
    OUTSIDE_LEFT = 1 << 0, /* these four: of the guard band */
    OUTSIDE_RIGHT = 1 << 1,
    OUTSIDE_TOP = 1 << 2,
    OUTSIDE_BOTTOM = 1 << 3,
    OUTSIDE_NEAR = 1 << 4,
    OUTSIDE_FAR = 1 << 5,
    OUTSIDE_EYE = 1 << 6,          /* w is not positive, or something is not finite */
    OUTSIDE_SHADER_PLANE = 1 << 7, /* any of them, so it says nothing when all corners share it */
};

#define OUTCODE_BITS 8

/* The x of a projected vertex has its outcodes below it. */
typedef struct screen_vertex coded_vertex;

enum verdict { VERDICT_BACK, VERDICT_FRONT = TRIANGLE_FRONT_FACING, VERDICT_CLIP };

struct survivor {
    uint32_t triangle; /* its number, above two bits of enum verdict */
    uint32_t tiles;    /* a byte each for the first column and row and the last column and row */
};

struct culling {
    const struct projection *projection;
    const struct raster_state *state;
    const coded_vertex *vertices;
    const uint32_t *corners; /* readable, and naming vertices, up to a multiple of SUBGROUP_SIZE triangles */
    uint32_t count;
};

struct culling_kernels {
    /* Reads and writes up to a multiple of SUBGROUP_SIZE. */
    void (*project)(const struct projection *projection, const uint8_t *records, uint32_t stride, uint32_t count,
                    coded_vertex *vertices);

    /* Drops the triangles that cannot show, and returns how many are left. */
    uint32_t (*cull)(const struct culling *culling, struct survivor *survivors);
};

extern const struct culling_kernels culling_avx2, culling_avx512;

/* The largest w that is treated as 0, and the smallest that is treated as infinite. */
#define W_TINY 0x1p-100F
#define W_HUGE 0x1p126F
