/* A shader as the front end leaves it: IR with abstract operations, and what is known of it. */
#pragma once

#include "abi/descriptor.h"
#include "abi/limits.h"
#include "abi/slots.h"
#include "abi/stages.h"
#include "ir/ir.h"

/* The imm of `math`, for 32-bit floats. Only atan2 (y, x) and pow (x, y) have a second source. */
enum ir_math {
    IR_MATH_SIN,
    IR_MATH_COS,
    IR_MATH_TAN,
    IR_MATH_ASIN,
    IR_MATH_ACOS,
    IR_MATH_ATAN,
    IR_MATH_ATAN2,
    IR_MATH_SINH,
    IR_MATH_COSH,
    IR_MATH_TANH,
    IR_MATH_ASINH,
    IR_MATH_ACOSH,
    IR_MATH_ATANH,
    IR_MATH_EXP,
    IR_MATH_EXP2,
    IR_MATH_LOG,
    IR_MATH_LOG2,
    IR_MATH_POW,
};

/* The imm of `built_in`. */
union ir_built_in {
    struct {
        uint32_t name; /* SpvBuiltIn */
        uint16_t component;
        uint16_t part; /* of the subgroup */
    };
    uint64_t imm;
};

enum interpolation { INTERPOLATE_SMOOTH, INTERPOLATE_LINEAR, INTERPOLATE_FLAT, INTERPOLATE_PER_VERTEX };

enum sample_point {
    AT_CENTER,
    AT_CENTROID,
    AT_OWN_SAMPLE,
    AT_SAMPLE, /* source 1 says which */
    AT_OFFSET, /* sources 1 and 2 */
};

/*
 * The imm of `input`, `get_output` and `set_output`, which move 32 bits. Source 0 is the vertex, where a stage sees
 * several; source 1 of `set_output` is the value.
 */
union ir_slot {
    struct {
        uint16_t slot;
        uint8_t patch; /* it belongs to the whole patch or, in a mesh shader, to a primitive */
        uint8_t interpolation, sample_point;
        uint8_t stream;
    };
    uint64_t imm;
};

/* The kinds of memory whose address a shader can ask for. */
enum ir_region {
    REGION_SET,
    REGION_DYNAMIC_BUFFERS,
    REGION_PUSH_CONSTANTS,
    REGION_WORKGROUP,
    REGION_PRIVATE,
    REGION_HEAPS,
    REGION_CALL, /* the stage's own call structure */
};

/* The imm of `address_of`. Workgroup memory is a window; private memory belongs to the subgroup. */
union ir_place {
    struct {
        uint32_t region, set;
    };
    uint64_t imm;
};

enum image_action {
    IMAGE_SAMPLE,
    IMAGE_GATHER,
    IMAGE_QUERY_LOD,
    IMAGE_FETCH,
    IMAGE_STORE,
    IMAGE_ATOMIC,
    IMAGE_QUERY_SIZE,
    IMAGE_QUERY_LEVELS,
    IMAGE_QUERY_SAMPLES,
};

/* These predicates rely on the order of enum image_action. */
static inline bool image_action_uses_sampler(enum image_action action)
{
    return action <= IMAGE_QUERY_LOD;
}

static inline bool image_action_has_coordinates(enum image_action action)
{
    return action <= IMAGE_ATOMIC;
}

/* Whether the action reads or writes whole texels, which an atomic does not. */
static inline bool image_action_moves_texels(enum image_action action)
{
    return action <= IMAGE_STORE && action != IMAGE_QUERY_LOD;
}

enum image_dimension { DIMENSION_1D, DIMENSION_2D, DIMENSION_3D, DIMENSION_CUBE };

/* The sources of `image`. Those that an operation lacks are IR_NONE. */
enum image_source {
    IMAGE_DESCRIPTOR, /* addresses; all other sources are 32 bits */
    IMAGE_SAMPLER,
    IMAGE_COORDINATE, /* three */
    IMAGE_LAYER = IMAGE_COORDINATE + 3,
    IMAGE_REFERENCE,
    IMAGE_LOD,
    IMAGE_BIAS,
    IMAGE_MIN_LOD,
    IMAGE_SAMPLE_INDEX,
    IMAGE_DX, /* three */
    IMAGE_DY = IMAGE_DX + 3,
    IMAGE_OFFSET = IMAGE_DY + 3,
    IMAGE_DATA = IMAGE_OFFSET + 3, /* four words: a texel, or an atomic's operand and comparand in two each */
    IMAGE_SOURCE_COUNT = IMAGE_DATA + 4,

    /* Lowering gives these to a fetch from an input attachment: whether IMAGE_DATA has its texel, as it is stored. */
    IMAGE_HAS_TEXEL = IMAGE_MIN_LOD,
};

/* How the pixels or invocations of a vector lie. */
enum lane_layout { LANES_ANYWHERE, LANES_IN_ROWS, LANES_IN_QUADS };

/*
 * The imm of `image`, whose results are four words. Reading 64-bit channels takes two operations: one for the low words
 * and one for the high words.
 */
union image_op {
    struct {
        uint32_t action : 4;
        uint32_t dimension : 2;
        uint32_t component : 2; /* to gather */
        uint32_t atomic : 4;
        uint32_t storage : 1; /* shaders may write to the image */
        uint32_t subpass : 1; /* an input attachment: the coordinates are relative to the fragment */
        uint32_t arrayed : 1; /* sizes include the layer count */
        uint32_t integer : 1; /* of the result */
        uint32_t wide : 1;    /* values of 64 bits; an atomic's take two words each */
        uint32_t high_words : 1;
        uint32_t may_be_stale : 1; /* unless the operation is reached, its image may have been destroyed */
        uint32_t lanes : 2;        /* enum lane_layout. Lowering sets this and the next, which change only speed. */
        uint32_t halves_scale : 1; /* neighbouring lanes are likely to be two texels apart */
        uint32_t residency : 1;    /* instead of texels, it gives 1 where they would come from a hole, and else 0 */
        uint32_t : 9;
        uint32_t sources; /* a bit for each that is present */
    };
    uint64_t imm;
};

static inline union image_op image_op_of(const struct ir_instr *instr)
{
    return (union image_op){.imm = instr->imm};
}

static inline bool image_op_writes(union image_op op)
{
    return op.action == IMAGE_STORE || op.action == IMAGE_ATOMIC;
}

/*
 * Whether the generated code depends on the format and sampler keys in the descriptors. Such actions come before
 * IMAGE_ATOMIC in enum image_action.
 */
static inline bool image_op_is_keyed(union image_op op)
{
    return op.action < IMAGE_ATOMIC;
}

/*
 * A site stands for all image operations that use the same descriptors. If those lie at a fixed offset in a set, a draw
 * can read them and pick specialised code. A bindless site chooses its descriptors at run time: its sets are
 * BINDLESS_SET, and its offsets hold the IR values of the descriptors' addresses.
 */
struct image_site {
    uint32_t image_set, image_offset;
    uint32_t sampler_set, sampler_offset; /* set: NO_SAMPLER if there is none */
};

#define NO_SAMPLER UINT32_MAX
#define BINDLESS_SET UINT32_MAX

/* What a shader expects of the descriptor set that is bound. The signatures are from set_layout_signature(). */
struct set_use {
    uint32_t binding_count, signature; /* of the layout's bindings up to the last that the shader uses */
    uint32_t whole_signature;
};

struct shader_info {
    enum stage stage;
    struct slot_set inputs, patch_inputs, outputs, patch_outputs;
    struct slot_set flat_inputs, linear_inputs;

    bool uses_subgroups; /* the shader can observe how many lanes run at once */
    bool has_matrices;   /* cooperative ones. Subgroups then never share a vector, as they would share its memory. */
    uint32_t subgroup_size, subgroup_parts; /* see src/spirv/invocations.c */
    bool has_barrier, writes_memory;
    bool loops_can_stop;    /* they look at the stop signal, since an abort must end the invocations that wait for it */
    bool traces_rays;       /* it is a stage of a ray pipeline, or has ray queries */
    uint32_t private_bytes; /* of a subgroup */
    uint32_t cost;          /* a rough count of instructions for one invocation */
    uint32_t image_op_count, site_count;
    uint32_t conditional_image_ops; /* those of them that lie inside an `if` */
    bool has_unforeseen_images;     /* some are at a bindless site, or did not fit in `sites` */
    struct image_site sites[MAX_IMAGE_SITES];
    uint32_t attachment_sites; /* a bit for each that is an input attachment, and not bindless */
    uint32_t used_sets;        /* a bit for each set whose descriptors the code reads */
    struct set_use sets[MAX_DESCRIPTOR_SETS];

    /* Compute, task and mesh. */
    uint32_t workgroup_size[3];
    uint32_t workgroup_bytes;
    bool zeroes_workgroup;
    bool quads_are_squares; /* for derivatives */
    uint32_t payload_bytes;
    bool reads_outputs;

    /* Fragment. */
    bool early_tests, post_depth_coverage, demotes, per_sample, reads_attachments, interlocks;

    /* Intersection. */
    uint32_t attribute_slots;

    struct tessellation_modes tessellation;
    struct geometry_modes geometry;
    uint32_t capture_count;
    const struct capture *captures;
    uint32_t capture_strides[MAX_FEEDBACK_BUFFERS];
};

struct shader_ir {
    struct ir_program program;
    struct shader_info info;
};

/* Fills in the parts of `info` that follow from the code. Call it after dead code has been removed. */
void shader_gather_info(struct shader_ir *shader);

struct image_site shader_image_site(const struct ir_program *program, const struct ir_instr *instr);

/* Whether there are too many image operations to inline them all, or many that may never run. */
bool shader_counts_image_ops(const struct shader_info *info);

static inline bool site_is_bindless(const struct image_site *site)
{
    return site->image_set == BINDLESS_SET;
}

/* Returns the site's index in `info->sites`, or -1. */
int shader_find_site(const struct shader_info *info, const struct image_site *site);
