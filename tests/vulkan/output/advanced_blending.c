/* VK_EXT_blend_operation_advanced: an operation of each kind, with every overlap and form of colour. */
#include "harness/shapes.h"
#include "harness/targets.h"

#define SIZE 16
#define COUNT (SIZE * SIZE)

static double luminosity(const color *c)
{
    return 0.30 * (*c)[0] + 0.59 * (*c)[1] + 0.11 * (*c)[2];
}

static void set_luminosity(color *c, double wanted)
{
    *c += wanted - luminosity(c);
    double low = fmin(fmin((*c)[0], (*c)[1]), (*c)[2]), high = fmax(fmax((*c)[0], (*c)[1]), (*c)[2]);
    if (low < 0)
        *c = wanted + (*c - wanted) * wanted / (wanted - low);
    if (high > 1)
        *c = wanted + (*c - wanted) * (1 - wanted) / (high - wanted);
}

/* The colour where both cover the pixel. */
static void blend_shared_part(VkBlendOp op, const color *s, const color *d, color *f)
{
    *f = *d;
    if (op == VK_BLEND_OP_HSL_LUMINOSITY_EXT)
        set_luminosity(f, luminosity(s));
    for (int i = 0; i < 3; i++) {
        if (op == VK_BLEND_OP_OVERLAY_EXT)
            (*f)[i] = (*d)[i] <= 0.5 ? 2 * (*s)[i] * (*d)[i] : 1 - 2 * (1 - (*s)[i]) * (1 - (*d)[i]);
        if (op == VK_BLEND_OP_COLORDODGE_EXT)
            (*f)[i] = fmin(1, (*d)[i] / (1 - (*s)[i]));
    }
    (*f)[3] = 1;
}

/* From base colours to a premultiplied one. */
static void blend(VkBlendOp op, VkBlendOverlapEXT overlap, vec4 source, vec4 target, color *result)
{
    color s = TO_COLOR(source), d = TO_COLOR(target), f;
    double as = s[3], ad = d[3];
    s[3] = d[3] = 1;
    const double weights[][3] = {
        [VK_BLEND_OVERLAP_UNCORRELATED_EXT] = {as * ad, as * (1 - ad), ad * (1 - as)},
        [VK_BLEND_OVERLAP_DISJOINT_EXT] = {fmax(as + ad - 1, 0), fmin(as, 1 - ad), fmin(ad, 1 - as)},
        [VK_BLEND_OVERLAP_CONJOINT_EXT] = {fmin(as, ad), fmax(as - ad, 0), fmax(ad - as, 0)},
    };
    const double *p = weights[overlap];
    blend_shared_part(op, &s, &d, &f);
    *result = f * p[0] + s * p[1] + d * (op == VK_BLEND_OP_DST_ATOP_EXT ? 0 : p[2]);
    for (int i = 0; i < 4 && op == VK_BLEND_OP_PLUS_DARKER_EXT; i++)
        (*result)[i] = fmax(0, fmin(1, as + ad) - (as - s[i] * as) - (ad - d[i] * ad));
}

static vec4 any_base_color(void)
{
    vec4 base;
    for (int i = 0; i < 4; i++)
        base[i] = any_between(0.05f, 0.95f);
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
    if (is_optional && !has.advancedBlendAllOperations)
        skip();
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
