/* Decodes one block of any compressed format. */
#pragma once

#include "image/format.h"

#define MAX_BLOCK_SIDE 12
#define MAX_BLOCK_TEXELS (MAX_BLOCK_SIDE * MAX_BLOCK_SIDE)

/* A block's texels in its `decoded` format, row after row with no padding. */
union block_texels {
    uint8_t bytes[8 * MAX_BLOCK_TEXELS];
    uint16_t words[4 * MAX_BLOCK_TEXELS];
    uint32_t rgba[MAX_BLOCK_TEXELS];
};

void codec_decode_block(const struct format *format, const uint8_t *block, union block_texels *texels);
