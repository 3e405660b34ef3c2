/*
 * The state of the fragment stage while it emits the code for one vector of quads. Each four lanes are one quad, and
 * the quads of a vector may belong to different triangles.
 */
#pragma once

#include "lower/stage/stage.h"
#include "lower/texture/texels.h"

#define MAX_QUADS (IR_MAX_WIDTH / 4)
#define FRAGMENT_FIELD(f, member) IR_FIELD((f)->b, (f)->stage.call, struct fragment_call, member)
#define VALUES_FIELD(f, member) IR_FIELD((f)->b, FRAGMENT_FIELD(f, values), struct fragment_values, member)

/* A position on the screen in pixels, relative to the triangle's vertex 0. */
struct point {
    ir_value x, y;
};

struct fragment {
    struct stage_context stage;
    struct ir_builder *b;
    const struct fragment_key *key;
    unsigned quad_count;

    ir_value triangles[MAX_QUADS];    /* addresses */
    ir_value quad_offsets[MAX_QUADS]; /* offsets in a plane, 64 bits */
    ir_value lane_offset;             /* the same for each lane's own word, 32 bits */
    ir_value corner[2];               /* the first pixel of each lane's quad, within the tile */
    struct point centre;
    ir_value centre_w;

    /* Whether a lane is a fragment of several pixels. The members after it are for that case alone. */
    bool is_coarse;
    ir_value middle[2];         /* the fragment's centre in the framebuffer */
    struct point first_covered; /* the centre of the pixel that has its first covered sample */

    ir_value sample;   /* under sample shading, which one; else IR_NONE */
    ir_value covered;  /* what the rasterizer found */
    ir_value coverage; /* variable: what the tests leave of it; a sample mask, or a boolean for one sample */
    ir_value demoted;  /* variable */
    ir_value sample_mask, is_helper; /* as the shader starts */
    ir_value is_fully_covered;
};

/* A loop over the quads of pixels under a vector of coarse quads. */
struct pixel_loop {
    struct fragment pixels;
    struct ir_for loop;
    ir_value is_own[2]; /* for each axis: the pixel's fragment is on the same side of its quad as the pixel */
    ir_value shift;     /* of the pixel's samples in the fragment's mask */
};

/* A loop over the samples that a fragment stands for. It is unrolled if they are few and its body is short. */
struct sample_loop {
    struct ir_for loop;
    ir_value sample;
    uint32_t left; /* copies of the body */
};

#define fragment_for_each_sample(name, f, is_short) \
    for (struct sample_loop name = fragment_first_sample(f, is_short); (name).left; fragment_next_sample(f, &(name)))

/* fragment.c */
struct sample_loop fragment_first_sample(struct fragment *f, bool is_short);
void fragment_next_sample(struct fragment *f, struct sample_loop *samples);
ir_value fragment_covers_sample(struct fragment *f, ir_value sample);
ir_value fragment_covers_any(struct fragment *f);
void fragment_keep_sample_if(struct fragment *f, ir_value sample, ir_value condition);
struct words fragment_load_attachment(struct fragment *f, unsigned attachment, ir_value sample);
void fragment_store_attachment(struct fragment *f, unsigned attachment, ir_value sample, unsigned word, ir_value stored,
                               ir_value value, ir_value condition);

/* coarse.c. Turns the lanes, which have been entered as pixels, into coarse fragments. */
void coarse_enter_quads(struct fragment *f);

/* How many samples a coarse fragment has. */
ir_value coarse_sample_count(struct fragment *f);

/* Repeats a mask of one pixel's samples for each pixel of the fragment. */
ir_value coarse_repeat_mask(struct fragment *f, ir_value mask);

/*
 * The code between these two runs for each pixel, on the state that the first returns. Unless `f` is coarse, that is
 * `f` itself, and they emit nothing. With `keeps_coverage`, the fragments lose the samples that their pixels have lost.
 */
struct fragment *coarse_push_pixels(struct fragment *f, struct pixel_loop *loop);
void coarse_pop_pixels(struct fragment *f, struct pixel_loop *loop, bool keeps_coverage);

/* interpolation.c */
struct point fragment_at_pixel(struct fragment *f, ir_value x, ir_value y);
ir_value fragment_triangle_word(struct fragment *f, size_t offset);
ir_value fragment_is_front_facing(struct fragment *f);
ir_value fragment_sample_offset(struct fragment *f, ir_value sample, unsigned axis);
struct point fragment_at_sample(struct fragment *f, ir_value sample);
ir_value fragment_evaluate_plane(struct fragment *f, unsigned plane, struct point point);
ir_value fragment_find_centre_w(struct fragment *f);
ir_value fragment_interpolate_slot(struct fragment *f, unsigned slot, enum interpolation interpolation,
                                   struct point point);
ir_value fragment_read_input(struct fragment *f, union ir_slot input, const ir_value *sources);

/* depth_stencil.c. Without `writes`, only drops the samples that are sure to fail the depth test. */
void lower_depth_stencil_tests(struct fragment *f, bool writes);

/* blending.c */
void lower_color_output(struct fragment *f);

/* advanced_blending.c */
struct texel lower_advanced_blend(struct ir_builder *b, const struct color_key *key, const struct format *format,
                                  struct texel source, struct texel target);
