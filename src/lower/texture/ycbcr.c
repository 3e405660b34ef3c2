/*
 * Sampling with a YCbCr conversion. Chroma is reconstructed by filtering its own plane (Vulkan, "Implicit
 * Reconstruction").
 */
#include "lower/texture/sampling.h"

enum { CR, LUMA, CB };

static struct texel sample_plane(struct image_access plane, struct format_plane subsampling,
                                 const struct image_access *whole)
{
    struct ir_builder *b = plane.b;
    ir_value sources[IMAGE_SOURCE_COUNT];
    memcpy(sources, plane.sources, sizeof sources);
    plane.sources = sources;
    plane.cache = NULL;
    plane.image = (union image_key){.swizzle = SWIZZLE_IDENTITY, .sparse = whole->image.sparse};

    /* A cosited sample lies half a luma texel before the middle of its chroma texel. */
    bool is_halved[] = {subsampling.width_shift, subsampling.height_shift};
    bool is_cosited[] = {!whole->image.chroma_x_midpoint, !whole->image.chroma_y_midpoint};
    ir_value luma_size[] = {IMAGE_FIELD(whole, width), IMAGE_FIELD(whole, height)};
    for (unsigned axis = 0; axis < 2; axis++) {
        ir_value *x = &sources[IMAGE_COORDINATE + axis];
        if (*x && is_halved[axis] && is_cosited[axis])
            *x = ir_fadd(b, *x, ir_fdiv(b, ir_f32(b, 0.5F), ir_i2f(b, luma_size[axis])));
    }
    if (subsampling.width_shift)
        plane.sampler.mag_linear = plane.sampler.min_linear = whole->image.chroma_linear;
    return plane.op.residency ? texture_residency(plane) : texture_sample(&plane);
}

static struct texel sample_planar(const struct image_access *a)
{
    struct ir_builder *b = a->b;
    ir_value sources[IMAGE_SOURCE_COUNT];
    ir_value layer = a->sources[IMAGE_LAYER] ? a->sources[IMAGE_LAYER] : ir_f32(b, 0);
    memcpy(sources, a->sources, sizeof sources);
    layer = ir_fclamp(b, ir_fround(b, layer), ir_f32(b, 0), ir_i2f(b, ir_isub_imm(b, IMAGE_FIELD(a, slices), 1)));
    sources[IMAGE_LAYER] = ir_fadd(b, layer, ir_i2f(b, IMAGE_FIELD(a, first_slice)));

    struct texel planes[MAX_PLANES] = {0};
    for (unsigned i = 0; i < a->format->plane_count; i++) {
        struct image_access plane = *a;
        plane.sources = sources;
        plane.descriptor = ir_iadd_imm(b, IMAGE_POINTER(a, planes), i * sizeof(struct image_descriptor));
        plane.format = format_get(a->format->planes[i].format);
        planes[i] = sample_plane(plane, a->format->planes[i], a);
    }
    ir_value cr = a->format->plane_count == 2 ? planes[1].channel[1] : planes[2].channel[0];
    return (struct texel){{[CR] = cr, [LUMA] = planes[0].channel[0], [CB] = planes[1].channel[0], ir_f32(b, 1)}};
}

/* A row of 4:2:2 blocks is read twice: as half blocks for luma, and as whole ones for chroma. */
static struct texel sample_subsampled(const struct image_access *a)
{
    struct format luma_format = *a->format;
    struct format chroma_format = *a->format;
    luma_format.encoding = chroma_format.encoding = ENCODING_PLAIN;
    luma_format.block_bytes /= 2;
    luma_format.channels[CR] = luma_format.channels[CB] = chroma_format.channels[LUMA] = (struct format_channel){0};

    struct image_access luma = *a;
    struct image_access chroma = *a;
    luma.format = &luma_format;
    chroma.format = &chroma_format;
    chroma.width_shift = 1;
    struct texel texel = sample_plane(chroma, (struct format_plane){.width_shift = 1}, a);
    texel.channel[LUMA] = sample_plane(luma, (struct format_plane){0}, a).channel[LUMA];
    return texel;
}

/* Vulkan, "Sampler YCbCr Range Expansion": maps luma to [0, 1] and chroma to [-1/2, 1/2]. */
static void expand_range(const struct image_access *a, struct texel *texel)
{
    for (unsigned i = 0; i < 3; i++) {
        unsigned pick = a->image.swizzle >> i * SWIZZLE_BITS & low_bits(SWIZZLE_BITS);
        unsigned bits = pick <= SWIZZLE_A && a->format->channels[pick].bits ? a->format->channels[pick].bits : 8;
        double top = (double)low_bits(bits);
        double step = (top + 1) / 256;
        double scale = a->image.ycbcr_narrow ? top / ((i == LUMA ? 219 : 224) * step) : 1;
        double zero = i == LUMA ? (a->image.ycbcr_narrow ? 16 * step : 0) : 128 * step;
        texel->channel[i] =
            ir_ffma(a->b, texel->channel[i], ir_float(a->b, 32, scale), ir_float(a->b, 32, -zero / top * scale));
    }
}

/*
 * Vulkan, "Sampler YCbCr Model Conversion". With Y = Kr R + Kg G + Kb B, the chroma channels are defined so that R = Y
 * + 2 (1 - Kr) Cr and B = Y + 2 (1 - Kb) Cb. Solving the first equation for G gives the rest.
 */
static void convert_to_rgb(const struct image_access *a, struct texel *texel)
{
    /* The shares of red and blue in luma. */
    static const double shares[][2] = {
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709] = {0.2126, 0.0722},
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601] = {0.299, 0.114},
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020] = {0.2627, 0.0593},
    };
    struct ir_builder *b = a->b;
    const double *share = shares[a->image.ycbcr_model % ARRAY_SIZE(shares)];
    double red = 2 * (1 - share[0]);
    double blue = 2 * (1 - share[1]);
    double green = 1 - share[0] - share[1];
    ir_value luma = texel->channel[LUMA];
    ir_value cr = texel->channel[CR];
    ir_value cb = texel->channel[CB];
    texel->channel[0] = ir_ffma(b, cr, ir_float(b, 32, red), luma);
    texel->channel[1] = ir_ffma(b, cr, ir_float(b, 32, -red * share[0] / green),
                                ir_ffma(b, cb, ir_float(b, 32, -blue * share[1] / green), luma));
    texel->channel[2] = ir_ffma(b, cb, ir_float(b, 32, blue), luma);
}

struct texel texture_sample_ycbcr(const struct image_access *a)
{
    struct texel texel = a->format->encoding == ENCODING_PLANAR       ? sample_planar(a)
                         : a->format->encoding == ENCODING_SUBSAMPLED ? sample_subsampled(a)
                                                                      : sample_plane(*a, (struct format_plane){0}, a);
    if (a->op.residency) {
        texel.channel[0] = ir_or(a->b, ir_or(a->b, texel.channel[CR], texel.channel[LUMA]), texel.channel[CB]);
        return texel;
    }
    texel = texture_swizzle_texel(a, texel);
    VkSamplerYcbcrModelConversion model = a->image.ycbcr_model;
    if (model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY)
        return texel;
    expand_range(a, &texel);
    if (model != VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_IDENTITY)
        convert_to_rgb(a, &texel);
    return texel;
}
