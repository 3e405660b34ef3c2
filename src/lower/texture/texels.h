/* Emits code that loads, stores, unpacks and packs texels of any format. It follows the rules of image/texel.h. */
#pragma once

#include "image/format.h"
#include "ir/build.h"

/* The words of a texel as it is stored. The bits past the texel's end are undefined. */
struct words {
    ir_value word[8];
    unsigned count;
};

/* Floats, or integers for an integer format. No channel has more than 32 bits. */
struct texel {
    ir_value channel[4];
};

/* The texel that the breaks to a block have brought. */
struct texel lower_texel_results(struct ir_builder *b, ir_value block);

/* Loads a texel of `bytes` bytes as whole words, so it may read up to three bytes past the end. */
struct words lower_load_words(struct ir_builder *b, struct ir_address address, unsigned bytes);

/* Reads no byte past the texel, for a buffer that may end where the application's own pages do. */
struct words lower_load_exact_words(struct ir_builder *b, struct ir_address address, unsigned bytes);
void lower_store_words(struct ir_builder *b, struct ir_address address, unsigned bytes, struct words words);
struct words lower_zero_unless(struct ir_builder *b, ir_value condition, struct words words);

/* Whether the channels are stored as floats, and so may hold infinities and NaNs. */
static inline bool lower_stores_floats(const struct format *format)
{
    return format->numeric == NUMERIC_SFLOAT || format->numeric == NUMERIC_UFLOAT;
}

/* What a channel that the format lacks reads as. */
ir_value lower_absent_channel(struct ir_builder *b, const struct format *format, unsigned channel);

struct texel lower_unpack_texel(struct ir_builder *b, const struct format *format, struct words words);
struct words lower_pack_texel(struct ir_builder *b, const struct format *format, struct texel texel);

/* Whether the format has four unsigned channels of 8 bits, as UNORM, sRGB or scaled values. */
bool lower_has_four_bytes(const struct format *format);

/* Clamps a value to the range of a normalised format. For other formats it returns the value as it is. */
ir_value lower_clamp_to_format(struct ir_builder *b, const struct format *format, ir_value value);

/* The bits of word `index` that belong to the channels in `mask`. */
uint32_t lower_channel_bits(const struct format *format, unsigned mask, unsigned index);
