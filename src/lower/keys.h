/* All the state that changes a stage's code. Keys are hashed as bytes: whatever does not apply is 0. */
#pragma once

#include "ir/shader.h"

enum attribute_rate { RATE_VERTEX, RATE_INSTANCE, RATE_DIVIDED };

struct attribute_key {
    format_id format;
    uint8_t rate;
    bool is_far; /* its buffer is too long for 32-bit offsets, or has no padding after it */
};

struct blend_equation {
    uint8_t source, target; /* VkBlendFactor */
    uint8_t op;             /* VkBlendOp */
};

struct color_key {
    uint8_t location, write_mask;
    bool blends;
    struct blend_equation color, alpha;

    /* If not 0, this replaces the equations. It is 1 + the operation's distance from VK_BLEND_OP_ZERO_EXT. */
    uint8_t advanced_op, overlap;
    bool source_premultiplied, target_premultiplied;
};

struct stencil_key {
    uint8_t compare, on_fail, on_depth_fail, on_pass;
};

struct fragment_key {
    format_id formats[ATTACHMENT_COUNT];
    uint8_t samples;
    bool per_sample, alpha_to_coverage, alpha_to_one;
    bool tests_depth, writes_depth, tests_bounds, tests_stencil;
    uint8_t depth_compare;
    bool has_logic_op;
    uint8_t logic_op;
    bool is_coarse;         /* a fragment may be several pixels; see abi/shading_rate.h */
    bool has_full_coverage; /* the rasterizer sets PIXEL_FULLY_COVERED */
    bool rotates_corners;   /* the shader sees their order, and the last one provokes, which triangles have first */
    bool one_triangle;      /* all quads of a call come from its first triangle */
    struct stencil_key stencil[2];
    struct color_key colors[MAX_COLOR_ATTACHMENTS];
};

struct site_key {
    union image_key image;
    union sampler_key sampler;
    uint32_t is_twice_as_large; /* than the render area or the dispatch, so that it is likely to be halved */
};

/* What a hot form does with an image operation. */
enum image_op_plan { IMAGE_OP_INLINED, IMAGE_OP_CALLED, IMAGE_OP_UNUSED /* called, but it has never run */ };

struct stage_key {
    struct slot_set inputs, patch, outputs; /* layouts of records */
    union {
        struct attribute_key attributes[MAX_VERTEX_ATTRIBUTES];
        struct fragment_key fragment;
        uint32_t patch_size; /* of a control shader's output */
    };

    uint32_t guards; /* a bit for each enum hole_guard */

    /*
     * With `inlines_images`, `sites` has the keys of the descriptors at each of the shader's image sites. At a bindless
     * site the key is only the likely one, and the program tests it.
     */
    uint32_t inlines_images, width;
    struct site_key sites[MAX_IMAGE_SITES];

    /* An enum image_op_plan for each keyed operation, in order. Any plan gives the same bits, so it is not hashed. */
    uint8_t image_ops[MAX_NUMBERED_IMAGE_OPS];
};
