/*
 * Coarse shading. The shader runs with a lane for each fragment, and the tests and the blending with a lane for each
 * pixel, as they always do. So they are wrapped in a loop over the quads of pixels under a quad of fragments:
 *
 *     fragments of 2 x 1         its pixels: two rounds
 *     +-----+-----+              +--+--+  +--+--+
 *     |  A  |  B  |              |A |A |  |B |B |
 *     +-----+-----+     -->      +--+--+  +--+--+
 *     |  C  |  D  |              |C |C |  |D |D |
 *     +-----+-----+              +--+--+  +--+--+
 *
 * A pixel's fragment is always in the same four lanes, so swizzles within quads move all values. The rate is not in
 * the key: it is the same for all quads of a call, and read from there.
 */
#include "abi/shading_rate.h"
#include "lower/stage/fragment.h"

#define QUAD_ROW_BYTES (TILE_SIZE / 2 * QUAD_BYTES)

static ir_value size_shift(struct fragment *f, unsigned axis)
{
    return ir_bit_field(f->b, FRAGMENT_FIELD(f, shading_rate), axis ? 0 : 2, 2);
}

static ir_value one_shifted(struct ir_builder *b, ir_value shift)
{
    return ir_shl(b, ir_u32(b, 1), shift);
}

static ir_value pixel_count(struct fragment *f)
{
    return one_shifted(f->b, ir_iadd(f->b, size_shift(f, 0), size_shift(f, 1)));
}

ir_value coarse_sample_count(struct fragment *f)
{
    return ir_imul_imm(f->b, pixel_count(f), f->key->samples);
}

/* The column or the row of an element, in an array with as many columns as the fragment has pixels across. */
static ir_value split_index(struct fragment *f, ir_value index, unsigned axis)
{
    struct ir_builder *b = f->b;
    return axis ? ir_ushr(b, index, size_shift(f, 0))
                : ir_and(b, index, ir_isub_imm(b, one_shifted(b, size_shift(f, 0)), 1));
}

/* Coverage indices start at the fragment's last pixel, so this goes from a pixel index to its rank and back. */
static ir_value reverse_pixel(struct fragment *f, ir_value index)
{
    return ir_and(f->b, ir_not(f->b, index), ir_isub_imm(f->b, pixel_count(f), 1));
}

/* The offset in a plane of a pixel's word. */
static ir_value word_offset(struct ir_builder *b, const ir_value pixel[2])
{
    ir_value quad = ir_iadd(b, ir_imul_imm(b, ir_ushr_imm(b, pixel[0], 1), QUAD_BYTES),
                            ir_imul_imm(b, ir_ushr_imm(b, pixel[1], 1), QUAD_ROW_BYTES));
    ir_value lane = ir_or(b, ir_and_imm(b, pixel[0], 1), ir_shl_imm(b, ir_and_imm(b, pixel[1], 1), 1));
    return ir_iadd(b, quad, ir_imul_imm(b, lane, sizeof(uint32_t)));
}

/* Input attachments are read at the first pixel, whatever the coverage. Only those in the render area are in the tile.
 */
void coarse_enter_quads(struct fragment *f)
{
    struct ir_builder *b = f->b;
    ir_value covered_pixel = reverse_pixel(f, ir_ushr_imm(b, ir_ctz(b, f->covered), __builtin_ctz(f->key->samples)));
    ir_value centre[2], covered[2], read[2];
    for (unsigned axis = 0; axis < 2; axis++) {
        ir_value tile = axis ? FRAGMENT_FIELD(f, tile_y) : FRAGMENT_FIELD(f, tile_x);
        ir_value shift = size_shift(f, axis);
        ir_value first = ir_iadd(b, f->corner[axis], ir_shl(b, ir_bit_field(b, ir_lane(b), axis, 1), shift));
        ir_value half = ir_fmul_imm(b, ir_i2f(b, one_shifted(b, shift)), 0.5);
        f->middle[axis] = ir_fadd(b, ir_i2f(b, ir_iadd(b, first, tile)), half);
        centre[axis] = ir_fadd(b, ir_i2f(b, first), ir_fsub_imm(b, half, 0.5));
        covered[axis] = ir_iadd(b, first, split_index(f, covered_pixel, axis));
        read[axis] = ir_umax(b, first, FRAGMENT_FIELD(f, first_pixel[axis]));
        f->stage.pixel[axis] = ir_iadd(b, read[axis], tile);
    }
    f->centre = fragment_at_pixel(f, centre[0], centre[1]);
    f->first_covered = fragment_at_pixel(f, ir_i2f(b, covered[0]), ir_i2f(b, covered[1]));
    f->lane_offset = word_offset(b, read);
}

ir_value coarse_repeat_mask(struct fragment *f, ir_value mask)
{
    uint64_t all = low_bits(f->key->samples);
    return f->is_coarse ? ir_imul_imm(f->b, ir_and_imm(f->b, mask, all), low_bits(MAX_FRAGMENT_COVERAGE) / all) : mask;
}

static ir_value across_quad(struct ir_builder *b, ir_value value, unsigned axis)
{
    return ir_swizzle(b, value, ~0U, 1U << axis);
}

/* Gives each pixel the value of its fragment. */
static ir_value spread(struct ir_builder *b, const struct pixel_loop *loop, ir_value value)
{
    for (unsigned axis = 0; axis < 2; axis++)
        value = ir_select(b, loop->is_own[axis], value, across_quad(b, value, axis));
    return value;
}

/* Gives each fragment the bits of all its pixels. */
static ir_value collect(struct ir_builder *b, const struct pixel_loop *loop, ir_value bits)
{
    for (unsigned axis = 0; axis < 2; axis++) {
        ir_value own = ir_select(b, loop->is_own[axis], bits, ir_u32(b, 0));
        bits = ir_or(b, own, across_quad(b, ir_xor(b, bits, own), axis));
    }
    return bits;
}

/* Moves the lanes to the pixels of the loop's current round. */
static void enter_pixels(struct fragment *f, struct pixel_loop *loop)
{
    struct ir_builder *b = f->b;
    ir_value first[2], in_fragment[2], in_tile[2];
    for (unsigned axis = 0; axis < 2; axis++) {
        first[axis] = ir_shl_imm(b, split_index(f, loop->loop.index, axis), 1);
        ir_value side = ir_bit_field(b, ir_lane(b), axis, 1);
        ir_value in_quad = ir_or(b, first[axis], side);
        loop->is_own[axis] = ir_ieq(b, ir_ushr(b, in_quad, size_shift(f, axis)), side);
        in_fragment[axis] = ir_and(b, in_quad, ir_isub_imm(b, one_shifted(b, size_shift(f, axis)), 1));
        in_tile[axis] = ir_i2f(b, ir_iadd(b, f->corner[axis], in_quad));
    }
    ir_value index = ir_or(b, in_fragment[0], ir_shl(b, in_fragment[1], size_shift(f, 0)));
    loop->shift = ir_imul_imm(b, reverse_pixel(f, index), f->key->samples);
    loop->pixels.centre = fragment_at_pixel(f, in_tile[0], in_tile[1]);
    loop->pixels.centre_w = IR_NONE;

    /* The padding of a plane has room for just one dummy quad. */
    for (unsigned i = 0; i < f->quad_count; i++)
        loop->pixels.quad_offsets[i] =
            ir_umin_imm(b, ir_add_offset(b, f->quad_offsets[i], word_offset(b, first)), (uint64_t)SPARE_PLACE);
}

struct fragment *coarse_push_pixels(struct fragment *f, struct pixel_loop *loop)
{
    if (!f->is_coarse)
        return f;
    struct ir_builder *b = f->b;
    struct fragment *pixels = &loop->pixels;
    *pixels = *f;
    pixels->is_coarse = false;
    loop->loop = ir_push_for(b, pixel_count(f), 1);
    enter_pixels(f, loop);

    ir_value all_samples = ir_ushr(b, spread(b, loop, ir_get(b, f->coverage, 32)), loop->shift);
    ir_value samples = ir_and_imm(b, all_samples, low_bits(f->key->samples));
    pixels->covered = f->key->samples > 1 ? samples : ir_ine_imm(b, samples, 0);
    pixels->coverage = ir_variable(b, pixels->covered);
    ir_push_if(b, ir_any_lane(b, fragment_covers_any(pixels)), IR_BRANCH_KEPT);
    for (unsigned slot = 0; slot < SLOT_COUNT; slot++)
        if (f->stage.outputs[slot])
            pixels->stage.outputs[slot] = ir_variable(b, spread(b, loop, ir_get(b, f->stage.outputs[slot], 32)));
    return pixels;
}

void coarse_pop_pixels(struct fragment *f, struct pixel_loop *loop, bool keeps_coverage)
{
    if (!f->is_coarse)
        return;
    struct ir_builder *b = f->b;
    if (keeps_coverage) {
        ir_value before = loop->pixels.covered;
        ir_value lost = ir_uresize(b, ir_xor(b, before, ir_get(b, loop->pixels.coverage, ir_bits(b, before))), 32);
        ir_set(b, f->coverage, ir_xor(b, ir_get(b, f->coverage, 32), collect(b, loop, ir_shl(b, lost, loop->shift))));
    }
    ir_pop_if(b);
    ir_pop_for(b, &loop->loop);
}
