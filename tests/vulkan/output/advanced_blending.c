/* VK_EXT_blend_operation_advanced: every operation, and one of each kind with every overlap and form of colour. */
#include "harness/shapes.h"
#include "harness/targets.h"

#define SIZE 16
#define COUNT (SIZE * SIZE)
#define OP(name) VK_BLEND_OP_##name##_EXT

static double luminosity(const color *c)
{
    return 0.30 * (*c)[0] + 0.59 * (*c)[1] + 0.11 * (*c)[2];
}

static double lowest(const color *c)
{
    return fmin(fmin((*c)[0], (*c)[1]), (*c)[2]);
}

static double highest(const color *c)
{
    return fmax(fmax((*c)[0], (*c)[1]), (*c)[2]);
}

static void set_luminosity(color *c, double wanted)
{
    *c += wanted - luminosity(c);
    double low = lowest(c);
    double high = highest(c);
    if (low < 0)
        *c = wanted + (*c - wanted) * wanted / (wanted - low);
    if (high > 1)
        *c = wanted + (*c - wanted) * (1 - wanted) / (high - wanted);
}

/* The table "Hue-Saturation-Luminosity Advanced Blend Operations", for colours that are not grey. */
static void blend_hsl(VkBlendOp op, const color *s, const color *d, color *f)
{
    const color *hue = op == OP(HSL_HUE) || op == OP(HSL_COLOR) ? s : d;
    const color *saturation = op == OP(HSL_SATURATION) || op == OP(HSL_COLOR) ? s : d;
    *f = (*hue - lowest(hue)) * (highest(saturation) - lowest(saturation)) / (highest(hue) - lowest(hue));
    set_luminosity(f, luminosity(op == OP(HSL_LUMINOSITY) ? s : d));
}

/* The function f of the table "Advanced Blend Operations", for channels strictly between 0 and 1. */
static double blend_channel(VkBlendOp op, double s, double d)
{
    switch (op) {
    case OP(SRC):
    case OP(SRC_OVER):
    case OP(SRC_IN):
    case OP(SRC_ATOP): return s;
    case OP(DST):
    case OP(DST_OVER):
    case OP(DST_IN):
    case OP(DST_ATOP): return d;
    case OP(MULTIPLY): return s * d;
    case OP(SCREEN): return s + d - s * d;
    case OP(OVERLAY): return d <= 0.5 ? 2 * s * d : 1 - 2 * (1 - s) * (1 - d);
    case OP(DARKEN): return fmin(s, d);
    case OP(LIGHTEN): return fmax(s, d);
    case OP(COLORDODGE): return fmin(1, d / (1 - s));
    case OP(COLORBURN): return 1 - fmin(1, (1 - d) / s);
    case OP(HARDLIGHT): return s <= 0.5 ? 2 * s * d : 1 - 2 * (1 - s) * (1 - d);
    case OP(SOFTLIGHT):
        return d + (2 * s - 1) * (s <= 0.5 ? d * (1 - d) : d <= 0.25 ? d * ((16 * d - 12) * d + 3) : sqrt(d) - d);
    case OP(DIFFERENCE): return fabs(d - s);
    case OP(EXCLUSION): return s + d - 2 * s * d;
    case OP(INVERT): return 1 - d;
    case OP(INVERT_RGB): return s * (1 - d);
    case OP(LINEARDODGE): return fmin(s + d, 1);
    case OP(LINEARBURN): return fmax(s + d - 1, 0);
    case OP(VIVIDLIGHT): return s < 0.5 ? 1 - fmin(1, (1 - d) / (2 * s)) : fmin(1, d / (2 * (1 - s)));
    case OP(LINEARLIGHT): return fmin(fmax(2 * s + d - 1, 0), 1);
    case OP(PINLIGHT): return 2 * s - 1 > d ? 2 * s - 1 : s < d / 2 ? 2 * s : d;
    case OP(HARDMIX): return s + d >= 1;
    default: return 0;
    }
}

/* X, Y and Z of the same table, as the digits of a hexadecimal number. */
static unsigned kept_regions(VkBlendOp op)
{
    switch (op) {
    case OP(ZERO): return 0x000;
    case OP(DST_OUT): return 0x001;
    case OP(SRC_OUT): return 0x010;
    case OP(XOR): return 0x011;
    case OP(SRC_IN):
    case OP(DST_IN): return 0x100;
    case OP(DST):
    case OP(SRC_ATOP):
    case OP(INVERT):
    case OP(INVERT_RGB): return 0x101;
    case OP(SRC):
    case OP(DST_ATOP): return 0x110;
    default: return 0x111;
    }
}

/* The table "Additional RGB Blend Operations", for channel `i` of premultiplied colours. */
static double blend_additional(VkBlendOp op, int i, double s, double d, double as, double ad)
{
    switch (op) {
    case OP(PLUS): return s + d;
    case OP(PLUS_CLAMPED): return fmin(1, s + d);
    case OP(PLUS_CLAMPED_ALPHA): return fmin(fmin(1, as + ad), s + d);
    case OP(PLUS_DARKER): return fmax(0, fmin(1, as + ad) - (as - s) - (ad - d));
    case OP(MINUS): return d - s;
    case OP(MINUS_CLAMPED): return fmax(0, d - s);
    case OP(CONTRAST): return i == 3 ? ad : ad / 2 + 2 * (d - ad / 2) * (s - as / 2);
    case OP(INVERT_OVG): return i == 3 ? as + ad - as * ad : as * (1 - d) + (1 - as) * d;
    default: return i == (int)(op - OP(RED)) ? s : d;
    }
}

/* From base colours to a premultiplied one. */
static void blend(VkBlendOp op, VkBlendOverlapEXT overlap, vec4 source, vec4 target, color *result)
{
    double as = source[3];
    double ad = target[3];
    color s = {source[0], source[1], source[2], 1};
    color d = {target[0], target[1], target[2], 1};
    if (op >= OP(PLUS)) {
        for (int i = 0; i < 4; i++)
            (*result)[i] = blend_additional(op, i, s[i] * as, d[i] * ad, as, ad);
        return;
    }
    color f = {blend_channel(op, s[0], d[0]), blend_channel(op, s[1], d[1]), blend_channel(op, s[2], d[2])};
    if (op >= OP(HSL_HUE))
        blend_hsl(op, &s, &d, &f);
    f[3] = kept_regions(op) >> 8;
    const double weights[][3] = {
        [VK_BLEND_OVERLAP_UNCORRELATED_EXT] = {as * ad, as * (1 - ad), ad * (1 - as)},
        [VK_BLEND_OVERLAP_DISJOINT_EXT] = {fmax(as + ad - 1, 0), fmin(as, 1 - ad), fmin(ad, 1 - as)},
        [VK_BLEND_OVERLAP_CONJOINT_EXT] = {fmin(as, ad), fmax(as - ad, 0), fmax(ad - as, 0)},
    };
    const double *p = weights[overlap];
    *result = f * p[0] + s * (kept_regions(op) & 0x010 ? p[1] : 0) + d * (kept_regions(op) & 0x001 ? p[2] : 0);
}

/* No two channels add up to nearly 1, where a hard mix jumps. */
static vec4 any_base_color(void)
{
    vec4 base;
    for (int i = 0; i < 4; i++)
        base[i] = ((float)any_below(58) + 3.25f) / 64;
    return base;
}

static vec4 stored_form(vec4 base, bool is_premultiplied)
{
    return is_premultiplied ? base * (vec4){base[3], base[3], base[3], 1} : base;
}

static void check_blend(VkBlendOp op, const VkPipelineColorBlendAdvancedStateCreateInfoEXT *advanced)
{
    vec4 sources[COUNT], targets[COUNT];
    color *expected = colors_create(COUNT);
    for (int i = 0; i < COUNT; i++) {
        vec4 source = any_base_color(), target = any_base_color();
        sources[i] = stored_form(source, advanced->srcPremultiplied);
        targets[i] = stored_form(target, advanced->dstPremultiplied);
        blend(op, advanced->blendOverlap, source, target, &expected[i]);
        for (int channel = 0; channel < 3 && !advanced->dstPremultiplied; channel++)
            expected[i][channel] /= expected[i][3];
    }
    struct image texture =
        image_create((struct image){VK_FORMAT_R32G32B32A32_SFLOAT, SIZE, SIZE, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    image_write(&texture, 0, sources, sizeof *sources);

    VkPipelineColorBlendAttachmentState attachment = blend_add;
    attachment.colorBlendOp = attachment.alphaBlendOp = op;
    struct pipeline_info state = showing(&texture);
    state.blend = &attachment;
    state.advanced_blend = advanced;
    struct target target = target_create((VkExtent3D){SIZE, SIZE, 1}, targets, 0);
    target_draw(&target, state, 3);
    check_pixels(&target.image, 0, expected, 1e-4);
}

/* Each overlap, and each pair of forms, appears at least once. */
static void check_operation(VkBlendOp op, bool is_optional)
{
    assert_true(gpu.has_advanced_blending);
    VkPhysicalDeviceBlendOperationAdvancedPropertiesEXT has = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BLEND_OPERATION_ADVANCED_PROPERTIES_EXT};
    gpu_get_properties(&has);
    need_that(!is_optional || has.advancedBlendAllOperations, "the optional advanced blend operations");
    for (uint32_t round = 0; round < 4; round++) {
        VkPipelineColorBlendAdvancedStateCreateInfoEXT advanced = {
            .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_ADVANCED_STATE_CREATE_INFO_EXT,
            .srcPremultiplied = !(round & 1) || !has.advancedBlendNonPremultipliedSrcColor,
            .dstPremultiplied = !(round & 2) || !has.advancedBlendNonPremultipliedDstColor,
            .blendOverlap = has.advancedBlendCorrelatedOverlap ? round % 3 : VK_BLEND_OVERLAP_UNCORRELATED_EXT,
        };
        describe_round("overlap %d, premultiplied source %u and destination %u", advanced.blendOverlap,
                       advanced.srcPremultiplied, advanced.dstPremultiplied);
        check_blend(op, &advanced);
    }
}

TEST(every_advanced_operation_follows_its_formula)
{
    need(VK_EXT_BLEND_OPERATION_ADVANCED_EXTENSION_NAME);
    VkPhysicalDeviceBlendOperationAdvancedPropertiesEXT has = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BLEND_OPERATION_ADVANCED_PROPERTIES_EXT};
    gpu_get_properties(&has);
    bool has_all = is_offered(has.advancedBlendAllOperations, "all advanced blend operations");
    for (VkBlendOp op = OP(ZERO); op <= OP(BLUE); op++) {
        bool is_required =
            (op >= OP(MULTIPLY) && op <= OP(EXCLUSION)) || (op >= OP(HSL_HUE) && op <= OP(HSL_LUMINOSITY));
        describe_round("operation %d", op - OP(ZERO));
        VkPipelineColorBlendAdvancedStateCreateInfoEXT advanced = {
            VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_ADVANCED_STATE_CREATE_INFO_EXT, NULL, true, true,
            VK_BLEND_OVERLAP_UNCORRELATED_EXT};
        if (has_all || is_required)
            check_blend(op, &advanced);
    }
}

TEST(blends_of_single_channels_follow_their_formulas)
{
    check_operation(VK_BLEND_OP_OVERLAY_EXT, false);
    check_operation(VK_BLEND_OP_COLORDODGE_EXT, false);
}

TEST(a_luminosity_blend_clips_the_color)
{
    check_operation(VK_BLEND_OP_HSL_LUMINOSITY_EXT, false);
}

TEST(a_compositing_blend_drops_a_region)
{
    check_operation(VK_BLEND_OP_DST_ATOP_EXT, true);
}

TEST(an_additional_blend_works_on_premultiplied_colors)
{
    check_operation(VK_BLEND_OP_PLUS_DARKER_EXT, true);
}

/* Eight bits round 0.75 down. */
TEST(a_hard_mix_that_sums_to_one_survives_rounding)
{
    VkPipelineColorBlendAttachmentState blend = blend_add;
    blend.colorBlendOp = blend.alphaBlendOp = VK_BLEND_OP_HARDMIX_EXT;
    struct canvas *canvas = canvas_begin((struct canvas_info){.clear_color = {0.75F, 0.75F, 0.75F, 1}});
    struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){.blend = &blend});
    brush_bind(&brush, rectangle(WHOLE_CANVAS, 0, (vec4){0.25F, 0.24F, 0.26F, 1}), 6);
    vkCmdDraw(canvas->commands, 6, 1, 0, 0);
    canvas_finish(canvas);
    check_words(image_read(&canvas->color, 0, sizeof(uint32_t)), &(uint32_t){0xFFFF00FF}, 1);
}
