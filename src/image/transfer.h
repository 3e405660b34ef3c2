/* Copies, blits, clears and resolves, spread over the pool. A NULL pool keeps them on the calling thread. */
#pragma once

#include "image/layout.h"
#include "util/pool.h"

/* In texels; z counts slices. */
struct box {
    VkOffset3D offset;
    VkExtent3D extent;
};

/* Copies the raw blocks of every sample. A buffer takes part as a surface with the buffer's pitches. */
struct transfer_copy {
    struct surface source, target;
    struct box source_box;
    VkOffset3D target_offset;
};

/* For array layers, both z ranges have the same length and `filter_depth` is false. */
struct transfer_blit {
    struct surface source, target;
    VkOffset3D source_corners[2], target_corners[2];
    VkFilter filter;
    bool filter_depth;
};

struct transfer_clear {
    struct surface target;
    struct box box;
    uint8_t texel[32]; /* from texel_pack() */
};

struct transfer_resolve {
    struct transfer_copy copy;
    VkResolveModeFlagBits mode;
};

/* Decodes the blocks that cover `box`, as `blocks.format`. */
struct transfer_decode {
    struct surface blocks, decoded;
    struct box box;
};

void transfer_copy(struct pool *pool, const struct transfer_copy *copy);
void transfer_blit(struct pool *pool, const struct transfer_blit *blit);
void transfer_clear(struct pool *pool, const struct transfer_clear *clear);
void transfer_resolve(struct pool *pool, const struct transfer_resolve *resolve);
void transfer_decode(struct pool *pool, const struct transfer_decode *decode);
void transfer_copy_bytes(struct pool *pool, void *target, const void *source, uint64_t size);
void transfer_fill_words(struct pool *pool, void *target, uint32_t word, uint64_t size);

/*
 * Resolves `count` contiguous texels, whose samples lie `sample_pitch` bytes apart. The average of 8-bit UNORM
 * channels is (sum + samples / 2) / samples; sRGB channels are averaged as linear light.
 */
void transfer_resolve_texels(const struct format *format, VkResolveModeFlagBits mode, uint32_t samples,
                             const uint8_t *source, uint64_t sample_pitch, uint8_t *target, uint32_t count);

/* A blit from a compressed image. It decodes what it reads first, and returns false if there is no memory for that. */
bool transfer_blit_compressed(struct pool *pool, const struct transfer_blit *blit);

/* A blit between surfaces of any kind, compressed or tiled. It returns false if there is no memory to stage them in. */
bool transfer_blit_staged(struct pool *pool, const struct transfer_blit *blit);

/* A blit by the general path alone. It defines the result, and the tests compare the fast paths with it. */
void transfer_blit_without_fast_paths(struct pool *pool, const struct transfer_blit *blit);
