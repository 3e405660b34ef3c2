/*
 * Reading an image whose format and sampler state are known. Every lane is sampled, active or not, so any coordinate
 * must lead to a texel inside the image. Each run-time shortcut gives the bits of the general path.
 */
#pragma once

#include "abi/abi.h"
#include "ir/shader.h"
#include "lower/texture/texels.h"

#define CUBE_FACES 6
#define ONE_TEXEL (1 << SUBTEXEL_BITS)

/* The size of a mip level in texels, and its layout in bytes. */
struct level {
    ir_value number; /* within the view; kept only for a compressed image, and else 0 */
    ir_value size[3];
    ir_value last[3];      /* the size less 1 */
    ir_value subtexels[3]; /* the size in subtexels, as a float */
    ir_value offset, row_pitch, slice_pitch;
};

/*
 * Variables that keep the layout of the levels that one operation used, from one vector to the next. The levels rarely
 * change, so the CPU predicts the test and starts on the addresses before the level of detail is known.
 */
struct level_cache {
    ir_value descriptor, number;
    struct level levels[2];
};

/* One image operation, with the keys that its code is specialised for. */
struct image_access {
    struct ir_builder *b;
    union image_op op;
    const ir_value *sources;
    ir_value descriptor;
    ir_value arguments; /* the thread's struct routine_arguments */
    union image_key image;
    union sampler_key sampler;
    const struct format *format;
    const struct level_cache *cache; /* optional */
    bool is_bindless;                /* the descriptor may change from one vector to the next */
    bool guards_atomics;             /* they may meet a partly resident image or buffer */

    unsigned width_shift; /* log2 of the descriptor's texels in one of ours: 1 for the chroma of a 4:2:2 row */
};

#define IMAGE_FIELD(a, member) IR_FIELD((a)->b, (a)->descriptor, struct image_descriptor, member)

/*
 * The same for a pointer. A partially bound descriptor need not be valid unless it is dynamically used (Vulkan,
 * "Descriptor Set Layout"). Its pointer is then not marked safe, so no load through it can move above this place.
 */
#define IMAGE_POINTER(a, member)                                                                                     \
    ir_load((a)->b,                                                                                                  \
            (struct ir_address){(a)->descriptor, ir_u32((a)->b, offsetof(struct image_descriptor, member)), IR_NONE, \
                                (a)->op.may_be_stale ? IR_ACCESS_CONSTANT : IR_ACCESS_FIXED},                        \
            64)

#define SAMPLER_FIELD(a, member) IR_FIELD((a)->b, (a)->sources[IMAGE_SAMPLER], struct sampler_descriptor, member)

/* Where to filter. A cube has become a face of a 2D array. */
struct footprint {
    unsigned axes;
    ir_value coordinates[3];
    ir_value slice;  /* IR_NONE without layers or faces */
    ir_value face;   /* of a seamless cube */
    ir_value linear; /* whether to filter between texels */
};

/* images.c */
struct texel texture_fetch(const struct image_access *a);

/* sampling.c */
struct texel texture_sample(const struct image_access *a);

/* levels.c. A level number of IR_NONE is the view's first. */
struct level texture_find_level(const struct image_access *a, ir_value number);
const struct level_cache *texture_declare_level_cache(struct ir_builder *b);

/* Finds the layout of level `number` and, if `count` is 2, of the next. It uses the level cache if there is one. */
void texture_find_cached_levels(const struct image_access *a, ir_value number, unsigned count, struct level *levels);

/* taps.c */

/* Whether the operation may well read the image at about one texel for each pixel or invocation. */
bool texture_keeps_scale(const struct image_access *a);

/* The flags that tell a load how the lanes' texels are likely to lie, if anything is known of that. */
unsigned texture_row_hint(const struct image_access *a);
void texture_break_with_words(struct ir_builder *b, ir_value block, const struct words *texels, unsigned count);
void texture_take_words(struct ir_builder *b, ir_value block, struct words *texels, unsigned count);

/* filtering.c */
struct texel texture_decode_texel(const struct image_access *a, struct words words);
struct texel texture_swizzle_texel(const struct image_access *a, struct texel texel);
struct texel texture_filter_level(const struct image_access *a, const struct footprint *footprint,
                                  const struct level *level);
struct texel texture_gather_level(const struct image_access *a, const struct footprint *footprint,
                                  const struct level *level);

/* Mixes two texels by the sampler's reduction mode. `weight` is that of `second`, from 0 to 1. */
struct texel texture_reduce_texels(const struct image_access *a, struct texel first, struct texel second,
                                   ir_value weight);

/* compressed.c */

/* The integer coordinates of a texel: x, y and the slice. Those that the image lacks are IR_NONE. */
struct texel_place {
    ir_value position[3];
};

/* Whether any lane's level is missing from the decoded copy. Then the whole vector uses texture_read_blocks(). */
ir_value texture_needs_blocks(const struct image_access *a, const struct level *level);

/* The address of the view's first texel. For a compressed image, call it where texture_needs_blocks() was false. */
ir_value texture_first_texel(const struct image_access *a);

void texture_read_blocks(const struct image_access *a, const struct level *level, const struct texel_place *places,
                         unsigned count, struct words *texels);

/* sparse.c */

/* A partly resident image of one dimension is a texel buffer. A compressed one is addressed by block_cache.c. */
static inline bool texture_is_tiled(const struct image_access *a)
{
    return a->image.sparse && a->op.dimension != DIMENSION_1D && !a->image.compression;
}

/* The twin of surface_address(), for texels of `bytes` bytes. `sample` is optional. */
ir_value texture_tiled_offset(const struct image_access *a, const struct level *level, struct texel_place place,
                              ir_value sample, unsigned bytes);

ir_value texture_descriptor_is_sparse(const struct image_access *a);
ir_value texture_is_hole(const struct image_access *a, ir_value offset);

/* Runs an operation that asks for residency. It loads its texels with texture_load_hole(). */
struct texel texture_residency(struct image_access a);
struct words texture_load_hole(const struct image_access *a, ir_value offset);

/* cubes.c */
struct cube_projection {
    ir_value face;
    ir_value major_x, major_y, negative; /* how the face was chosen */
    ir_value on_face[2], inverse_depth;  /* from -1 to 1 */
};

struct cube_projection cube_project(struct ir_builder *b, const ir_value direction[3], ir_value coordinates[2]);
void cube_project_gradient(struct ir_builder *b, const struct cube_projection *projection, ir_value gradient[3]);

/* Moves a texel that is one step off its face to the face next door. */
void cube_cross_edge(struct ir_builder *b, ir_value size, ir_value *face, ir_value position[2]);

/* ycbcr.c */
struct texel texture_sample_ycbcr(const struct image_access *a);
