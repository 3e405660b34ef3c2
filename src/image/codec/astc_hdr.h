/* The parts of ASTC that deal in floats: HDR endpoints, and the conversions of interpolated colours. */
#pragma once

#include "simd/simd.h"

/* The two endpoints of a partition, with 16 bits a channel. */
struct astc_endpoints {
    i32x4 colors[2];
    i32x4 is_hdr; /* all ones in the channels that are logarithmic, and 0 in those that are UNORM */
};

/* `mode` is one of the colour endpoint modes 2, 3, 7, 11, 14 and 15. */
struct astc_endpoints astc_unpack_hdr_endpoints(unsigned mode, const uint8_t *values);

u16x4 astc_to_halves(i32x4 color, i32x4 is_hdr);

/* Gives an E5B9G9R9 texel, rounded toward zero. Negative numbers and NaNs become 0. */
uint32_t astc_to_shared_exponent(u16x4 halves);
