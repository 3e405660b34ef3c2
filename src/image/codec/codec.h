/* The block decoders, which follow the Khronos Data Format Specification. Any bytes at all are a safe input. */
#pragma once

#include "image/codec/bits.h"
#include "image/codec/block.h"
#include "image/format.h"
#include "simd/simd.h"

#define RGBA8_ALPHA 0xff000000U

typedef void block_decoder(const struct format *format, const uint8_t *block, union block_texels *texels);

block_decoder codec_decode_bc1, codec_decode_bc2, codec_decode_bc3, codec_decode_rgtc, codec_decode_bc6h,
    codec_decode_bc7;
block_decoder codec_decode_etc2, codec_decode_eac, codec_decode_astc;
