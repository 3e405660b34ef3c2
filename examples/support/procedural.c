#include "support/procedural.h"

#include <stdlib.h>

#define NOISE_OCTAVES 4

uint32_t scramble(uint32_t value)
{
    for (int round = 0; round < 3; round++)
        value = (value ^ value >> 15) * 0x9E3779B1U + 1;
    return value ^ value >> 16;
}

uint32_t random_bits(uint32_t *seed)
{
    *seed += 0x3C6EF35FU;
    return scramble(*seed);
}

static float unit_fraction(uint32_t bits)
{
    return (float)(bits >> 8) * 0x1p-24f;
}

float random_between(uint32_t *seed, float low, float high)
{
    return low + (high - low) * unit_fraction(random_bits(seed));
}

static float value_noise(float u, float v, uint32_t cells)
{
    float x = (u - floorf(u)) * (float)cells, y = (v - floorf(v)) * (float)cells;
    float right = smoothstep(0, 1, x - floorf(x)), below = smoothstep(0, 1, y - floorf(y));
    float sum = 0;
    for (uint32_t j = 0; j < 2; j++) {
        for (uint32_t i = 0; i < 2; i++) {
            uint32_t corner = ((uint32_t)y + j) % cells * cells + ((uint32_t)x + i) % cells;
            sum += unit_fraction(scramble(corner)) * (i ? right : 1 - right) * (j ? below : 1 - below);
        }
    }
    return sum;
}

float fractal_noise(float u, float v, uint32_t cells)
{
    float sum = 0;
    for (int octave = 0; octave < NOISE_OCTAVES; octave++)
        sum += value_noise(u, v, cells << octave) / (float)(2 << octave);
    return sum / (1 - 1.0f / (1 << NOISE_OCTAVES));
}

vec4 rainbow(float hue)
{
    vec4 color = {0, 0, 0, 1};
    for (int channel = 0; channel < 3; channel++)
        color[channel] = 0.5f + 0.5f * portable_cos(TURN * (hue - (float)channel / 3));
    return color;
}

uint32_t pack_unorm8(vec4 color)
{
    uint32_t packed = 0;
    for (int channel = 0; channel < 4; channel++)
        packed |= (uint32_t)lrintf(saturate(color[channel]) * 255) << 8 * channel;
    return packed;
}

struct image texture_paint(VkFormat format, uint32_t size, vec4 (*paint)(float u, float v))
{
    uint32_t *texels = gpu_host_memory(sizeof *texels * size * size);
    for (uint32_t y = 0; y < size; y++)
        for (uint32_t x = 0; x < size; x++)
            texels[y * size + x] = pack_unorm8(paint(((float)x + 0.5f) / (float)size, ((float)y + 0.5f) / (float)size));
    struct image texture = texture_create(format, size, texels);
    free(texels);
    return texture;
}
