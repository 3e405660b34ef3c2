/*
 * Packs and unpacks single texels. These functions also run on the application's threads, so they set the driver's
 * floating-point state and then restore the caller's.
 */
#include "image/texel.h"

#include "image/texel_run.h"
#include "os/cpu.h"

void texel_pack(const struct format *format, const VkClearColorValue *value, void *texel)
{
    if (format_has_64_bit_channels(format) || !format->block_bytes) {
        memset(texel, 0, format->block_bytes);
        memcpy(texel, value, MIN(format->block_bytes, sizeof *value));
        return;
    }
    struct texel_run run;
    for (unsigned i = 0; i < 4; i++)
        run.groups[0].vectors[i] = (f32x8)i32x8_all(value->int32[i]);
    uint32_t callers_state = cpu_enter_float_state();
    texel_run_pack(format, &run, 1, texel);
    cpu_restore_float_state(callers_state);
}

void texel_pack_clear(const struct format *format, const VkClearColorValue *value, void *texel)
{
    VkClearColorValue cast = *value;
    if (format->numeric == NUMERIC_UINT && format->channels[0].bits < 32) {
        for (unsigned i = 0; i < 4; i++)
            cast.uint32[i] &= (uint32_t)low_bits(format->channels[i].bits);
    }
    texel_pack(format, &cast, texel);
}

VkClearColorValue texel_unpack(const struct format *format, const void *texel)
{
    VkClearColorValue value = {0};
    if (format_has_64_bit_channels(format) || !format->block_bytes) {
        memcpy(&value, texel, MIN(format->block_bytes, sizeof value));
        return value;
    }
    struct texel_run run;
    uint32_t callers_state = cpu_enter_float_state();
    texel_run_unpack(format, texel, 1, &run);
    cpu_restore_float_state(callers_state);
    for (unsigned i = 0; i < 4; i++)
        value.int32[i] = ((i32x8)run.groups[0].vectors[i])[0];
    return value;
}

uint16_t half_from_float(float value)
{
    return f32x8_to_halves(f32x8_all(value))[0];
}

float half_to_float(uint16_t half)
{
    return f32x8_from_halves((u16x8){half})[0];
}
