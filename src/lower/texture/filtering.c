/*
 * Filtering within one level: finds the texels that a coordinate touches, loads them and mixes them.
 *
 * Vulkan, "(u,v,w,a) to (i,j,k,l,n) Transformation and Array Layer Selection" puts the centre of texel i at u = i +
 * 1/2, where u = s * size. A linear filter takes i0 = floor(u - 1/2) and i1 = i0 + 1, and gives i1 the weight frac(u -
 * 1/2). We compute both in one step, as a fixed-point position with 8 subtexel bits:
 *
 *     position = round(s * size * 256 - 128)       i0 = position >> 8       weight = position & 255
 *
 *                 |   texel i0    |   texel i1    |
 *                 +-------o-------+---x---o-------+        o  a texel's centre
 *                         |<--------->|                    x  the coordinate
 *                          weight / 256
 *
 * A nearest filter is the same with position = floor(u) * 256, whose weight is 0. So each lane can choose between the
 * magnification and the minification filter with a select.
 *
 * Each axis gives such a span of two indices, which are then wrapped ("Wrapping Operation"). The spans cross in 2, 4 or
 * 8 corners, numbered with a bit for each axis. The weighted sum of "Texel Linear Filtering" is separable, so the
 * corners are mixed pairwise, one axis at a time:
 *
 *     0 --- 1
 *     |     |       mix(mix(t0, t1, weight x), mix(t2, t3, weight x), weight y)
 *     2 --- 3
 */
#include "lower/texture/sampling.h"

#define ONE_TEXEL (1 << SUBTEXEL_BITS)

/* The texels on either side of a coordinate. Under a nearest filter they are the same one. */
struct span {
    ir_value index[2];
    ir_value inside[2]; /* false where the border shows */
    ir_value weight;    /* of the second, in 1/ONE_TEXEL */
    bool is_pair;       /* the second texel may be loaded from right after the first */
};

struct filter_taps {
    const struct image_access *a;
    const struct footprint *footprint;
    const struct level *level;
    struct span spans[3];
    bool filters;
    ir_value texels; /* set by load_corners() */
};

static void load_level(const struct image_access *a, ir_value number, ir_value layout[3])
{
    static const size_t members[] = {offsetof(struct level_layout, offset), offsetof(struct level_layout, row_pitch),
                                     offsetof(struct level_layout, slice_pitch)};
    struct ir_builder *b = a->b;
    ir_value row = ir_imul_imm(b, number, sizeof(struct level_layout));
    for (unsigned i = 0; i < 3; i++)
        layout[i] = ir_load_fixed(b, ir_iadd_imm(b, IMAGE_POINTER(a, levels), members[i]), row, 32);
}

struct level texture_find_level(const struct image_access *a, ir_value number)
{
    struct ir_builder *b = a->b;
    struct level level = {
        .number = number && a->image.compression ? number : ir_u32(b, 0),
        .size = {ir_ushr_imm(b, IMAGE_FIELD(a, width), a->width_shift), IMAGE_FIELD(a, height), IMAGE_FIELD(a, slices)},
        .offset = ir_u32(b, 0),
        .row_pitch = IMAGE_FIELD(a, row_pitch),
        .slice_pitch = IMAGE_FIELD(a, slice_pitch),
    };
    if (!number || ir_equals(b, number, 0))
        return level;
    for (unsigned axis = 0; axis < (a->op.dimension == DIMENSION_3D ? 3 : 2); axis++)
        level.size[axis] = ir_umax_imm(b, ir_ushr(b, level.size[axis], number), 1);

    /* All lanes usually want the same level, and then scalar loads do instead of gathers. */
    ir_value first_lane = ir_read_lane(b, number, ir_u32(b, 0));
    ir_value layout[3], first[3];
    ir_value found = ir_push_if_else(b, ir_every_lane(b, ir_ieq(b, number, first_lane)), IR_BRANCH_LIKELY);
    load_level(a, first_lane, layout);
    ir_break_with(b, found, 3, layout);
    ir_push_else(b, found);
    load_level(a, number, layout);
    ir_break_with(b, found, 3, layout);
    ir_pop_if_else(b, found);

    load_level(a, ir_u32(b, 0), first);
    level.row_pitch = ir_result(b, found, 1, 32);
    level.slice_pitch = ir_result(b, found, 2, 32);
    level.offset = ir_isub(b, ir_result(b, found, 0, 32), first[0]);

    /* The descriptor points at the view's first slice in its first level, and slices shrink from level to level. */
    level.offset =
        ir_iadd(b, level.offset, ir_imul(b, IMAGE_FIELD(a, first_slice), ir_isub(b, level.slice_pitch, first[2])));
    return level;
}

static bool has_channel(const struct image_access *a, unsigned channel)
{
    return a->format->channels[channel].bits && (!a->image.channels || channel < a->image.channels);
}

static struct texel fill_absent_channels(const struct image_access *a, struct texel texel)
{
    for (unsigned i = 0; i < 4; i++)
        if (!has_channel(a, i))
            texel.channel[i] = lower_absent_channel(a->b, a->format, i);
    return texel;
}

struct texel texture_decode_texel(const struct image_access *a, struct words words)
{
    return fill_absent_channels(a, lower_unpack_texel(a->b, a->format, words));
}

/* Vulkan, "Component Swizzle". The result of a depth comparison is not swizzled. */
struct texel texture_swizzle_texel(const struct image_access *a, struct texel texel)
{
    if (a->sources[IMAGE_REFERENCE])
        return texel;
    struct texel swizzled;
    for (unsigned i = 0; i < 4; i++) {
        unsigned pick = a->image.swizzle >> i * SWIZZLE_BITS & low_bits(SWIZZLE_BITS);
        swizzled.channel[i] = pick <= SWIZZLE_A ? texel.channel[pick]
                                                : lower_absent_channel(a->b, a->format, pick == SWIZZLE_ONE ? 3 : 0);
    }
    return swizzled;
}

/* A seamless cube ignores the sampler's address modes (Vulkan, "Cube Map Edge Handling"). */
static VkSamplerAddressMode address_mode(const struct image_access *a, unsigned axis)
{
    if (a->op.dimension == DIMENSION_CUBE && !a->sampler.non_seamless_cube)
        return VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    return a->sampler.address_modes >> 3 * axis & 7;
}

/* Whether filter_packed() applies: 8-bit UNORM channels, mixed linearly, with no border colour to substitute. */
static bool filters_packed(const struct image_access *a)
{
    bool fits = a->format->numeric == NUMERIC_UNORM && a->format->block_bytes <= 4 && a->op.action == IMAGE_SAMPLE &&
                !a->sources[IMAGE_REFERENCE] && !a->sampler.reduction;
    for (unsigned i = 0; i < 4; i++)
        fits &= a->format->channels[i].bits == 0 ||
                (a->format->channels[i].bits == 8 && a->format->channels[i].shift % 8 == 0);
    for (unsigned axis = 0; axis <= MIN(a->op.dimension, DIMENSION_3D); axis++)
        fits &= address_mode(a, axis) != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
    return fits;
}

/*
 * Returns index mod period. Without an offset, fixed_position() leaves the index within one period of the range. Of
 * index, index + period and index - period, the one in range is then the least as an unsigned number. The last minimum
 * keeps what a NaN or a huge coordinate gives inside the image.
 */
static ir_value repeat(const struct image_access *a, ir_value index, ir_value period, bool has_offset)
{
    struct ir_builder *b = a->b;
    if (a->image.power_of_two)
        return ir_and(b, index, ir_isub_imm(b, period, 1));
    if (has_offset)
        index = ir_srem(b, index, period);
    index = ir_umin(b, ir_umin(b, index, ir_iadd(b, index, period)), ir_isub(b, index, period));
    return ir_umin(b, index, ir_isub_imm(b, period, 1));
}

static ir_value wrap(const struct image_access *a, unsigned axis, ir_value index, ir_value size)
{
    struct ir_builder *b = a->b;
    ir_value last = ir_isub_imm(b, size, 1);
    ir_value twice = ir_iadd(b, size, size);
    bool has_offset = a->sources[IMAGE_OFFSET + axis];
    switch (address_mode(a, axis)) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT: return repeat(a, index, size, has_offset);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        index = repeat(a, index, twice, has_offset);
        return ir_smin(b, index, ir_isub(b, ir_isub_imm(b, twice, 1), index));
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
        return ir_smin(b, ir_xor(b, index, ir_sshr_imm(b, index, 31)), last);
    default: return ir_sclamp(b, index, ir_u32(b, 0), last);
    }
}

/*
 * Returns the position that the top of this file derives. Repeating a size that is a power of two is a mask of the
 * index. For other sizes the coordinate is reduced to one period here, which saves an integer division.
 */
static ir_value fixed_position(const struct filter_taps *taps, unsigned axis, ir_value ceiling)
{
    const struct image_access *a = taps->a;
    struct ir_builder *b = a->b;
    VkSamplerAddressMode mode = address_mode(a, axis);
    ir_value x = taps->footprint->coordinates[axis];
    bool repeats = mode == VK_SAMPLER_ADDRESS_MODE_REPEAT || mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT;
    if (repeats && !a->image.power_of_two) {
        double period = mode == VK_SAMPLER_ADDRESS_MODE_REPEAT ? 1 : 2;
        x = ir_ffma(b, ir_ffloor(b, ir_fdiv_imm(b, x, period)), ir_f32(b, (float)-period), x);
    }

    ir_value scale = a->sampler.unnormalized ? ir_f32(b, 1) : ir_i2f(b, taps->level->size[axis]);
    ir_value nearest = ir_fmul_imm(b, ir_ffloor(b, ir_fmul(b, x, scale)), ONE_TEXEL);
    ir_value linear = ir_ffma(b, x, ir_fmul_imm(b, scale, ONE_TEXEL), ir_f32(b, -0.5F * ONE_TEXEL));
    ir_value position = ir_select(b, taps->footprint->linear, linear, nearest);

    position = ir_f2i_round(b, repeats ? position : ir_fmin(b, position, ceiling));
    ir_value offset = a->sources[IMAGE_OFFSET + axis];
    return offset ? ir_iadd(b, position, ir_imul_imm(b, offset, ONE_TEXEL)) : position;
}

static struct span find_span(const struct filter_taps *taps, unsigned axis)
{
    const struct image_access *a = taps->a;
    struct ir_builder *b = a->b;
    VkSamplerAddressMode mode = address_mode(a, axis);
    ir_value size = taps->level->size[axis];
    ir_value yes = ir_bool(b, true);
    struct span span = {.inside = {yes, yes}};

    /*
     * Clamping to the edge can clamp the position itself, instead of each index. The weight is then 0 at the last
     * texel, so the second texel may come from past the row's end, and one load fetches both. That does not work for
     * floats: the padding could hold a NaN, and 0 * NaN is NaN. A depth comparison turns any texel into 0 or 1.
     */
    ir_value position;
    if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE && !taps->footprint->face && !a->sources[IMAGE_OFFSET + axis] &&
        a->op.action == IMAGE_SAMPLE) {
        ir_value scale = ir_fmul_imm(b, ir_i2f(b, size), ONE_TEXEL);
        position = ir_smax_imm(b, fixed_position(taps, axis, ir_fsub_imm(b, scale, ONE_TEXEL)), 0);
        span.index[0] = ir_ushr_imm(b, position, SUBTEXEL_BITS);
        span.index[1] = ir_ushr_imm(b, ir_iadd_imm(b, position, ONE_TEXEL - 1), SUBTEXEL_BITS);
        span.is_pair = !lower_stores_floats(a->format) || a->sources[IMAGE_REFERENCE];
        if (!span.is_pair && axis == 0)
            span.index[1] = ir_smin(b, ir_iadd(b, span.index[0], ir_uresize(b, taps->footprint->linear, 32)),
                                    ir_isub_imm(b, size, 1));
    } else {
        /* The position is capped, because one that overflows the conversion would come out negative. */
        position = fixed_position(taps, axis, ir_f32(b, 0x1p30F));
        for (unsigned side = 0; side < 2; side++) {
            ir_value index = ir_sshr_imm(b, position, SUBTEXEL_BITS);
            index = side ? ir_iadd(b, index, ir_uresize(b, taps->footprint->linear, 32)) : index;
            if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
                span.inside[side] = ir_ult(b, index, size);

            /* On a seamless cube, a linear filter may go one texel off the face, for cube_cross_edge() to resolve. */
            span.index[side] = taps->footprint->face && taps->filters
                                   ? ir_sclamp(b, index, ir_sresize(b, taps->footprint->linear, 32),
                                               ir_isub(b, size, ir_uresize(b, ir_not(b, taps->footprint->linear), 32)))
                                   : wrap(a, axis, index, size);
        }
    }
    span.weight = ir_and_imm(b, position, ONE_TEXEL - 1);
    return span;
}

static struct filter_taps find_taps(const struct image_access *a, const struct footprint *footprint,
                                    const struct level *level)
{
    assert(footprint->axes >= 1 && footprint->axes <= 3);
    struct filter_taps taps = {a, footprint, level, .filters = !ir_equals(a->b, footprint->linear, 0)};
    for (unsigned axis = 0; axis < footprint->axes; axis++)
        taps.spans[axis] = find_span(&taps, axis);

    return taps;
}

/* Bit n of `corner` picks the first or the second index on axis n. */
static struct texel_place corner_place(const struct filter_taps *taps, unsigned corner, bool may_cross_faces)
{
    assert(corner < 1U << taps->footprint->axes);
    struct ir_builder *b = taps->a->b;
    const struct footprint *footprint = taps->footprint;
    struct texel_place place = {{IR_NONE, IR_NONE, footprint->slice}};
    ir_value *position = place.position;
    ir_value face = footprint->face;
    for (unsigned axis = 0; axis < footprint->axes; axis++)
        position[axis] = taps->spans[axis].index[corner >> axis & 1];
    if (may_cross_faces)
        cube_cross_edge(b, taps->level->size[0], &face, position);
    if (face)
        position[2] = ir_umin(b, ir_iadd(b, position[2], face), ir_isub_imm(b, taps->level->size[2], 1));

    return place;
}

static ir_value corner_offset(const struct filter_taps *taps, unsigned corner, bool may_cross_faces)
{
    struct ir_builder *b = taps->a->b;
    struct texel_place place = corner_place(taps, corner, may_cross_faces);
    const ir_value *position = place.position;
    ir_value pitches[3] = {ir_u32(b, taps->a->format->block_bytes), taps->level->row_pitch, taps->level->slice_pitch};
    ir_value offset = taps->level->offset;
    for (unsigned axis = 3; axis-- > 0;)
        if (position[axis])
            offset = ir_iadd(b, offset, ir_imul(b, position[axis], pitches[axis]));
    return offset;
}

static struct words load_at(const struct filter_taps *taps, ir_value offset, unsigned texels)
{
    const struct image_access *a = taps->a;
    struct ir_address address = {taps->texels, offset, IR_NONE, IR_ACCESS_FIXED | a->row_hint};
    return lower_load_words(a->b, address, texels * a->format->block_bytes);
}

/* Loads a corner and its right-hand neighbour with one load for each lane. */
static void load_pair(const struct filter_taps *taps, unsigned corner, struct words pair[2])
{
    assert(corner % 2 == 0 && taps->a->format->block_bytes <= 8);
    unsigned bytes = taps->a->format->block_bytes;
    pair[0] = pair[1] = load_at(taps, corner_offset(taps, corner, false), 2);
    pair[0].count = pair[1].count = (bytes + 3) / 4;
    for (unsigned i = 0; i < pair[1].count; i++)
        pair[1].word[i] =
            bytes < 4 ? ir_ushr_imm(taps->a->b, pair[0].word[0], 8 * (uint64_t)bytes) : pair[0].word[pair[0].count + i];
}

void texture_break_with_words(struct ir_builder *b, ir_value block, const struct words *texels, unsigned count)
{
    ir_value words[8 * ARRAY_SIZE(texels->word)];
    assert((size_t)count * texels[0].count <= ARRAY_SIZE(words));
    for (unsigned i = 0; i < count * texels[0].count; i++)
        words[i] = texels[i / texels[0].count].word[i % texels[0].count];
    ir_break_with(b, block, count * texels[0].count, words);
}

void texture_take_words(struct ir_builder *b, ir_value block, struct words *texels, unsigned count)
{
    for (unsigned i = 0; i < count * texels[0].count; i++)
        texels[i / texels[0].count].word[i % texels[0].count] = ir_result(b, block, i, 32);
}

/*
 * Loads all corners, in pairs along x if the texels are small enough. If any lane's pair is split, by wrapping or by a
 * cube's edge, the whole vector takes a slower path that loads each corner by itself.
 */
static void load_stored_corners(const struct filter_taps *taps, struct words corners[8])
{
    struct ir_builder *b = taps->a->b;
    const struct span *spans = taps->spans;
    unsigned count = 1U << taps->footprint->axes;
    unsigned bytes = taps->a->format->block_bytes;
    bool in_pairs = is_power_of_two(bytes) && bytes <= 8;
    bool is_cube = taps->footprint->face;

    ir_value irregular = ir_bool(b, false);
    if (in_pairs && !spans[0].is_pair)
        irregular = ir_ine(b, spans[0].index[1], ir_iadd_imm(b, spans[0].index[0], 1));
    for (unsigned i = 0; is_cube && i < 4; i++)
        irregular = ir_or(b, irregular, ir_ule(b, taps->level->size[0], spans[i / 2].index[i % 2]));

    ir_value loaded = ir_push_if_else(b, ir_any_lane(b, irregular), IR_BRANCH_UNLIKELY);
    for (unsigned corner = 0; corner < count; corner++)
        corners[corner] = load_at(taps, corner_offset(taps, corner, is_cube), 1);
    texture_break_with_words(b, loaded, corners, count);
    ir_push_else(b, loaded);
    for (unsigned corner = 0; corner < count; corner += 1 + in_pairs) {
        if (in_pairs)
            load_pair(taps, corner, &corners[corner]);
        else
            corners[corner] = load_at(taps, corner_offset(taps, corner, false), 1);
    }
    texture_break_with_words(b, loaded, corners, count);
    ir_pop_if_else(b, loaded);
    texture_take_words(b, loaded, corners, count);
}

/* Loads the first corner alone, or all of them. A compressed image may have to be read from its blocks. */
static void load_corners(const struct filter_taps *taps, bool is_first_alone, struct words corners[8])
{
    const struct image_access *a = taps->a;
    struct ir_builder *b = a->b;
    unsigned count = is_first_alone ? 1 : 1U << taps->footprint->axes;
    ir_value loaded = IR_NONE;
    if (a->image.compression) {
        struct texel_place places[8];
        loaded = ir_push_if_else(b, texture_needs_blocks(a, taps->level), IR_BRANCH_UNLIKELY);
        for (unsigned corner = 0; corner < count; corner++)
            places[corner] = corner_place(taps, corner, !is_first_alone && taps->footprint->face);
        texture_read_blocks(a, taps->level, places, count, corners);
        texture_break_with_words(b, loaded, corners, count);
        ir_push_else(b, loaded);
    }
    struct filter_taps stored = *taps;
    stored.texels = texture_first_texel(a);
    if (is_first_alone)
        corners[0] = load_at(&stored, corner_offset(taps, 0, false), 1);
    else
        load_stored_corners(&stored, corners);
    if (a->image.compression) {
        texture_break_with_words(b, loaded, corners, count);
        ir_pop_if_else(b, loaded);
        texture_take_words(b, loaded, corners, count);
    }
}

static struct words load_first_corner(const struct filter_taps *taps)
{
    struct words corners[8];
    load_corners(taps, true, corners);
    return corners[0];
}

static ir_value border_channel(const struct image_access *a, unsigned index)
{
    ir_value value = SAMPLER_FIELD(a, border.uint32[index]);
    if (a->op.high_words)
        return format_is_signed(a->format) ? ir_sshr_imm(a->b, value, 31) : ir_u32(a->b, 0);
    return lower_clamp_to_format(a->b, a->format, value);
}

/* Decodes a corner, and applies Vulkan, "Border Replacement" and "Depth Compare Operation" to it. */
static struct texel corner_texel(const struct filter_taps *taps, unsigned corner, struct words words)
{
    const struct image_access *a = taps->a;
    struct ir_builder *b = a->b;
    struct texel texel = texture_decode_texel(a, words);
    ir_value inside = ir_bool(b, true);
    for (unsigned axis = 0; axis < taps->footprint->axes; axis++)
        inside = ir_and(b, inside, taps->spans[axis].inside[corner >> axis & 1]);
    for (unsigned i = 0; i < 4; i++)
        if (has_channel(a, i))
            texel.channel[i] = ir_select(b, inside, texel.channel[i], border_channel(a, i));

    ir_value reference = a->sources[IMAGE_REFERENCE];
    if (!reference)
        return texel;
    if (a->format->numeric == NUMERIC_UNORM)
        reference = ir_saturate(b, reference);
    ir_value passes = ir_select(b, ir_compare(b, a->sampler.compare_op, true, reference, texel.channel[0]),
                                ir_f32(b, 1), ir_f32(b, 0));
    return (struct texel){{passes, passes, passes, passes}};
}

struct texel texture_reduce_texels(const struct image_access *a, struct texel first, struct texel second,
                                   ir_value weight)
{
    struct ir_builder *b = a->b;
    bool may_be_infinite = lower_stores_floats(a->format) && !a->sources[IMAGE_REFERENCE];
    for (unsigned i = 0; i < 4; i++) {
        ir_value x = first.channel[i];
        ir_value y = second.channel[i];
        if (x == y)
            continue;
        if (a->sampler.reduction) {
            ir_value extreme =
                a->sampler.reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? ir_fmin(b, x, y) : ir_fmax(b, x, y);
            first.channel[i] = ir_select(b, ir_feq_imm(b, weight, 0), x, extreme);
        } else if (may_be_infinite) {
            /* x + (y - x) * weight is cheaper, but y - x could overflow, or lose the smaller value altogether. */
            first.channel[i] = ir_ffma(b, y, weight, ir_fmul(b, x, ir_fsub(b, ir_f32(b, 1), weight)));
        } else {
            first.channel[i] = ir_lerp(b, x, y, weight);
        }
    }
    return first;
}

static struct texel filter_floats(const struct filter_taps *taps)
{
    struct ir_builder *b = taps->a->b;
    struct words corners[8];
    struct texel texels[8];
    load_corners(taps, false, corners);
    unsigned count = 1U << taps->footprint->axes;
    for (unsigned corner = 0; corner < count; corner++)
        texels[corner] = corner_texel(taps, corner, corners[corner]);
    for (unsigned axis = 0; axis < taps->footprint->axes; axis++) {
        ir_value weight = ir_fmul_imm(b, ir_i2f(b, taps->spans[axis].weight), 1.0 / ONE_TEXEL);
        count /= 2;
        for (size_t i = 0; i < count; i++)
            texels[i] = texture_reduce_texels(taps->a, texels[2 * i], texels[2 * i + 1], weight);
    }
    return texels[0];
}

/*
 * Filters bytes `half` and `half` + 2 of the corners at once, each in 16 bits of a word, to 8.8 fixed point.
 *
 * Along x, t0 * (256 - w) + t1 * w is at most 255 * 256, so it is exact in 16 bits. On each further axis the inputs
 * already fill 16 bits, so we keep the high halves of products with w * 256:
 *
 *     m0 - (m0 * w * 256 >> 16) + (m1 * w * 256 >> 16)
 *
 * Each shift drops less than 1, and the two errors have opposite signs. So an axis adds an error below 1/256 of an
 * 8-bit step, and equal inputs come out unchanged.
 */
static ir_value mix_packed(const struct filter_taps *taps, const struct words *corners, unsigned half)
{
    assert(half < 2);
    _Static_assert(SUBTEXEL_BITS == 8, "a weight is moved as one byte");
    enum { TO_BOTH_LOW = 0x4040, TO_BOTH_HIGH = 0x0404, EVEN_BYTES = 0x00ff00ff, ODD_BYTES_LOW = 0x4341 };
    struct ir_builder *b = taps->a->b;
    unsigned count = 1U << (taps->footprint->axes - 1);
    ir_value weight = ir_pick_bytes(b, taps->spans[0].weight, TO_BOTH_LOW);
    ir_value mixed[4];
    ir_value rest = ir_sub16x2(b, ir_u32(b, ONE_TEXEL << 16 | ONE_TEXEL), weight);
    for (unsigned i = 0; i < count; i++) {
        ir_value sides[2];
        for (unsigned side = 0; side < 2; side++) {
            ir_value word = corners[2 * i + side].word[0];
            sides[side] = half ? ir_pick_bytes(b, word, ODD_BYTES_LOW) : ir_and_imm(b, word, EVEN_BYTES);
        }
        mixed[i] = ir_add16x2(b, ir_mul16x2(b, sides[0], rest), ir_mul16x2(b, sides[1], weight));
    }
    for (unsigned axis = 1; axis < taps->footprint->axes; axis++) {
        weight = ir_pick_bytes(b, taps->spans[axis].weight, TO_BOTH_HIGH);
        count /= 2;
        for (size_t i = 0; i < count; i++)
            mixed[i] = ir_add16x2(b, ir_sub16x2(b, mixed[2 * i], ir_umulhi16x2(b, mixed[2 * i], weight)),
                                  ir_umulhi16x2(b, mixed[2 * i + 1], weight));
    }
    return mixed[0];
}

static struct texel filter_packed(const struct filter_taps *taps)
{
    enum { EVEN_BYTES_HIGH = 0x2404, ODD_BYTES = 0xff00ff00 };
    const struct image_access *a = taps->a;
    struct ir_builder *b = a->b;

    /* If the image is shown at one texel to a pixel, all weights are 0 and one load for each lane is enough. */
    ir_value weights = taps->spans[0].weight;
    for (unsigned axis = 1; axis < taps->footprint->axes; axis++)
        weights = ir_or(b, weights, taps->spans[axis].weight);
    ir_value on_centres = taps->footprint->face ? ir_bool(b, false) : ir_every_lane(b, ir_ieq_imm(b, weights, 0));
    ir_value mixed = ir_push_if_else(b, on_centres, IR_BRANCH_KEPT);
    ir_value word = load_first_corner(taps).word[0];
    ir_break_with(b, mixed, 2, (ir_value[]){ir_pick_bytes(b, word, EVEN_BYTES_HIGH), ir_and_imm(b, word, ODD_BYTES)});
    ir_push_else(b, mixed);
    struct words corners[8];
    load_corners(taps, false, corners);
    ir_break_with(b, mixed, 2, (ir_value[]){mix_packed(taps, corners, 0), mix_packed(taps, corners, 1)});
    ir_pop_if_else(b, mixed);

    struct texel texel;
    ir_value halves[] = {ir_result(b, mixed, 0, 32), ir_result(b, mixed, 1, 32)};
    for (unsigned i = 0; i < 4; i++) {
        unsigned byte = a->format->channels[i].shift / 8;
        ir_value fixed = byte < 2 ? ir_and_imm(b, halves[byte % 2], 0xffff) : ir_ushr_imm(b, halves[byte % 2], 16);
        texel.channel[i] = ir_fmul(b, ir_i2f(b, fixed), ir_f32(b, 1.0F / 255 / ONE_TEXEL));
    }
    return fill_absent_channels(a, texel);
}

struct texel texture_filter_level(const struct image_access *a, const struct footprint *footprint,
                                  const struct level *level)
{
    struct filter_taps taps = find_taps(a, footprint, level);
    if (!taps.filters)
        return corner_texel(&taps, 0, load_first_corner(&taps));
    return filters_packed(a) ? filter_packed(&taps) : filter_floats(&taps);
}

struct texel texture_gather_level(const struct image_access *a, const struct footprint *footprint,
                                  const struct level *level)
{
    /* Vulkan, "Texel Gathering" returns the texels i0j1, i1j1, i1j0 and i0j0. */
    static const unsigned corner_order[] = {2, 3, 1, 0};
    struct filter_taps taps = find_taps(a, footprint, level);
    struct words corners[8];
    load_corners(&taps, false, corners);

    /* A view's minimum LOD can hide the level that gathers read. */
    ir_value is_hidden =
        a->image.has_min_lod ? ir_fle(a->b, ir_f32(a->b, 1), IMAGE_FIELD(a, min_lod)) : ir_bool(a->b, false);
    struct texel gathered;
    for (unsigned i = 0; i < 4; i++) {
        unsigned corner = corner_order[i] % (1U << footprint->axes);
        ir_value value =
            texture_swizzle_texel(a, corner_texel(&taps, corner, corners[corner])).channel[a->op.component];
        gathered.channel[i] = ir_select(a->b, is_hidden, ir_u32(a->b, 0), value);
    }
    return gathered;
}
