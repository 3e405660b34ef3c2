/* Texels between memory, words and numbers, by the format table. The rules are those of image/texel.h. */
#pragma once

#include "image/format.h"
#include "ir/build.h"

/* A texel as it is stored. Bits past its end hold anything. */
struct words {
    ir_value word[8];
    unsigned count;
};

/* Floats, or integers for an integer format. No channel has more than 32 bits. */
struct texel {
    ir_value channel[4];
};

/* May read up to a word past the texel. */
struct words lower_load_words(struct ir_builder *b, struct ir_address address, unsigned bytes);
void lower_store_words(struct ir_builder *b, struct ir_address address, unsigned bytes, struct words words);
struct words lower_zero_unless(struct ir_builder *b, ir_value condition, struct words words);

/* What a channel that the format lacks reads as. */
ir_value lower_absent_channel(struct ir_builder *b, const struct format *format, unsigned channel);

struct texel lower_unpack_texel(struct ir_builder *b, const struct format *format, struct words words);
struct words lower_pack_texel(struct ir_builder *b, const struct format *format, struct texel texel);

/* Four unsigned channels of 8 bits, as UNORM, sRGB or scaled values. */
bool lower_has_four_bytes(const struct format *format);

/* To the range that a normalised format can hold; other formats keep the value. */
ir_value lower_clamp_to_format(struct ir_builder *b, const struct format *format, ir_value value);

/* The bits of word `index` that belong to the channels in `mask`. */
uint32_t lower_channel_bits(const struct format *format, unsigned mask, unsigned index);
