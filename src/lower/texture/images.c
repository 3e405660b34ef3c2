/* Fetches, stores, atomics and queries, and the code of any one image operation whose keys are known. */
#include "lower/texture/images.h"

static struct texel query_size(const struct image_access *a)
{
    struct ir_builder *b = a->b;
    ir_value lod = a->sources[IMAGE_LOD] ? a->sources[IMAGE_LOD] : ir_u32(b, 0);
    ir_value slices = IMAGE_FIELD(a, slices);
    ir_value zero = ir_u32(b, 0);
    struct texel size = {{IMAGE_FIELD(a, width), IMAGE_FIELD(a, height), slices, zero}};

    /* A null descriptor has size 0 at every level. */
    unsigned axes = a->op.dimension == DIMENSION_CUBE ? 2 : a->op.dimension + 1;
    for (unsigned axis = 0; axis < axes; axis++)
        size.channel[axis] = ir_umax(b, ir_ushr(b, size.channel[axis], lod), ir_umin_imm(b, size.channel[axis], 1));
    if (a->op.arrayed)
        size.channel[axes] = a->op.dimension == DIMENSION_CUBE ? ir_udiv_imm(b, slices, CUBE_FACES) : slices;
    return size;
}

/* A texel at integer coordinates. If they are outside the image, the offset is 0, which is safe to load from. */
struct located_texel {
    struct level level;
    struct texel_place place;
    ir_value offset;
    ir_value inside; /* Vulkan, "Image Coordinate Validation" */
};

static struct located_texel locate_texel(const struct image_access *a, unsigned bytes)
{
    struct ir_builder *b = a->b;
    const ir_value *s = a->sources;
    ir_value lod = s[IMAGE_LOD] ? s[IMAGE_LOD] : ir_u32(b, 0);
    ir_value zero = ir_u32(b, 0);
    ir_value inside = s[IMAGE_LOD] ? ir_ult(b, lod, IMAGE_FIELD(a, level_count)) : ir_bool(b, true);
    if (a->image.has_min_lod)
        inside = ir_and(b, inside, ir_sle(b, ir_f2i(b, IMAGE_FIELD(a, min_lod)), lod));
    struct level level =
        texture_find_level(a, a->image.has_mips && s[IMAGE_LOD] ? ir_select(b, inside, lod, zero) : IR_NONE);

    ir_value position[4] = {s[IMAGE_COORDINATE], s[IMAGE_COORDINATE + 1],
                            s[IMAGE_LAYER] ? s[IMAGE_LAYER] : s[IMAGE_COORDINATE + 2],
                            a->image.compression ? IR_NONE : s[IMAGE_SAMPLE_INDEX]};
    ir_value limits[4] = {level.size[0], level.size[1], level.size[2], IMAGE_FIELD(a, samples)};
    ir_value pitches[4] = {ir_u32(b, bytes), level.row_pitch, level.slice_pitch, IMAGE_FIELD(a, sample_pitch)};
    ir_value offset = level.offset;
    for (unsigned axis = 0; axis < 4; axis++) {
        if (!position[axis])
            continue;
        if (axis < 3 && s[IMAGE_OFFSET + axis])
            position[axis] = ir_iadd(b, position[axis], s[IMAGE_OFFSET + axis]);
        inside = ir_and(b, inside, ir_ult(b, position[axis], limits[axis]));
        offset = ir_iadd(b, offset, ir_imul(b, position[axis], pitches[axis]));
    }
    if (texture_is_tiled(a))
        offset = texture_tiled_offset(a, &level, (struct texel_place){{position[0], position[1], position[2]}},
                                      position[3], bytes);
    struct located_texel texel = {.level = level, .offset = ir_select(b, inside, offset, zero), .inside = inside};
    for (unsigned axis = 0; axis < 3; axis++)
        texel.place.position[axis] = position[axis] ? ir_select(b, inside, position[axis], zero) : IR_NONE;
    return texel;
}

struct texel texture_fetch(const struct image_access *a)
{
    struct ir_builder *b = a->b;
    struct located_texel texel = locate_texel(a, a->format->block_bytes);

    struct words words;
    ir_value loaded = IR_NONE;
    if (a->image.compression) {
        loaded = ir_push_if_else(b, texture_needs_blocks(a, &texel.level), IR_BRANCH_UNLIKELY);
        texture_read_blocks(a, &texel.level, &texel.place, 1, &words);
        texture_break_with_words(b, loaded, &words, 1);
        ir_push_else(b, loaded);
    }
    unsigned flags = a->op.storage ? IR_ACCESS_SAFE | IR_ACCESS_VOLATILE : IR_ACCESS_FIXED;
    struct ir_address address = {texture_first_texel(a), texel.offset, IR_NONE, flags | texture_row_hint(a)};

    /* A texel buffer is an image of one dimension, and has no padding. */
    if (a->op.residency)
        words = texture_load_hole(a, texel.offset);
    else
        words = (a->op.dimension == DIMENSION_1D ? lower_load_exact_words : lower_load_words)(b, address,
                                                                                              a->format->block_bytes);
    if (a->image.compression) {
        texture_break_with_words(b, loaded, &words, 1);
        ir_pop_if_else(b, loaded);
        texture_take_words(b, loaded, &words, 1);
    }
    return texture_swizzle_texel(a, texture_decode_texel(a, lower_zero_unless(b, texel.inside, words)));
}

/* The caller has loaded the texel of an input attachment that is in the tile buffer. */
static struct texel fetch_unless_given(const struct image_access *a)
{
    struct ir_builder *b = a->b;
    const ir_value *data = &a->sources[IMAGE_DATA];
    if (!data[0] || a->format->block_bytes > 4 * sizeof(uint32_t) || a->image.compression)
        return texture_fetch(a);
    ir_value merge = ir_push_if_else(b, ir_ine_imm(b, a->sources[IMAGE_HAS_TEXEL], 0), IR_BRANCH_LIKELY);
    struct words words = {{data[0], data[1], data[2], data[3]}, (a->format->block_bytes + 3) / 4};
    ir_break_with(b, merge, 4, texture_swizzle_texel(a, texture_decode_texel(a, words)).channel);
    ir_push_else(b, merge);
    ir_break_with(b, merge, 4, texture_fetch(a).channel);
    ir_pop_if_else(b, merge);
    return lower_texel_results(b, merge);
}

static ir_value data_value(const struct image_access *a, unsigned first)
{
    const ir_value *words = &a->sources[IMAGE_DATA + first];
    return words[0] && a->op.wide ? ir_join_words(a->b, words[0], words[1]) : words[0];
}

static void store_texel(const struct image_access *a, struct ir_address address)
{
    const ir_value *data = &a->sources[IMAGE_DATA];
    if (a->op.wide && a->format->channels[0].bits == 32) {
        for (unsigned i = 0; i < 4 && a->format->channels[i].bits; i++) {
            struct ir_address word = address;
            word.base = ir_iadd_imm(a->b, address.base, a->format->channels[i].shift / 8);
            ir_store(a->b, word, data[i]);
        }
        return;
    }
    address.flags = IR_ACCESS_PROBE;
    lower_store_words(a->b, address, a->format->block_bytes,
                      lower_pack_texel(a->b, a->format, (struct texel){{data[0], data[1], data[2], data[3]}}));
}

static struct texel write(const struct image_access *a)
{
    struct ir_builder *b = a->b;
    bool is_atomic = a->op.action == IMAGE_ATOMIC;
    struct located_texel texel = locate_texel(a, is_atomic ? 4U << a->op.wide : a->format->block_bytes);
    struct ir_address address = {IMAGE_POINTER(a, texels), texel.offset, IR_NONE, 0};
    ir_value old = ir_variable(b, ir_const(b, 64, 0));
    if (a->image.sparse)
        texel.inside = ir_and(b, texel.inside, ir_not(b, texture_is_hole(a, texel.offset)));
    ir_push_if(b, texel.inside, IR_BRANCH_LIKELY);
    if (is_atomic) {
        ir_set(b, old, ir_uresize(b, ir_atomic(b, a->op.atomic, address, data_value(a, 0), data_value(a, 2)), 64));
    } else {
        store_texel(a, address);
    }
    ir_pop_if(b);
    old = ir_get(b, old, 64);
    return (struct texel){{ir_word_of(b, old, 0), ir_word_of(b, old, 1), ir_u32(b, 0), ir_u32(b, 0)}};
}

/* An atomic has no key, so it asks the descriptor whether its image is partly resident. */
static struct texel guarded_atomic(struct image_access a)
{
    ir_value done = ir_push_if_else(a.b, texture_descriptor_is_sparse(&a), IR_BRANCH_UNLIKELY);
    a.image.sparse = true;
    struct texel old = write(&a);
    ir_break_with(a.b, done, 4, old.channel);
    ir_push_else(a.b, done);
    a.image.sparse = false;
    old = write(&a);
    ir_break_with(a.b, done, 4, old.channel);
    ir_pop_if_else(a.b, done);
    return lower_texel_results(a.b, done);
}

/*
 * Treats the low or the high words of a format's 64-bit channels as a format with 32-bit channels. The high word of a
 * constant 1 is 0, so the swizzle changes too.
 */
static void narrow_channels(struct image_access *a, struct format *narrow)
{
    *narrow = *a->format;
    a->format = narrow;
    unsigned swizzle = 0;
    for (unsigned i = 0; i < 4; i++) {
        if (narrow->channels[i].bits)
            narrow->channels[i] = (struct format_channel){narrow->channels[i].shift + 32 * a->op.high_words, 32};
        unsigned pick = a->image.swizzle >> i * SWIZZLE_BITS & low_bits(SWIZZLE_BITS);
        bool is_constant = pick > SWIZZLE_A || !narrow->channels[pick].bits;
        swizzle |= (is_constant && a->op.high_words ? SWIZZLE_ZERO : pick) << i * SWIZZLE_BITS;
    }
    a->image.swizzle = swizzle;
}

struct texel texture_emit_operation(struct image_access a)
{
    struct ir_builder *b = a.b;
    a.descriptor = a.sources[IMAGE_DESCRIPTOR];
    a.format = format_from_id(a.image.format);
    struct texel zeros = {{ir_u32(b, 0), ir_u32(b, 0), ir_u32(b, 0), ir_u32(b, 0)}};
    /* Programs reach 64-bit texels through views of two words too. */
    if (a.op.wide && a.format->block_bytes == 8 && !format_has_64_bit_channels(a.format))
        a.format = format_get(VK_FORMAT_R64_UINT);
    struct format narrow;
    if (format_has_64_bit_channels(a.format))
        narrow_channels(&a, &narrow);
    else if (a.op.high_words)
        return zeros;
    bool is_plain = a.format->block_bytes &&
                    (a.format->encoding == ENCODING_PLAIN || a.format->encoding == ENCODING_SHARED_EXPONENT);
    bool converts = a.image.ycbcr && a.op.action == IMAGE_SAMPLE;
    if (a.op.residency && !(a.image.sparse && converts))
        return a.image.sparse && is_plain ? texture_residency(a) : zeros;
    switch (a.op.action) {
    case IMAGE_QUERY_SIZE: return query_size(&a);
    case IMAGE_QUERY_LEVELS: zeros.channel[0] = IMAGE_FIELD(&a, level_count); return zeros;
    case IMAGE_QUERY_SAMPLES: zeros.channel[0] = IMAGE_FIELD(&a, samples); return zeros;
    case IMAGE_ATOMIC: return a.guards_atomics ? guarded_atomic(a) : write(&a);
    case IMAGE_STORE: return is_plain && !a.image.compression ? write(&a) : zeros;
    case IMAGE_FETCH: return is_plain ? fetch_unless_given(&a) : zeros;
    default:
        return converts                                                         ? texture_sample_ycbcr(&a)
               : is_plain || (a.image.format && a.op.action == IMAGE_QUERY_LOD) ? texture_sample(&a)
                                                                                : zeros;
    }
}
