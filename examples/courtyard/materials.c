#include "courtyard/materials.h"

#include <stdlib.h>

#include "support/procedural.h"

#define TEXTURE_SIZE 512
#define ANISOTROPY 4

struct finish {
    vec4 color;   /* sRGB-encoded */
    float height; /* in texels */
    float roughness;
};

static float distance_to_whole(float value)
{
    return fabsf(value - roundf(value));
}

static struct finish paving(float u, float v)
{
    float row = floorf(v * 4), along = u * 4 + row / 2;
    uint32_t stone = (uint32_t)row * 4 + (uint32_t)along % 4;
    float face = smoothstep(0.01f, 0.04f, fminf(distance_to_whole(along), distance_to_whole(v * 4)));
    float grain = fractal_noise(u, v, 24);
    vec4 color = mix4((vec4){0.66f, 0.42f, 0.31f}, (vec4){0.76f, 0.66f, 0.53f}, random_between(&stone, 0, 1));
    return (struct finish){mix4((vec4){0.3f, 0.27f, 0.22f}, color * (0.8f + 0.35f * grain), face), 2 * face + 3 * grain,
                           0.95f - 0.45f * face * grain};
}

static struct finish marble(float u, float v)
{
    float vein = 1 - smoothstep(0, 0.16f, distance_to_whole(2 * u + v + 3 * fractal_noise(u, v, 4)));
    vec4 color = mix4((vec4){0.9f, 0.88f, 0.84f}, (vec4){0.55f, 0.55f, 0.58f}, vein * fractal_noise(v, u, 3));
    return (struct finish){color, 0, 0.35f + 0.2f * vein};
}

static struct finish hammered(float u, float v)
{
    float dents = fractal_noise(u, v, 8);
    return (struct finish){(vec4){1, 1, 1} * (0.9f + 0.1f * dents), 7 * dents, 0.2f + 0.15f * dents};
}

static struct finish glaze(float u, float v)
{
    float band = smoothstep(0.1f, 0.12f, distance_to_whole(4 * v + 0.12f * portable_sin(4 * TURN * u)));
    return (struct finish){(vec4){1, 1, 1} * (1 - 0.4f * band), band, 0.2f};
}

/* The normal in the texture's own frame, and the roughness in alpha. */
static vec4 surface_texel(const struct finish *finishes, uint32_t x, uint32_t y)
{
    const struct finish *here = &finishes[y * TEXTURE_SIZE + x];
    float right = finishes[y * TEXTURE_SIZE + (x + 1) % TEXTURE_SIZE].height;
    float next_row = finishes[(y + 1) % TEXTURE_SIZE * TEXTURE_SIZE + x].height;
    vec4 texel = normalize3((vec4){here->height - right, here->height - next_row, 1}) * 0.5f + 0.5f;
    texel[3] = here->roughness;
    return texel;
}

struct set material_create(enum material material)
{
    static struct finish (*const formulas[MATERIAL_COUNT])(float u, float v) = {
        [MATERIAL_PAVING] = paving,
        [MATERIAL_MARBLE] = marble,
        [MATERIAL_HAMMERED] = hammered,
        [MATERIAL_GLAZE] = glaze,
    };
    const uint32_t count = TEXTURE_SIZE * TEXTURE_SIZE;
    struct finish *finishes = gpu_host_memory(count * sizeof *finishes);
    uint32_t *texels = gpu_host_memory(count * sizeof *texels);

    for (uint32_t i = 0; i < count; i++) {
        uint32_t x = i % TEXTURE_SIZE, y = i / TEXTURE_SIZE;
        finishes[i] = formulas[material]((float)x / TEXTURE_SIZE, (float)y / TEXTURE_SIZE);
        texels[i] = pack_unorm8(finishes[i].color);
    }
    struct image colors = texture_create(VK_FORMAT_R8G8B8A8_SRGB, TEXTURE_SIZE, texels);
    for (uint32_t i = 0; i < count; i++)
        texels[i] = pack_unorm8(surface_texel(finishes, i % TEXTURE_SIZE, i / TEXTURE_SIZE));
    struct image surfaces = texture_create(VK_FORMAT_R8G8B8A8_UNORM, TEXTURE_SIZE, texels);
    free(finishes);
    free(texels);

    return SET_OF(
        sampled_image(&colors,
                      sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, ANISOTROPY))),
        sampled_image(&surfaces, sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1))));
}
