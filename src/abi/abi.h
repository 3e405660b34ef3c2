/* The structures that C code and generated code share. Generated code reaches their members by offsetof. */
#pragma once

#include "abi/descriptor.h"
#include "abi/slots.h"
#include <stdatomic.h>

struct entry_point;
typedef void program_function(const void *call, struct entry_point *entry_point);

/* The function changes once, from the interpreter to machine code, and may do so at any time. */
struct entry_point {
    program_function *_Atomic function;
};

/* The routine for an image operation (a union image_op) on descriptors with these keys, run `width` lanes wide. */
typedef struct entry_point *routine_finder(void *context, uint64_t op, uint64_t image_key,
                                           uint64_t sampler_key_and_width);

/* TUFF_DEBUG=bounds: called for an access that is out of bounds, and for any through a device address.
 * Returns whether it strays. */
struct shader_call;
struct bounds_check;
typedef bool bounds_checker(const struct shader_call *call, const struct bounds_check *place, uint64_t where,
                            uint64_t limit);

/* What an image routine is called with. */
#define ROUTINE_ARGUMENT_VECTORS 32

struct routine_arguments {
    _Alignas(CACHE_LINE) uint32_t sources[ROUTINE_ARGUMENT_VECTORS][SUBGROUP_SIZE]; /* by enum image_source */
    uint32_t active[SUBGROUP_SIZE], results[4][SUBGROUP_SIZE];
    const void *descriptors[2];                               /* image, sampler */
    const struct entry_point *last_routines[MAX_IMAGE_SITES]; /* of roaming sites */
};

/* A thread's working memory. */
struct shader_memory {
    struct routine_arguments *arguments;
    uint8_t *workgroup_window;
    uint8_t *frames, *private_memory; /* a piece for each subgroup that can be under way */
};

/* The first member of every stage's call. */
struct shader_call {
    const struct shader_bindings *bindings;
    struct shader_memory memory;
    routine_finder *find_routine;
    bounds_checker *check_bounds;
    void *context; /* of those two */
    const atomic_bool *is_stopped;
    uint32_t view;
    uint32_t has_left_loop; /* a result: it was stopped in a loop of the shader's */
};

/* A row of workgroups. */
struct compute_call {
    struct shader_call shader;
    uint32_t first_group[3], group_count, grid[3];
};

struct vertex_attribute {
    const uint8_t *bytes; /* of element 0; readable even if `count` is 0 */
    uint32_t count, stride, divisor;
};

/*
 * Stages pass vertices as records, laid out by a slot_set. A program reads its per-lane arrays, and writes its
 * records, up to the next multiple of SUBGROUP_SIZE.
 */
struct vertex_call {
    struct shader_call shader;
    const struct vertex_attribute *attributes; /* by location */
    const uint32_t *vertex_indices, *instance_indices;
    uint32_t count;
    uint8_t *records;
    uint32_t base_vertex, base_instance, draw_index;
};

/* One patch. */
struct control_call {
    struct shader_call shader;
    const uint8_t *inputs;
    const uint32_t *corners; /* where each input record starts */
    uint32_t corner_count, primitive_id;
    uint8_t *records, *patch_record;
};

struct evaluation_call {
    struct shader_call shader;
    const uint8_t *inputs, *patch_record;
    uint32_t corner_count, primitive_id;
    const float *coordinates[3];
    uint32_t count;
    uint8_t *records;
};

/* What a geometry shader notes beside each vertex. */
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

/* What takes the place of the position in a record, once it is projected. */
struct screen_vertex {
    int32_t x, y; /* SUBPIXEL_BITS of fraction */
    float z, inverse_w;
};

#define TILE_SHIFT 6
#define TILE_SIZE (1 << TILE_SHIFT)

/*
 * A tile buffer keeps each 32 bits of an attachment's texels in a plane of their own, sample after sample. A plane
 * holds quads row by row. The padding keeps planes from falling on the same cache sets.
 */
#define QUAD_BYTES 16
#define PLANE_BYTES (TILE_SIZE * TILE_SIZE * 4 + 5 * CACHE_LINE)

#define SPARE_PLACE (TILE_SIZE * TILE_SIZE * 4) /* in the padding, for quads that only fill a vector */

static inline unsigned planes_per_sample(const struct format *format)
{
    return (format->block_bytes + 3) / 4;
}

enum { PLANE_WEIGHT_1, PLANE_WEIGHT_2, PLANE_INVERSE_W, PLANE_Z };
enum { ORIGIN_X, ORIGIN_Y };

#define TRIANGLE_FRONT_FACING 1

/* Its planes give 1/w, z, and the barycentric weights of vertices 1 and 2 over w, relative to vertex 0. */
struct triangle {
    float per_x[4], per_y[4];
    float origin[4];      /* where vertex 0 is, from the centre of the tile's first pixel; then its 1/w and z */
    uint32_t vertices[3]; /* offsets of records, provoking one first; the lowest four bits are flags */
    uint32_t primitive_id;
};

struct quad {
    uint16_t place;    /* its offset in a plane, with the coverage of its pixels in the lowest four bits */
    uint16_t triangle; /* an offset into `triangles` */
};

struct stencil_values {
    uint32_t compare_mask, write_mask, reference;
};

/* The state that is data to a fragment program. */
struct fragment_values {
    float blend_constants[4];
    float depth_bounds[2];
    struct stencil_values stencil[2]; /* front, back */
    uint32_t sample_mask;
    float sample_positions[MAX_SAMPLES][2]; /* from the pixel's centre */
};

/* Quads that share a vector never cover the same pixel. The list is a whole number of vectors long. */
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
    float depth_limits[2];
    uint32_t samples_passed, invocations; /* results */
};
