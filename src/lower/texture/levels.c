/* Finds the size and the layout of mip levels, of which each lane may want another. */
#include "lower/texture/sampling.h"

enum { LEVEL_VALUES = sizeof(struct level) / sizeof(ir_value) };

_Static_assert(MAX_MIP_LEVELS <= IR_TABLE_WORDS &&
                   sizeof(struct plane_layout) - offsetof(struct plane_layout, levels) >=
                       sizeof(uint32_t[IR_TABLE_WORDS]),
               "a whole table can be read from any level of any column");

static ir_value look_up(const struct image_access *a, size_t column, ir_value number)
{
    struct ir_builder *b = a->b;
    struct ir_address address = {ir_iadd_imm(b, IMAGE_POINTER(a, levels), column),
                                 ir_imul_imm(b, number, sizeof(uint32_t)), IR_NONE,
                                 IR_ACCESS_FIXED | IR_ACCESS_HINT(IR_HINT_TABLE)};
    return ir_load(b, address, 32);
}

#define LOOK_UP(a, column, number) look_up(a, offsetof(struct level_table, column), number)

static void move_to_level(const struct image_access *a, ir_value number, struct level *level)
{
    struct ir_builder *b = a->b;
    for (unsigned axis = 0; axis < (a->op.dimension == DIMENSION_3D ? 3 : 2); axis++)
        level->size[axis] = ir_umax_imm(b, ir_ushr(b, level->size[axis], number), 1);
    level->row_pitch = LOOK_UP(a, row_pitches, number);
    level->slice_pitch = LOOK_UP(a, slice_pitches, number);
    level->offset = ir_isub(b, LOOK_UP(a, offsets, number), LOOK_UP(a, offsets, ir_u32(b, 0)));

    /* The descriptor points at the view's first slice in its first level, and slices shrink from level to level. */
    if (a->image.skips_slices) {
        ir_value shrinkage = ir_isub(b, level->slice_pitch, LOOK_UP(a, slice_pitches, ir_u32(b, 0)));
        level->offset = ir_iadd(b, level->offset, ir_imul(b, IMAGE_FIELD(a, first_slice), shrinkage));
    }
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
    if (number && !ir_equals(b, number, 0))
        move_to_level(a, number, &level);
    for (unsigned axis = 0; axis < 3; axis++) {
        level.last[axis] = ir_isub_imm(b, level.size[axis], 1);
        level.subtexels[axis] = ir_fmul_imm(b, ir_i2f(b, level.size[axis]), ONE_TEXEL);
    }
    return level;
}

const struct level_cache *texture_declare_level_cache(struct ir_builder *b)
{
    struct level_cache *cache = ARENA_NEW(b->arena, struct level_cache, 1);
    cache->descriptor = ir_variable(b, ir_const(b, 64, 0));
    cache->number = ir_variable(b, ir_u32(b, UINT32_MAX));
    for (unsigned i = 0; i < 2 * LEVEL_VALUES; i++)
        ((ir_value *)cache->levels)[i] = ir_variable(b, ir_u32(b, 0));
    return cache;
}

static ir_value misses_cache(const struct image_access *a, ir_value number)
{
    struct ir_builder *b = a->b;
    ir_value misses = ir_any_lane(b, ir_ine(b, number, ir_get(b, a->cache->number, 32)));
    return a->is_bindless ? ir_or(b, misses, ir_ine(b, a->descriptor, ir_get(b, a->cache->descriptor, 64))) : misses;
}

void texture_find_cached_levels(const struct image_access *a, ir_value number, unsigned count, struct level *levels)
{
    assert(count == 1 || count == 2);
    struct ir_builder *b = a->b;
    const struct level_cache *cache = a->cache;
    ir_value *values = (ir_value *)levels;
    ir_value last = ir_isub_imm(b, IMAGE_FIELD(a, level_count), 1);
    ir_push_if(b, cache ? misses_cache(a, number) : ir_bool(b, true), IR_BRANCH_UNLIKELY);
    for (unsigned i = 0; i < count; i++)
        levels[i] = texture_find_level(a, i ? ir_umin(b, ir_iadd_imm(b, number, 1), last) : number);
    for (unsigned i = 0; cache && i < count * LEVEL_VALUES; i++)
        ir_set(b, ((const ir_value *)cache->levels)[i], values[i]);
    if (cache) {
        ir_set(b, cache->descriptor, a->descriptor);
        ir_set(b, cache->number, number);
    }
    ir_pop_if(b);
    for (unsigned i = 0; cache && i < count * LEVEL_VALUES; i++)
        values[i] = ir_get(b, ((const ir_value *)cache->levels)[i], 32);
}
