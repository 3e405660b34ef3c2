/*
 * Partly resident images and texel buffers: where their texels lie, and whether they have memory.
 *
 * A residency code comes from running the operation once more, on an image of floats that are 1 in the holes and 0
 * elsewhere. So it counts exactly the texels that have a weight in the result (Vulkan, "Sparse Residency").
 */
#include "lower/holes.h"
#include "lower/texture/sampling.h"

#define KEY_POSITION(member) __builtin_ctzll((union image_key){.member = 1}.bits)

static ir_value key_field(const struct image_access *a, unsigned position, unsigned bits)
{
    return ir_and_imm(a->b, ir_uresize(a->b, ir_ushr_imm(a->b, IMAGE_FIELD(a, key), position), 32), low_bits(bits));
}

ir_value texture_descriptor_is_sparse(const struct image_access *a)
{
    return ir_ine_imm(a->b, key_field(a, KEY_POSITION(sparse), 1), 0);
}

/* An atomic has no key, and nor has a plane of a YCbCr image. Those read the tiling from the descriptor. */
static ir_value block_shift(const struct image_access *a, unsigned axis)
{
    if (!a->image.tiling)
        return key_field(a, KEY_POSITION(tiling) + axis * KEY_SHIFT_BITS, KEY_SHIFT_BITS);
    return ir_u32(a->b, a->image.tiling >> axis * KEY_SHIFT_BITS & low_bits(KEY_SHIFT_BITS));
}

static ir_value log2_rounded_up(struct ir_builder *b, ir_value value)
{
    return ir_isub(b, ir_u32(b, 32), ir_clz(b, ir_isub_imm(b, value, 1)));
}

static ir_value low_part(struct ir_builder *b, ir_value value, ir_value bits)
{
    return ir_and(b, value, ir_isub_imm(b, ir_shl(b, ir_u32(b, 1), bits), 1));
}

ir_value texture_tiled_offset(const struct image_access *a, const struct level *level, struct texel_place place,
                              ir_value sample, unsigned bytes)
{
    struct ir_builder *b = a->b;
    bytes = tiled_stride(bytes);
    ir_value row_shift = ir_umax_imm(b, log2_rounded_up(b, ir_imul_imm(b, level->size[0], bytes)), LEAST_TILE_X_SHIFT);
    ir_value x_shift = ir_umin(b, row_shift, block_shift(a, 0));
    ir_value y_shift = ir_umin(b, log2_rounded_up(b, level->size[1]), block_shift(a, 1));
    ir_value z_shift = block_shift(a, 2);

    ir_value x = ir_imul_imm(b, place.position[0], bytes);
    ir_value y = place.position[1] ? place.position[1] : ir_u32(b, 0);
    ir_value z = low_part(b, IMAGE_FIELD(a, first_slice), z_shift);
    z = place.position[2] ? ir_iadd(b, z, place.position[2]) : z;

    ir_value picture = ir_iadd(b, ir_shl(b, ir_ushr(b, x, x_shift), z_shift), low_part(b, z, z_shift));
    picture = ir_iadd(b, ir_imul(b, picture, IMAGE_FIELD(a, samples)), sample ? sample : ir_u32(b, 0));
    ir_value row = ir_iadd(b, ir_shl(b, picture, y_shift), low_part(b, y, y_shift));
    ir_value offset = ir_iadd(b, level->offset, ir_iadd(b, ir_shl(b, row, x_shift), low_part(b, x, x_shift)));
    offset = ir_iadd(b, offset, ir_imul(b, ir_ushr(b, y, y_shift), level->row_pitch));
    return ir_iadd(b, offset, ir_imul(b, ir_ushr(b, z, z_shift), level->slice_pitch));
}

ir_value texture_is_hole(const struct image_access *a, ir_value offset)
{
    return lower_is_hole(a->b, a->arguments, ir_add_offset(a->b, IMAGE_POINTER(a, texels), offset));
}

struct words texture_load_hole(const struct image_access *a, ir_value offset)
{
    return (struct words){{ir_select(a->b, texture_is_hole(a, offset), ir_f32(a->b, 1), ir_f32(a->b, 0))}, 1};
}

struct texel texture_residency(struct image_access a)
{
    struct format holes = {
        .encoding = ENCODING_PLAIN,
        .numeric = NUMERIC_SFLOAT,
        .block_bytes = a.image.compression ? sizeof(float) : a.format->block_bytes,
        .channels = {{0, 32}},
    };
    a.format = &holes;
    a.image.swizzle = 0; /* R in every component */
    a.image.channels = 0;
    a.op.component = 0;
    if (a.sampler.reduction)
        a.sampler.reduction = VK_SAMPLER_REDUCTION_MODE_MAX;
    struct texel texel = a.op.action == IMAGE_FETCH ? texture_fetch(&a) : texture_sample(&a);
    for (unsigned i = 0; i < 4; i++)
        texel.channel[i] = ir_uresize(a.b, ir_flt(a.b, ir_f32(a.b, 0), texel.channel[i]), 32);
    return texel;
}
