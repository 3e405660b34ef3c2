/*
 * Reading a compressed image. Levels that are ready in its decoded copy (image/decoded_copy.h) are read like any other
 * image. For the rest, the program calls block_cache_read().
 */
#include "image/block_cache.h"
#include "image/decoded_copy.h"
#include "lower/texture/sampling.h"

_Static_assert(IR_MAX_WIDTH <= BLOCK_READ_LANES, "a request holds every lane");

/* Another thread may finish a level at any time. */
static ir_value load_residency(const struct image_access *a)
{
    ir_value offset = ir_u32(a->b, offsetof(struct decoded_copy, residency));
    return ir_load(a->b, (struct ir_address){IMAGE_POINTER(a, compressed), offset, IR_NONE, IR_ACCESS_VOLATILE}, 64);
}

ir_value texture_needs_blocks(const struct image_access *a, const struct level *level)
{
    assert(a->image.compression != COMPRESSION_NONE);
    struct ir_builder *b = a->b;
    if (a->image.compression == COMPRESSION_BLOCKS_ONLY)
        return ir_bool(b, true);
    ir_value ready = ir_ushr(b, ir_word_of(b, load_residency(a), 0), IMAGE_FIELD(a, first_level));
    return ir_any_lane(b, ir_not(b, ir_bit_is_set(b, ready, level->number)));
}

/* A copy's address comes from a volatile load, so neither a pass nor the CPU can read its texels before this place. */
ir_value texture_first_texel(const struct image_access *a)
{
    struct ir_builder *b = a->b;
    if (a->image.compression == COMPRESSION_NONE)
        return IMAGE_POINTER(a, texels);
    ir_value page = ir_ushr_imm(b, load_residency(a), RESIDENCY_LEVEL_BITS);
    return ir_add_offset(b, ir_shl_imm(b, page, RESIDENCY_LEVEL_BITS - RESIDENCY_ADDRESS_SHIFT),
                         IMAGE_FIELD(a, decoded_offset));
}

static struct ir_address cache_words(const struct image_access *a, ir_value cache, unsigned corner, unsigned word)
{
    ir_value lane = ir_imul_imm(a->b, ir_lane(a->b), sizeof(uint32_t));
    return (struct ir_address){cache, ir_iadd_imm(a->b, lane, offsetof(struct block_cache, words[corner][word])),
                               IR_NONE, IR_ACCESS_SAFE | IR_ACCESS_ALL_LANES};
}

void texture_read_blocks(const struct image_access *a, const struct level *level, const struct texel_place *places,
                         unsigned count, struct words *texels)
{
    assert(a->image.compression != COMPRESSION_NONE && count <= BLOCK_READ_CORNERS);
    struct ir_builder *b = a->b;
    ir_value cache = ir_iadd_imm(b, a->arguments, offsetof(struct routine_arguments, blocks));
    ir_value first = ir_or(b, ir_shl_imm(b, ir_iadd(b, level->number, IMAGE_FIELD(a, first_level)), 16),
                           IMAGE_FIELD(a, first_slice));
    for (unsigned i = 0; i < count; i++) {
        const ir_value *at = places[i].position;
        ir_store(b, cache_words(a, cache, i, 0), at[1] ? ir_or(b, at[0], ir_shl_imm(b, at[1], 16)) : at[0]);
        ir_store(b, cache_words(a, cache, i, 1), at[2] ? ir_iadd(b, first, at[2]) : first);
    }
    ir_value image = IMAGE_POINTER(a, compressed);
    size_t reader =
        a->op.residency ? offsetof(struct decoded_copy, find_holes) : offsetof(struct decoded_copy, read_blocks);
    ir_value function = ir_load(b, (struct ir_address){image, ir_u32(b, reader), IR_NONE, IR_ACCESS_VOLATILE}, 64);
    IR_EMIT(b, IR_CALL, 0, 0, function, image, cache, ir_const(b, 64, count), ir_const(b, 64, b->program.width));
    for (unsigned i = 0; i < count; i++) {
        texels[i].count = (a->format->block_bytes + 3) / 4;
        for (unsigned word = 0; word < texels[i].count; word++)
            texels[i].word[word] = ir_load(b, cache_words(a, cache, i, word), 32);
    }
}
