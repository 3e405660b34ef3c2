/*
 * Finds the texels that a coordinate touches within one level, and loads them.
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
 * 8 corners, numbered with a bit for each axis:
 *
 *     0 --- 1
 *     |     |
 *     2 --- 3
 */
#include "lower/texture/taps.h"

VkSamplerAddressMode taps_address_mode(const struct image_access *a, unsigned axis)
{
    if (a->op.dimension == DIMENSION_CUBE && !a->sampler.non_seamless_cube)
        return VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    return a->sampler.address_modes >> 3 * axis & 7;
}

/*
 * Returns index mod period. Without an offset, find_position() leaves the index within one period of the range. Of
 * index, index + period and index - period, the one in range is then the least as an unsigned number. The last minimum
 * keeps what a NaN or a huge coordinate gives inside the image.
 */
static ir_value repeat(const struct image_access *a, ir_value index, ir_value period, ir_value last, bool has_offset)
{
    struct ir_builder *b = a->b;
    if (a->image.power_of_two)
        return ir_and(b, index, last);
    if (has_offset)
        index = ir_srem(b, index, period);
    index = ir_umin(b, ir_umin(b, index, ir_iadd(b, index, period)), ir_isub(b, index, period));
    return ir_umin(b, index, last);
}

static ir_value wrap(const struct taps *taps, unsigned axis, ir_value index)
{
    const struct image_access *a = taps->a;
    struct ir_builder *b = a->b;
    ir_value size = taps->level->size[axis];
    ir_value last = taps->level->last[axis];
    bool has_offset = a->sources[IMAGE_OFFSET + axis];
    switch (taps_address_mode(a, axis)) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT: return repeat(a, index, size, last, has_offset);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        last = ir_iadd(b, size, last);
        index = repeat(a, index, ir_iadd(b, size, size), last, has_offset);
        return ir_smin(b, index, ir_isub(b, last, index));
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
        return ir_smin(b, ir_xor(b, index, ir_sshr_imm(b, index, 31)), last);
    default: return ir_sclamp(b, index, ir_u32(b, 0), last);
    }
}

/*
 * Returns the position that the top of this file derives. If no lane filters, it is in whole texels. Repeating a size
 * that is a power of two is a mask of the index. For other sizes the coordinate is reduced to one period here, which
 * saves an integer division. The other modes cap the position at `ceiling`, because one that overflows the conversion
 * would come out negative.
 */
static ir_value find_position(const struct taps *taps, unsigned axis, ir_value ceiling)
{
    const struct image_access *a = taps->a;
    struct ir_builder *b = a->b;
    VkSamplerAddressMode mode = taps_address_mode(a, axis);
    ir_value x = taps->footprint->coordinates[axis];
    bool repeats = mode == VK_SAMPLER_ADDRESS_MODE_REPEAT || mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT;
    if (repeats && !a->image.power_of_two) {
        double period = mode == VK_SAMPLER_ADDRESS_MODE_REPEAT ? 1 : 2;
        x = ir_ffma(b, ir_ffloor(b, ir_fdiv_imm(b, x, period)), ir_f32(b, (float)-period), x);
    }

    ir_value offset = a->sources[IMAGE_OFFSET + axis];
    ir_value shift = offset ? ir_i2f(b, offset) : ir_f32(b, 0);
    ir_value position = ir_ffloor(b, a->sampler.unnormalized ? x : ir_fmul(b, x, ir_i2f(b, taps->level->size[axis])));
    position = offset ? ir_fadd(b, position, shift) : position;
    if (taps->filters) {
        ir_value scale = a->sampler.unnormalized ? ir_f32(b, ONE_TEXEL) : taps->level->subtexels[axis];
        ir_value linear = ir_ffma(b, x, scale, ir_fmul_imm(b, ir_fsub_imm(b, shift, 0.5), ONE_TEXEL));
        position = ir_select(b, taps->footprint->linear, linear, ir_fmul_imm(b, position, ONE_TEXEL));
    }
    return ir_f2i_round(b, repeats ? position : ir_fmin(b, position, ceiling));
}

/*
 * Clamping to the edge can clamp the position itself, instead of each index. The weight is then 0 at the last texel, so
 * the second texel may come from past the row's end, and one load fetches both. Filters give such a texel no part in
 * their result, even if the padding holds a NaN.
 */
static struct span find_clamped_span(const struct taps *taps, unsigned axis)
{
    struct ir_builder *b = taps->a->b;
    ir_value yes = ir_bool(b, true);
    if (!taps->filters) {
        ir_value index = ir_smax_imm(b, find_position(taps, axis, ir_i2f(b, taps->level->last[axis])), 0);
        return (struct span){{index, index}, {yes, yes}, ir_u32(b, 0), true};
    }
    ir_value ceiling = ir_fsub_imm(b, taps->level->subtexels[axis], ONE_TEXEL);
    ir_value position = ir_smax_imm(b, find_position(taps, axis, ceiling), 0);
    return (struct span){
        .index = {ir_ushr_imm(b, position, SUBTEXEL_BITS),
                  ir_ushr_imm(b, ir_iadd_imm(b, position, ONE_TEXEL - 1), SUBTEXEL_BITS)},
        .inside = {yes, yes},
        .weight = ir_and_imm(b, position, ONE_TEXEL - 1),
        .is_pair = true,
    };
}

static struct span find_span(const struct taps *taps, unsigned axis)
{
    const struct image_access *a = taps->a;
    struct ir_builder *b = a->b;
    VkSamplerAddressMode mode = taps_address_mode(a, axis);
    bool may_cross_faces = taps->footprint->face && taps->filters;
    if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE && !may_cross_faces && a->op.action == IMAGE_SAMPLE)
        return find_clamped_span(taps, axis);

    ir_value linear = taps->footprint->linear;
    ir_value position = find_position(taps, axis, ir_f32(b, 0x1p30F));
    ir_value index = ir_sshr_imm(b, position, taps->filters ? SUBTEXEL_BITS : 0);
    struct span span = {.weight = ir_and_imm(b, position, taps->filters ? ONE_TEXEL - 1 : 0)};
    for (unsigned side = 0; side < 2; side++, index = ir_iadd(b, index, ir_uresize(b, linear, 32))) {
        span.inside[side] = mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER ? ir_ult(b, index, taps->level->size[axis])
                                                                            : ir_bool(b, true);

        /* On a seamless cube, a linear filter may go one texel off the face, for cube_cross_edge() to resolve. */
        span.index[side] = may_cross_faces ? ir_sclamp(b, index, ir_sresize(b, linear, 32),
                                                       ir_iadd(b, taps->level->last[axis], ir_uresize(b, linear, 32)))
                                           : wrap(taps, axis, index);
    }
    return span;
}

struct taps taps_find(const struct image_access *a, const struct footprint *footprint, const struct level *level)
{
    assert(footprint->axes >= 1 && footprint->axes <= 3);
    struct taps taps = {a, footprint, level, .filters = !ir_equals(a->b, footprint->linear, 0)};
    for (unsigned axis = 0; axis < footprint->axes; axis++)
        taps.spans[axis] = find_span(&taps, axis);
    return taps;
}

ir_value taps_any_weight(const struct taps *taps, unsigned axes)
{
    struct ir_builder *b = taps->a->b;
    ir_value weights = ir_u32(b, 0);
    for_each_bit(axis, axes & low_bits(taps->footprint->axes))
        weights = ir_or(b, weights, taps->spans[axis].weight);
    return ir_not(b, ir_every_lane(b, ir_ieq_imm(b, weights, 0)));
}

bool texture_keeps_scale(const struct image_access *a)
{
    bool names_level = a->op.action == IMAGE_FETCH || a->sources[IMAGE_LOD];
    bool is_flat =
        a->op.dimension == DIMENSION_2D || (a->op.action == IMAGE_FETCH && a->op.dimension != DIMENSION_CUBE);
    return is_flat && (names_level || !a->image.has_mips || a->sampler.first_level_only);
}

unsigned texture_row_hint(const struct image_access *a)
{
    unsigned bytes = a->format->block_bytes;
    unsigned step = a->op.halves_scale && bytes <= 8 && bytes >= 2 ? 2 * bytes : bytes;
    bool is_plain = !a->image.ycbcr && is_power_of_two(bytes) && step <= 16;

    /* A texel buffer has no padding, so its small texels are not loaded as words. */
    if (!a->op.lanes || !texture_keeps_scale(a) || !is_plain || (a->op.dimension == DIMENSION_1D && bytes < 4))
        return 0;
    return IR_ACCESS_ROWS(step, a->op.lanes == LANES_IN_QUADS);
}

static struct texel_place corner_place(const struct taps *taps, unsigned corner, bool may_cross_faces)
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
        position[2] = ir_umin(b, ir_iadd(b, position[2], face), taps->level->last[2]);
    return place;
}

/* Loads `count` texels from a corner on, with one load for each lane. */
static struct words load_at(const struct taps *taps, ir_value texels, struct texel_place place, unsigned count,
                            unsigned hints)
{
    struct ir_builder *b = taps->a->b;
    unsigned bytes = taps->a->format->block_bytes;
    ir_value pitches[3] = {ir_u32(b, bytes), taps->level->row_pitch, taps->level->slice_pitch};

    /* The rows and slices of a filter's corners share the part of the sum that comes first. */
    ir_value offset = taps->level->offset;
    static const unsigned order[] = {0, 2, 1};
    for (unsigned i = 0; i < 3; i++)
        if (place.position[order[i]])
            offset = ir_iadd(b, offset, ir_imul(b, place.position[order[i]], pitches[order[i]]));
    return lower_load_words(b, (struct ir_address){texels, offset, IR_NONE, IR_ACCESS_FIXED | hints}, count * bytes);
}

static void load_pair(const struct taps *taps, ir_value texels, unsigned corner, struct words pair[2])
{
    assert(corner % 2 == 0 && taps_come_in_pairs(taps));
    unsigned bytes = taps->a->format->block_bytes;
    pair[0] = pair[1] = load_at(taps, texels, corner_place(taps, corner, false), 2, texture_row_hint(taps->a));
    pair[0].count = pair[1].count = (bytes + 3) / 4;
    for (unsigned i = 0; i < pair[1].count; i++)
        pair[1].word[i] =
            bytes < 4 ? ir_ushr_imm(taps->a->b, pair[0].word[0], 8 * (uint64_t)bytes) : pair[0].word[pair[0].count + i];
}

void texture_break_with_words(struct ir_builder *b, ir_value block, const struct words *texels, unsigned count)
{
    ir_value words[MAX_CORNERS * ARRAY_SIZE(texels->word)];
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

bool taps_come_in_pairs(const struct taps *taps)
{
    return is_power_of_two(taps->a->format->block_bytes) && taps->a->format->block_bytes <= 8;
}

/* Whether any lane's pair is split by wrapping, or any of its corners lies across a cube's edge. */
static ir_value is_irregular(const struct taps *taps, bool in_pairs)
{
    struct ir_builder *b = taps->a->b;
    const struct span *spans = taps->spans;
    ir_value is_regular = ir_bool(b, true);
    if (taps->footprint->face && taps->filters) {
        ir_value lowest = ir_smin(b, spans[0].index[0], spans[1].index[0]);
        ir_value room = ir_isub(b, taps->level->last[0], ir_smax(b, spans[0].index[1], spans[1].index[1]));
        is_regular = ir_sle(b, ir_u32(b, 0), ir_or(b, lowest, room));
    }
    if (in_pairs && !spans[0].is_pair)
        is_regular = ir_and(b, is_regular, ir_ieq(b, spans[0].index[1], ir_iadd_imm(b, spans[0].index[0], 1)));
    return ir_is_const(b, is_regular) ? ir_not(b, is_regular) : ir_not(b, ir_every_lane(b, is_regular));
}

/* If any lane is irregular, the whole vector takes a slower path that gathers each corner by itself. */
static void load_stored(const struct taps *taps, unsigned first, unsigned count, struct words *corners)
{
    struct ir_builder *b = taps->a->b;
    ir_value texels = texture_first_texel(taps->a);
    bool in_pairs = count > 1 && taps_come_in_pairs(taps);
    bool may_cross_faces = taps->footprint->face && taps->filters;
    ir_value loaded = ir_push_if_else(b, is_irregular(taps, in_pairs), IR_BRANCH_UNLIKELY);
    for (unsigned i = 0; i < count; i++)
        corners[i] =
            load_at(taps, texels, corner_place(taps, first + i, may_cross_faces), 1, IR_ACCESS_HINT(IR_HINT_RARE));
    texture_break_with_words(b, loaded, corners, count);
    ir_push_else(b, loaded);
    for (unsigned i = 0; i < count; i += 1 + in_pairs) {
        if (in_pairs)
            load_pair(taps, texels, first + i, &corners[i]);
        else
            corners[i] = load_at(taps, texels, corner_place(taps, first + i, false), 1, texture_row_hint(taps->a));
    }
    texture_break_with_words(b, loaded, corners, count);
    ir_pop_if_else(b, loaded);
    texture_take_words(b, loaded, corners, count);
}

/* Neighbours may lie in different tiles, so each corner is loaded by itself. */
static void load_tiled(const struct taps *taps, unsigned first, unsigned count, struct words *corners)
{
    const struct image_access *a = taps->a;
    unsigned bytes = a->format->block_bytes;
    for (unsigned i = 0; i < count; i++) {
        struct texel_place place = corner_place(taps, first + i, taps->footprint->face && taps->filters);
        ir_value offset = texture_tiled_offset(a, taps->level, place, IR_NONE, bytes);
        struct ir_address address = {IMAGE_POINTER(a, texels), offset, IR_NONE, IR_ACCESS_FIXED};
        corners[i] = a->op.residency ? texture_load_hole(a, offset) : lower_load_words(a->b, address, bytes);
    }
}

/* A compressed image may have to be read from its blocks. */
void taps_load(const struct taps *taps, unsigned first, unsigned count, struct words *corners)
{
    assert(count && first % count == 0 && first + count <= 1U << taps->footprint->axes);
    const struct image_access *a = taps->a;
    struct ir_builder *b = a->b;
    if (!a->image.compression) {
        (a->image.sparse ? load_tiled : load_stored)(taps, first, count, corners);
        return;
    }
    struct texel_place places[MAX_CORNERS];
    ir_value loaded = ir_push_if_else(b, texture_needs_blocks(a, taps->level), IR_BRANCH_UNLIKELY);
    for (unsigned i = 0; i < count; i++)
        places[i] = corner_place(taps, first + i, taps->footprint->face && taps->filters);
    texture_read_blocks(a, taps->level, places, count, corners);
    texture_break_with_words(b, loaded, corners, count);
    ir_push_else(b, loaded);
    load_stored(taps, first, count, corners);
    texture_break_with_words(b, loaded, corners, count);
    ir_pop_if_else(b, loaded);
    texture_take_words(b, loaded, corners, count);
}
