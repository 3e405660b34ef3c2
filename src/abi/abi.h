/* The structures that C code and generated code share. Generated code reaches their members by offsetof. */
#pragma once

#include "abi/descriptor.h"
#include "abi/slots.h"
#include "image/block_cache.h"
#include <stdatomic.h>

struct entry_point;
typedef void program_function(const void *call, struct entry_point *entry_point);

/*
 * How a program or an image routine is called. A routine's `function` starts as the interpreter, and another thread may
 * replace it with machine code at any time, once.
 */
struct entry_point {
    program_function *_Atomic function;
};

/*
 * Finds or compiles the routine that does an image operation (a union image_op) on descriptors with these keys, `width`
 * lanes at a time.
 */
typedef struct entry_point *routine_finder(void *context, uint64_t op, uint64_t image_key,
                                           uint64_t sampler_key_and_width);

struct shader_call;
struct bounds_check;

/*
 * Under TUFF_DEBUG=bounds, a program calls this for each access that is out of bounds, and for every access through a
 * device address, whose bounds it does not know. Returns whether the access is a bounds violation.
 */
typedef bool bounds_checker(const struct shader_call *call, const struct bounds_check *place, uint64_t where,
                            uint64_t limit);

/*
 * OpAbortKHR: stops all shaders of the device. The first caller gets `size` zeroed bytes to write its message to, and
 * the others get NULL.
 */
typedef void *shader_aborter(const struct shader_call *call, uint64_t stage, uint64_t size);

#define MAX_ABORT_MESSAGE_BYTES 65536

struct hole_map;
struct matrix_kernels;
struct ray_query;

/* The C functions that any program may call. */
struct shader_helpers {
    routine_finder *find_routine;
    bounds_checker *check_bounds;
    shader_aborter *abort;

    /* Takes the rays of some lanes to their next candidates, and returns the lanes that have one. */
    uint32_t (*proceed)(struct ray_query *query, uint64_t lanes);

    const struct matrix_kernels *matrices;
};

#define ROUTINE_ARGUMENT_VECTORS 32

/* The memory through which a program passes operands to an image routine, and gets the results back. */
struct routine_arguments {
    _Alignas(CACHE_LINE) uint32_t sources[ROUTINE_ARGUMENT_VECTORS][SUBGROUP_SIZE]; /* by enum image_source */
    uint32_t active[SUBGROUP_SIZE], results[4][SUBGROUP_SIZE];
    const void *descriptors[2];                               /* image, sampler */
    const struct entry_point *last_routines[MAX_IMAGE_SITES]; /* what each bindless site called last */
    uint32_t call_counts[MAX_NUMBERED_IMAGE_OPS];             /* of each image operation, if the shader counts them */
    struct block_cache blocks;
    const struct hole_map *holes;
};

/* A thread's working memory. */
struct shader_memory {
    struct routine_arguments *arguments;
    uint8_t *workgroup_window;
    uint8_t *frames, *private_memory; /* each has a part for every subgroup that can be in flight */
};

/* The first member of every stage's call. */
struct shader_call {
    const struct shader_bindings *bindings;
    struct shader_memory memory;
    const struct shader_helpers *helpers;
    void *context; /* for find_routine, check_bounds and abort */
    const atomic_bool *is_stopped;
    uint32_t view;
    uint32_t has_left_loop; /* a result: the stop signal made the shader break out of a loop */
};

/* Runs `group_count` workgroups that are neighbours along x. */
struct compute_call {
    struct shader_call shader;
    uint32_t first_group[3], group_count, grid[3];
};

struct vertex_attribute {
    const uint8_t *bytes; /* of element 0, which is zeros if the buffer holds no element */
    uint32_t last;        /* the highest index that lies inside the buffer */
    uint32_t stride, divisor;
};

/*
 * Stages pass vertices to one another as records, whose layout is a slot_set. A program works on whole vectors, so it
 * may read its per-lane arrays, and write records, up to the next multiple of SUBGROUP_SIZE past `count`.
 */
struct vertex_call {
    struct shader_call shader;
    const struct vertex_attribute *attributes; /* by location */
    const uint32_t *vertex_indices, *instance_indices;
    uint32_t count;
    uint8_t *records;
    uint32_t base_vertex, base_instance, draw_index;
};

/* Runs the tessellation control shader on one patch. */
struct control_call {
    struct shader_call shader;
    const uint8_t *inputs;
    const uint32_t *corners; /* where each input record starts */
    uint32_t corner_count, primitive_id;
    uint8_t *records, *patch_record;
};

/* Runs the tessellation evaluation shader on `count` points of one patch's domain. */
struct evaluation_call {
    struct shader_call shader;
    const uint8_t *inputs, *patch_record;
    uint32_t corner_count, primitive_id;
    const float *coordinates[3];
    uint32_t count;
    uint8_t *records;
};

/* A geometry shader writes a mark for each vertex that it emits: its stream, and whether it starts a new strip. */
#define MARK_STREAM 3
#define MARK_STARTS_STRIP 4

/* Each invocation has room for max_vertices records and marks, and one count. */
struct geometry_call {
    struct shader_call shader;
    const uint8_t *inputs;
    const uint32_t *corners, *primitive_ids;
    uint32_t corner_count, invocation_count;
    uint8_t *records;
    uint32_t *marks, *vertex_counts;
};

/* A vertex in framebuffer coordinates. After the viewport transform it replaces the position in the record. */
struct screen_vertex {
    int32_t x, y; /* SUBPIXEL_BITS of fraction */
    float z, inverse_w;
};

#define TILE_SHIFT 6
#define TILE_SIZE (1 << TILE_SHIFT)

/*
 * A tile buffer splits an attachment into planes: one for each sample and each 32 bits of a texel. A plane holds quads
 * of 2 x 2 pixels row by row, so that the fragment program reads a quad with one 16-byte load. These are the indices of
 * the pixels' words:
 *
 *       0   1 |   4   5 | ... | 124 125
 *       2   3 |   6   7 | ... | 126 127
 *     --------+---------+
 *     128 129 | 132 133 | ...
 *
 * The padding after each plane keeps the same pixel of different planes out of the same cache set.
 */
#define QUAD_BYTES 16
#define PLANE_BYTES (TILE_SIZE * TILE_SIZE * 4 + 5 * CACHE_LINE)

/* The offset of a dummy quad, which only fills up a vector. It lies in the padding, where writes do no harm. */
#define SPARE_PLACE (TILE_SIZE * TILE_SIZE * 4)

static inline unsigned planes_per_sample(const struct format *format)
{
    return (format->block_bytes + 3) / 4;
}

/* Indices into the arrays of struct triangle. */
enum { PLANE_WEIGHT_1, PLANE_WEIGHT_2, PLANE_INVERSE_W, PLANE_Z };
enum { ORIGIN_X, ORIGIN_Y };

#define TRIANGLE_FRONT_FACING 1

/*
 * A triangle after set-up. It has four plane equations, for the quantities that are linear on the screen: the
 * barycentric weights of vertices 1 and 2 divided by w, 1/w, and z (Vulkan, "Basic Polygon Rasterization"). Each is
 * relative to vertex 0, where both weights are 0:
 *
 *     value = value at vertex 0 + per_x * (x - origin[ORIGIN_X]) + per_y * (y - origin[ORIGIN_Y])
 */
struct triangle {
    float per_x[4], per_y[4];
    float origin[4];      /* where vertex 0 is, from the centre of the tile's first pixel; then its 1/w and z */
    uint32_t vertices[3]; /* offsets of records, provoking one first; the lowest four bits are flags */
    uint32_t primitive_id;
};

struct quad {
    uint16_t place;    /* its offset in a plane, with the coverage of its pixels in the lowest four bits */
    uint16_t triangle; /* in bytes from fragment_call.triangles */
};

/* Set in a pixel's `sample_coverage`, even with one sample, for a program that reads FullyCoveredEXT. */
#define PIXEL_FULLY_COVERED (1U << MAX_SAMPLES)

struct stencil_values {
    uint32_t compare_mask, write_mask, reference;
};

/* The state that a fragment program reads at run time, so that changing it needs no compile. */
struct fragment_values {
    float blend_constants[4];
    float depth_bounds[2];
    struct stencil_values stencil[2]; /* front, back */
    uint32_t sample_mask;
    float sample_positions[MAX_SAMPLES][2]; /* from the pixel's centre */
};

/* Where an input attachment lies in the tile buffer. If it is not there, the planes are of no use but can be read. */
struct tile_input {
    const uint8_t *planes;
    uint32_t sample_bytes, samples; /* no samples: it is not there */
};

/*
 * Shades a list of quads in one tile. The list is a whole number of vectors long. The lanes of a vector read and write
 * the tile buffer at the same time, so quads that share a vector must not cover the same pixel.
 */
struct fragment_call {
    struct shader_call shader;
    const struct fragment_values *values;
    const struct quad *quads;
    const uint32_t *sample_coverage; /* with several samples: a mask for each pixel of each quad */
    uint32_t quad_count;
    const struct triangle *triangles;
    const uint8_t *records;
    uint8_t *planes[ATTACHMENT_COUNT];
    uint32_t tile_x, tile_y, layer;
    float depth_limits[2];                /* the range that a fragment's depth is clamped to */
    uint32_t samples_passed, invocations; /* results */
    struct tile_input inputs[MAX_IMAGE_SITES];
    uint32_t shading_rate;   /* of all quads, for a coarse program; see abi/shading_rate.h */
    uint32_t first_pixel[2]; /* for the same: where the render area starts within the tile */
};
