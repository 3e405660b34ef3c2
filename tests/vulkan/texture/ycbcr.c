/* Sampling through a YCbCr conversion, by the spec's "Implicit Reconstruction" and "Sampler YCbCr Conversion". */
#include <string.h>
#include <sys/param.h>

#include "descriptor/sets.h"
#include "resource/objects.h"
#include "texels.h"

enum { WIDTH = 12, HEIGHT = 6, MAX_LAYERS = 3, POINTS = 128 };
enum { CR, LUMA, CB, CHANNELS };

struct video {
    VkFormat format;
    uint32_t bits;         /* more than 8 stand at the top of 16 */
    const char *planes[3]; /* the channels of each, in the order of memory */
    bool is_halved[2];     /* chroma, along x and y */
    VkSamplerYcbcrModelConversion model;
    VkSamplerYcbcrRange range;
    VkChromaLocation siting[2];
    VkFilter luma_filter, chroma_filter;
    bool is_array, is_disjoint, swaps_chroma;
};

/* The codes of each channel, row after row and layer after layer. */
static uint16_t codes[CHANNELS][WIDTH * HEIGHT * MAX_LAYERS];

static uint32_t layer_count(const struct video *video)
{
    return video->is_array ? MAX_LAYERS : 1;
}

static int channel_size(const struct video *video, int channel, int axis)
{
    return (axis ? HEIGHT : WIDTH) >> (channel != LUMA && video->is_halved[axis]);
}

static int channel_named(char letter)
{
    return letter == 'R' ? CR : letter == 'G' ? LUMA : CB;
}

static void upload_plane(const struct video *video, VkImage image, uint32_t plane)
{
    const char *order = video->planes[plane];
    int widest = strchr(order, 'G') ? LUMA : CB;
    VkExtent3D extent = {channel_size(video, widest, 0), channel_size(video, widest, 1), 1};
    int first = channel_named(*order);
    size_t count = channel_size(video, first, 0) * channel_size(video, first, 1) * layer_count(video);

    size_t code_bytes = video->bits > 8 ? 2 : 1;
    uint8_t *bytes = case_memory(sizeof codes);
    size_t size = 0;
    size_t taken[CHANNELS] = {0};
    while (taken[first] < count) {
        for (const char *letter = order; *letter; letter++, size += code_bytes) {
            int channel = channel_named(*letter);
            uint16_t code = codes[channel][taken[channel]++] << (8 * code_bytes - video->bits);
            memcpy(bytes + size, &code, code_bytes);
        }
    }
    VkImageAspectFlags aspect = video->planes[1] ? VK_IMAGE_ASPECT_PLANE_0_BIT << plane : VK_IMAGE_ASPECT_COLOR_BIT;
    image_upload(image, (VkImageSubresourceLayers){aspect, 0, 0, layer_count(video)}, extent, bytes, size);
}

static VkBindImageMemoryInfo plane_binding(VkImage image, VkImageAspectFlagBits aspect)
{
    VkImagePlaneMemoryRequirementsInfo plane = {VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, NULL, aspect};
    VkImageMemoryRequirementsInfo2 query = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2, &plane, image};
    VkMemoryRequirements2 requirements = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    vkGetImageMemoryRequirements2(gpu.device, &query, &requirements);
    VkBindImagePlaneMemoryInfo *which = case_memory(sizeof *which);
    *which = (VkBindImagePlaneMemoryInfo){VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO, NULL, aspect};
    return (VkBindImageMemoryInfo){VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, which, image,
                                   memory_create(requirements.memoryRequirements, NULL), 0};
}

/* Its codes lie within the narrow range, where no clamp can matter. */
static VkImage any_video_image(const struct video *video)
{
    VkImage image = unbound_image_create((VkImageCreateInfo){
        .flags = video->is_disjoint ? VK_IMAGE_CREATE_DISJOINT_BIT : 0,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = video->format,
        .extent = {WIDTH, HEIGHT, 1},
        .arrayLayers = layer_count(video),
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT | COPY_USAGE,
    });
    uint32_t plane_count = video->planes[2] ? 3 : video->planes[1] ? 2 : 1;
    if (video->is_disjoint) {
        VkBindImageMemoryInfo bindings[3];
        for (uint32_t plane = 0; plane < plane_count; plane++)
            bindings[plane] = plane_binding(image, VK_IMAGE_ASPECT_PLANE_0_BIT << plane);
        CHECK(vkBindImageMemory2(gpu.device, plane_count, bindings));
    } else {
        image_bind(image);
    }
    image_change_layout(image, VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_LAYOUT_UNDEFINED);

    for (int channel = 0; channel < CHANNELS; channel++)
        for (size_t i = 0; i < COUNT_OF(codes[0]); i++)
            codes[channel][i] = (16 << (video->bits - 8)) + any_below(219 << (video->bits - 8));
    for (uint32_t plane = 0; plane < plane_count; plane++)
        upload_plane(video, image, plane);
    return image;
}

static VkSamplerYcbcrConversion conversion_for(const struct video *video)
{
    VkSamplerYcbcrConversionCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
        .format = video->format,
        .ycbcrModel = video->model,
        .ycbcrRange = video->range,
        .xChromaOffset = video->siting[0],
        .yChromaOffset = video->siting[1],
        .chromaFilter = video->chroma_filter,
    };
    if (video->swaps_chroma)
        info.components = (VkComponentMapping){.r = VK_COMPONENT_SWIZZLE_B, .b = VK_COMPONENT_SWIZZLE_R};
    VkSamplerYcbcrConversion conversion;
    CHECK(vkCreateSamplerYcbcrConversion(gpu.device, &info, NULL, &conversion));
    OWN(vkDestroySamplerYcbcrConversion, conversion);
    return conversion;
}

/* The filtered code of a channel, with edges clamped. */
static double filter_channel(const struct video *video, int channel, const float point[3])
{
    bool is_linear = (channel == LUMA ? video->luma_filter : video->chroma_filter) == VK_FILTER_LINEAR;
    double sum = 0;
    for (int corner = 0; corner < (is_linear ? 4 : 1); corner++) {
        int at[2];
        double weight = 1;
        for (int axis = 0; axis < 2; axis++) {
            double u = point[axis] * (axis ? HEIGHT : WIDTH);
            if (channel != LUMA && video->is_halved[axis])
                u = 0.5 * (video->siting[axis] == VK_CHROMA_LOCATION_COSITED_EVEN ? u + 0.5 : u);
            u -= is_linear ? 0.5 : 0;
            int step = corner >> axis & 1;
            at[axis] = MIN(MAX((int)floor(u) + step, 0), channel_size(video, channel, axis) - 1);
            weight *= is_linear ? 1 - fabs(floor(u) + step - u) : 1;
        }
        int row = (int)point[2] * channel_size(video, channel, 1) + at[1];
        sum += weight * codes[channel][row * channel_size(video, channel, 0) + at[0]];
    }
    return sum;
}

static void expected_color(const struct video *video, const float point[3], color *result)
{
    double top = (1 << video->bits) - 1;
    double step = 1 << (video->bits - 8);
    bool is_narrow = video->range == VK_SAMPLER_YCBCR_RANGE_ITU_NARROW;
    double cr = filter_channel(video, video->swaps_chroma ? CB : CR, point);
    double luma = filter_channel(video, LUMA, point);
    double cb = filter_channel(video, video->swaps_chroma ? CR : CB, point);
    *result = (color){cr / top, luma / top, cb / top, 1};
    if (video->model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY)
        return;

    luma = is_narrow ? (luma - 16 * step) / (219 * step) : luma / top;
    cr = (cr - 128 * step) / (is_narrow ? 224 * step : top);
    cb = (cb - 128 * step) / (is_narrow ? 224 * step : top);
    *result = (color){cr, luma, cb, 1};
    if (video->model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_IDENTITY)
        return;

    /* Luma is a weighted sum of red, green and blue, and each chroma is a difference from it that is scaled to 1/2. */
    static const double weights[][3] = {
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709] = {0.2126, 0.7152, 0.0722},
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601] = {0.299, 0.587, 0.114},
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020] = {0.2627, 0.678, 0.0593},
    };
    const double *weight = weights[video->model];
    double red = luma + 2 * (1 - weight[0]) * cr;
    double blue = luma + 2 * (1 - weight[2]) * cb;
    *result = (color){red, (luma - weight[0] * red - weight[2] * blue) / weight[1], blue, 1};
}

static bool can_sample(const struct video *video)
{
    VkFormatFeatureFlags2 wanted =
        VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_2_MIDPOINT_CHROMA_SAMPLES_BIT;
    if (video->siting[0] == VK_CHROMA_LOCATION_COSITED_EVEN || video->siting[1] == VK_CHROMA_LOCATION_COSITED_EVEN)
        wanted |= VK_FORMAT_FEATURE_2_COSITED_CHROMA_SAMPLES_BIT;
    if (video->chroma_filter == VK_FILTER_LINEAR)
        wanted |= VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER_BIT;
    if (video->chroma_filter != video->luma_filter)
        wanted |= VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_SEPARATE_RECONSTRUCTION_FILTER_BIT;
    if (video->is_disjoint)
        wanted |= VK_FORMAT_FEATURE_2_DISJOINT_BIT;
    return has_features(features_of(video->format).optimalTilingFeatures, wanted);
}

static void check_video(const struct video *video)
{
    VkSamplerYcbcrConversionInfo conversion = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, NULL,
                                               conversion_for(video)};
    VkSamplerCreateInfo sampling = sampler_info(video->luma_filter, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1);
    sampling.pNext = &conversion;
    VkSampler sampler = sampler_create(sampling);
    VkImageView view = view_create((VkImageViewCreateInfo){
        .pNext = &conversion,
        .image = any_video_image(video),
        .viewType = video->is_array ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D,
        .format = video->format,
        .subresourceRange.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT,
    });

    /* Odd multiples of 1/128 are never on the edge of a texel, and have exact weights. */
    float points[POINTS][4] = {0};
    for (uint32_t i = 0; i < POINTS; i++) {
        for (int axis = 0; axis < 2; axis++)
            points[i][axis] = (float)(2 * any_below(64) + 1) / 128;
        points[i][2] = (float)any_below(layer_count(video));
    }
    struct buffer results = buffer_create(sizeof points, points);
    const VkDescriptorType type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    struct set set = empty_set_create(&(struct layout_info){
        .bindings = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, NULL}, {type, 1, &sampler}, {type, 1, &sampler}},
        .binding_flags = VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT,
    });
    set_write(&set, 0, 0, storage_buffer(&results));
    set_write(&set, 1 + video->is_array, 0, image_binding(type, view, VK_NULL_HANDLE));
    run_with_set("ycbcr.comp", video->is_array, &set, POINTS / 64);

    /* Filtering may cost a step of the format, which range and model can double. */
    bool is_filtered = video->luma_filter || video->chroma_filter;
    for (uint32_t i = 0; i < POINTS; i++) {
        color expected;
        expected_color(video, points[i], &expected);
        check_texel(texel_format_of(VK_FORMAT_R32G32B32A32_SFLOAT), (uint32_t *)results.data + 4 * i, &expected,
                    is_filtered ? 3.0 / (1 << video->bits) : 1e-4, i);
    }
}

static void check_videos(const struct video *videos, size_t count)
{
    need("samplerYcbcrConversion");
    for (size_t i = 0; i < count; i++) {
        describe_round("row %zu", i);
        if (can_sample(&videos[i]))
            check_video(&videos[i]);
    }
}

#define MODEL(name, span) .model = VK_SAMPLER_YCBCR_MODEL_CONVERSION_##name, .range = VK_SAMPLER_YCBCR_RANGE_ITU_##span
#define SITING(x, y) .siting = {VK_CHROMA_LOCATION_##x, VK_CHROMA_LOCATION_##y}
#define NEAREST SITING(MIDPOINT, MIDPOINT)
#define LINEAR .luma_filter = VK_FILTER_LINEAR, .chroma_filter = VK_FILTER_LINEAR
#define NV12                                            \
    VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, 8, {"G", "BR"}, \
    {                                                   \
        true, true                                      \
    }

TEST(every_model_and_range_gives_its_colours)
{
    static const struct video videos[] = {
        {NV12, NEAREST, MODEL(RGB_IDENTITY, FULL)},
        {NV12, NEAREST, MODEL(YCBCR_IDENTITY, NARROW)},
        {NV12, NEAREST, MODEL(YCBCR_601, FULL)},
        {NV12, NEAREST, MODEL(YCBCR_709, NARROW), .swaps_chroma = true},
        {VK_FORMAT_G10X6_B10X6R10X6_2PLANE_420_UNORM_3PACK16,
         10,
         {"G", "BR"},
         {true, true},
         NEAREST,
         MODEL(YCBCR_2020, NARROW)},
        {VK_FORMAT_G16_B16_R16_3PLANE_444_UNORM, 16, {"G", "B", "R"}, NEAREST, MODEL(YCBCR_2020, FULL)},
    };
    check_videos(videos, COUNT_OF(videos));
}

TEST(chroma_is_filtered_where_it_is_sited)
{
    static const struct video videos[] = {
        {NV12, LINEAR, SITING(MIDPOINT, COSITED_EVEN), MODEL(YCBCR_709, NARROW)},
        {NV12, .chroma_filter = VK_FILTER_LINEAR, SITING(COSITED_EVEN, MIDPOINT)},
        {NV12, .luma_filter = VK_FILTER_LINEAR, NEAREST},
        {VK_FORMAT_G8_B8_R8_3PLANE_422_UNORM,
         8,
         {"G", "B", "R"},
         {true, false},
         LINEAR,
         SITING(COSITED_EVEN, COSITED_EVEN)},
    };
    check_videos(videos, COUNT_OF(videos));
}

TEST(packed_422_texels_share_their_chroma)
{
    static const struct video videos[] = {
        {VK_FORMAT_G8B8G8R8_422_UNORM, 8, {"GBGR"}, {true, false}, NEAREST, MODEL(YCBCR_601, NARROW)},
        {VK_FORMAT_B8G8R8G8_422_UNORM, 8, {"BGRG"}, {true, false}, LINEAR, SITING(COSITED_EVEN, MIDPOINT)},
        {VK_FORMAT_G12X4B12X4G12X4R12X4_422_UNORM_4PACK16,
         12,
         {"GBGR"},
         {true, false},
         LINEAR,
         SITING(MIDPOINT, MIDPOINT)},
    };
    check_videos(videos, COUNT_OF(videos));
}

TEST(planes_come_in_arrays_in_444_and_in_memory_of_their_own)
{
    need("ycbcrImageArrays");
    need("ycbcr2plane444Formats");
    static const struct video videos[] = {
        {NV12, NEAREST, MODEL(YCBCR_709, FULL), .is_array = true},
        {VK_FORMAT_G8_B8R8_2PLANE_444_UNORM, 8, {"G", "BR"}, LINEAR, SITING(MIDPOINT, MIDPOINT)},
        {VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM,
         8,
         {"G", "B", "R"},
         {true, true},
         NEAREST,
         .is_array = true,
         .is_disjoint = true},
    };
    check_videos(videos, COUNT_OF(videos));
}
