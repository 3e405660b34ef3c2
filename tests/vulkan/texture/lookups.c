/* Every type of view, every kind of lookup and every setting of a sampler, against reference_sampler.c. */
#include "descriptor/sets.h"
#include "reference_sampler.h"
#include "resource/objects.h"

#define LOOKUPS 256

/* Short names, so that a row of a table fits a line. */
#define VIEW(type) VK_IMAGE_VIEW_TYPE_##type
#define FORMAT(name) .format = VK_FORMAT_##name
#define LINEAR .filter = VK_FILTER_LINEAR
#define TRILINEAR LINEAR, .mipmap = VK_SAMPLER_MIPMAP_MODE_LINEAR
#define ADDRESS(u, v, w) \
    .address = {VK_SAMPLER_ADDRESS_MODE_##u, VK_SAMPLER_ADDRESS_MODE_##v, VK_SAMPLER_ADDRESS_MODE_##w}
#define EVERYWHERE(mode) ADDRESS(mode, mode, mode)
#define BORDER(color) EVERYWHERE(CLAMP_TO_BORDER), .border = VK_BORDER_COLOR_##color
#define COMPARE(op) .compares = true, .compare = VK_COMPARE_OP_##op
#define REDUCE(mode) .reduction = VK_SAMPLER_REDUCTION_MODE_##mode
#define SWIZZLE(r, g, b, a) \
    .swizzle = {VK_COMPONENT_SWIZZLE_##r, VK_COMPONENT_SWIZZLE_##g, VK_COMPONENT_SWIZZLE_##b, VK_COMPONENT_SWIZZLE_##a}

static bool is_array(const struct sampling *sampling)
{
    return sampling->type >= VK_IMAGE_VIEW_TYPE_1D_ARRAY;
}

static struct texture any_texture(const struct sampling *sampling)
{
    uint32_t axes = sampling->views_a_slice ? 3 : axis_count(sampling);
    struct texture texture = {
        .format = texel_format_of(sampling->format ? sampling->format : VK_FORMAT_R8G8B8A8_UNORM),
        .extent = is_cube(sampling) ? (VkExtent3D){16, 16, 1} : (VkExtent3D){13, axes > 1 ? 8 : 1, axes > 2 ? 6 : 1},
        .levels = sampling->unnormalized || sampling->views_a_slice ? 1 : 3,
        .layers = (is_array(sampling) ? 3 : 1) * (is_cube(sampling) ? 6 : 1) + (axes < 3 ? sampling->base_layer : 0),
    };
    return texture;
}

/* Fills the texture with random texels, and returns a view of an image that has the same. */
static VkImageView upload(const struct sampling *sampling, struct texture *texture)
{
    const struct texel_format *format = texture->format;
    VkImageAspectFlags aspect = format->uses & DEPTH     ? VK_IMAGE_ASPECT_DEPTH_BIT
                                : format->uses & STENCIL ? VK_IMAGE_ASPECT_STENCIL_BIT
                                                         : VK_IMAGE_ASPECT_COLOR_BIT;
    VkImageCreateInfo info = {
        .flags = (is_cube(sampling) ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0) |
                 (sampling->views_a_slice ? VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT : 0),
        .imageType = sampling->views_a_slice ? VK_IMAGE_TYPE_3D : axis_count(sampling) - 1,
        .format = format->format,
        .extent = texture->extent,
        .mipLevels = texture->levels,
        .arrayLayers = texture->layers,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT | COPY_USAGE,
    };
    VkImage image = general_image_create(info, aspect);
    for (uint32_t level = 0; level < texture->levels; level++) {
        VkExtent3D extent = {level_size(texture, level, 0), level_size(texture, level, 1),
                             level_size(texture, level, 2)};
        size_t count = extent.width * extent.height * extent.depth * texture->layers;
        texture->texels[level] = case_memory(count * format->bytes);
        fill_with_any_texels(format, texture->texels[level], count);
        image_upload(image, (VkImageSubresourceLayers){aspect, level, 0, texture->layers}, extent,
                     texture->texels[level], count * format->bytes);
    }

    VkImageViewMinLodCreateInfoEXT min_lod = {VK_STRUCTURE_TYPE_IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT, NULL,
                                              sampling->view_min_lod};
    return view_create((VkImageViewCreateInfo){
        .pNext = sampling->view_min_lod ? &min_lod : NULL,
        .image = image,
        .viewType = sampling->type,
        .format = format->format,
        .components = sampling->swizzle,
        .subresourceRange = {aspect, sampling->base_level, 0, sampling->base_layer, sampling->views_a_slice},
    });
}

static VkSampler sampler_for(const struct sampling *sampling, const struct texel_format *format)
{
    VkSamplerReductionModeCreateInfo reduction = {VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, NULL,
                                                  sampling->reduction};
    VkSamplerBorderColorComponentMappingCreateInfoEXT mapping = {
        VK_STRUCTURE_TYPE_SAMPLER_BORDER_COLOR_COMPONENT_MAPPING_CREATE_INFO_EXT, &reduction, sampling->swizzle,
        format->numeric == SRGB};

    /* A row that names no format leaves that of the border undefined too. */
    VkSamplerCustomBorderColorCreateInfoEXT custom = {.sType =
                                                          VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT,
                                                      .pNext = &mapping,
                                                      .format = sampling->format};
    for (int c = 0; c < 4; c++) {
        if (is_integer(format))
            custom.customBorderColor.int32[c] = custom_integer_border[c];
        else
            custom.customBorderColor.float32[c] = custom_float_border[c];
    }
    return sampler_create((VkSamplerCreateInfo){
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .pNext = sampling->border ? (void *)&custom : &reduction,
        .flags = sampling->non_seamless ? VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT : 0,
        .magFilter = sampling->filter ^ sampling->magnifies_otherwise,
        .minFilter = sampling->filter,
        .mipmapMode = sampling->mipmap,
        .addressModeU = sampling->address[0],
        .addressModeV = sampling->address[1],
        .addressModeW = sampling->address[2],
        .mipLodBias = sampling->bias,
        .compareEnable = sampling->compares,
        .compareOp = sampling->compare,
        .maxLod = sampling->unnormalized ? 0 : VK_LOD_CLAMP_NONE,
        .borderColor = sampling->border,
        .unnormalizedCoordinates = sampling->unnormalized,
    });
}

/*
 * An odd multiple of 1/128. In a level of fewer than 64 texels it is never on a texel's edge or centre, and its weights
 * are exact with 8 bits of precision, so the spec leaves no choice.
 */
static float any_coordinate(float low, float high)
{
    return low + (float)(2 * any_below((uint32_t)((high - low) * 64)) + 1) / 128;
}

/* Only one coordinate comes near an edge, since what lies past a corner is not defined exactly. */
static uint32_t aim_at_cube(struct lookup *lookup)
{
    uint32_t face = any_below(6);
    float st[] = {any_coordinate(0, 1), any_coordinate(0.25F, 0.75F)};
    bool swaps = any_below(2);
    double direction[3];
    cube_direction(face, st[swaps], st[!swaps], direction);
    for (int axis = 0; axis < 3; axis++)
        lookup->position[axis] = (float)direction[axis];
    return face;
}

/* The longer gradient is a power of two along one axis, where every approximation that the spec allows is exact. */
static void choose_gradients(const struct sampling *sampling, const struct texture *texture, uint32_t face,
                             struct lookup *lookup)
{
    uint32_t axis = is_cube(sampling) ? (face / 2 + 1 + any_below(2)) % 3 : any_below(axis_count(sampling));
    float size = (float)level_size(texture, sampling->base_level, is_cube(sampling) ? 0 : axis);
    float longer = ldexpf(is_cube(sampling) ? 2 : 1, (int)any_below(5) - 1) / size;
    bool is_along_x = any_below(2);
    lookup->dx[axis] = is_along_x ? longer : -longer / 4;
    lookup->dy[axis] = is_along_x ? longer / 2 : -longer;
}

static struct lookup any_lookup(const struct sampling *sampling, const struct texture *texture)
{
    struct lookup lookup = {
        .layer = is_array(sampling) ? (float)any_below(9) / 2 - 0.75F : 0,
        .lod = sampling->unnormalized ? 0 : (float)any_below(14) / 4 - 0.625F,
        .min_lod = (float)any_below(8) / 4 + 0.125F,
        .offset = {(int32_t)any_below(16) - 8, (int32_t)any_below(16) - 8},
        .reference = any_between(-0.1F, 1.1F),
        .q = ldexpf(1, (int)any_below(4) - 2),
    };
    uint32_t operation = sampling->operation;
    bool is_whole = operation == FETCH || operation == FETCH_OFFSET || operation == QUERY_SIZE;
    if (is_whole) {
        lookup.lod = (float)any_below(texture->levels - sampling->base_level);
        lookup.layer = floorf(lookup.layer);
    }
    for (uint32_t axis = 0; axis < 3; axis++) {
        float size = (float)level_size(texture, sampling->base_level + (is_whole ? (uint32_t)lookup.lod : 0), axis);
        float coordinate = any_below(2) ? any_coordinate(0, 1) : any_coordinate(-1.5F, 2.5F);
        lookup.position[axis] = is_whole ? floorf(coordinate * size) : coordinate * (sampling->unnormalized ? size : 1);
    }
    choose_gradients(sampling, texture, is_cube(sampling) ? aim_at_cube(&lookup) : 0, &lookup);
    return lookup;
}

static uint32_t sampler_type(const struct sampling *sampling, const struct texel_format *format)
{
    if (sampling->compares)
        return is_cube(sampling)    ? SAMPLER_CUBE_SHADOW
               : is_array(sampling) ? SAMPLER_2D_ARRAY_SHADOW
                                    : SAMPLER_2D_SHADOW;
    return format->numeric == UINT ? SAMPLER_2D_UINT : format->numeric == SINT ? SAMPLER_2D_SINT : sampling->type;
}

static void check_sampling(const struct sampling *sampling)
{
    struct texture texture = any_texture(sampling);
    VkFormatFeatureFlags2 wanted = VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT;
    if (sampling->reduction)
        wanted |= VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT;
    if (sampling->filter)
        wanted |= VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT;
    if (!has_features(features_of(texture.format->format).optimalTilingFeatures, wanted))
        return;

    VkImageView view = upload(sampling, &texture);
    struct buffer lookup_buffer = buffer_create(LOOKUPS * sizeof(struct lookup), NULL);
    struct buffer results = zero_words(4 * LOOKUPS);
    struct lookup *lookups = lookup_buffer.data;
    for (uint32_t i = 0; i < LOOKUPS; i++)
        lookups[i] = any_lookup(sampling, &texture);

    struct layout_info layout = {.binding_flags = VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT};
    for (uint32_t i = 0; i < FIRST_SAMPLER_BINDING + SAMPLER_TYPES; i++) {
        layout.bindings[i].type =
            i < FIRST_SAMPLER_BINDING ? VK_DESCRIPTOR_TYPE_STORAGE_BUFFER : VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
        layout.bindings[i].count = 1;
    }
    uint32_t type = sampler_type(sampling, texture.format);
    struct set set = empty_set_create(&layout);
    set_write(&set, 0, 0, storage_buffer(&lookup_buffer));
    set_write(&set, 1, 0, storage_buffer(&results));
    set_write(&set, FIRST_SAMPLER_BINDING + type, 0,
              image_binding(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, view, sampler_for(sampling, texture.format)));
    run_with_set("lookups.comp", VARIANT_OF(type, sampling->operation), &set, LOOKUPS / 64);

    bool is_filtered = sampling->filter || sampling->mipmap || sampling->magnifies_otherwise;
    double tolerance = is_filtered || sampling->border == VK_BORDER_COLOR_FLOAT_CUSTOM_EXT
                           ? 2 * LSB
                           : decoding_tolerance(texture.format);
    for (uint32_t i = 0; i < LOOKUPS; i++) {
        color expected;
        expected_lookup(sampling, &texture, &lookups[i], &expected);
        check_texel(texture.format, (uint32_t *)results.data + 4 * i, &expected, tolerance, i);
    }
}

static void check_rows(const struct sampling *rows, size_t count)
{
    need("descriptorBindingPartiallyBound");
    need("shaderResourceMinLod");
    for (size_t i = 0; i < count; i++) {
        describe_round("row %zu", i);
        check_sampling(&rows[i]);
    }
}

#define CHECK_ROWS(...) check_rows((struct sampling[]){__VA_ARGS__}, COUNT_OF(((struct sampling[]){__VA_ARGS__})))
#define ROW(view, what, ...) {.type = VIEW(view), .operation = what, __VA_ARGS__}

TEST(every_format_is_decoded_and_filtered)
{
    for (const struct texel_format *format = texel_formats; format->format; format++) {
        describe_round("format %u", format->format);
        check_sampling(&(struct sampling)ROW(2D, AT_LOD, .format = format->format, .filter = !is_integer(format)));
    }
}

TEST(volumes_are_filtered_along_three_axes)
{
    need("samplerMirrorClampToEdge");
    CHECK_ROWS(ROW(3D, AT_LOD, ADDRESS(MIRRORED_REPEAT, CLAMP_TO_EDGE, REPEAT)),
               ROW(3D, AT_LOD, TRILINEAR, ADDRESS(REPEAT, MIRROR_CLAMP_TO_EDGE, CLAMP_TO_EDGE)),
               ROW(3D, AT_LOD_OFFSET, LINEAR, FORMAT(R16G16B16A16_SFLOAT), BORDER(FLOAT_OPAQUE_WHITE)),
               ROW(3D, BY_GRADIENTS, TRILINEAR, EVERYWHERE(MIRRORED_REPEAT), .bias = 0.25F));
}

TEST(lines_and_arrays_round_and_clamp_their_layers)
{
    CHECK_ROWS(ROW(1D, AT_LOD, TRILINEAR, EVERYWHERE(MIRROR_CLAMP_TO_EDGE)),
               ROW(1D_ARRAY, BY_GRADIENTS, LINEAR, EVERYWHERE(CLAMP_TO_EDGE), .base_layer = 1),
               ROW(2D_ARRAY, AT_LOD, TRILINEAR, .base_level = 1, .base_layer = 2),
               ROW(2D_ARRAY, AT_LOD, EVERYWHERE(MIRROR_CLAMP_TO_EDGE), .magnifies_otherwise = true));
}

TEST(cubes_and_their_arrays_are_filtered_across_faces)
{
    need("imageCubeArray");
    CHECK_ROWS(ROW(CUBE, BY_GRADIENTS, LINEAR, FORMAT(R16G16B16A16_SFLOAT)), ROW(CUBE_ARRAY, AT_LOD, .base_layer = 6),
               ROW(CUBE_ARRAY, AT_LOD, TRILINEAR));
}

TEST(a_cube_with_seams_wraps_within_each_face)
{
    need("nonSeamlessCubeMap");
    CHECK_ROWS(ROW(CUBE, AT_LOD, LINEAR, .non_seamless = true),
               ROW(CUBE_ARRAY, GATHER, BORDER(FLOAT_OPAQUE_WHITE), .non_seamless = true));
}

TEST(offsets_projections_and_unnormalized_coordinates_move_the_footprint)
{
    CHECK_ROWS(ROW(2D, AT_LOD_OFFSET, TRILINEAR),
               ROW(2D, AT_LOD_OFFSET, ADDRESS(MIRRORED_REPEAT, CLAMP_TO_EDGE, REPEAT)),
               ROW(1D_ARRAY, AT_LOD_OFFSET, LINEAR, EVERYWHERE(MIRRORED_REPEAT)), ROW(1D, PROJECTED, LINEAR),
               ROW(2D, PROJECTED, LINEAR, .magnifies_otherwise = true),
               ROW(2D, AT_LOD, LINEAR, ADDRESS(CLAMP_TO_EDGE, CLAMP_TO_BORDER, REPEAT), .unnormalized = true));
}

TEST(gathers_take_one_component_of_four_texels)
{
    need("shaderImageGatherExtended");
    CHECK_ROWS(ROW(2D, GATHER, .base_level = 1), ROW(2D, GATHER, FORMAT(B8G8R8A8_SRGB), SWIZZLE(R, A, B, G)),
               ROW(2D, GATHER, FORMAT(R8G8B8A8_UINT), EVERYWHERE(MIRRORED_REPEAT)),
               ROW(2D, GATHER_OFFSET, FORMAT(R32G32B32A32_SFLOAT), BORDER(FLOAT_OPAQUE_WHITE)),
               ROW(2D, GATHER_OFFSET, SWIZZLE(R, G, ONE, A)), ROW(2D_ARRAY, GATHER_OFFSETS, EVERYWHERE(CLAMP_TO_EDGE)),
               ROW(CUBE_ARRAY, GATHER, LINEAR));
}

TEST(depths_are_compared_before_they_are_filtered_or_gathered)
{
    for (VkCompareOp op = VK_COMPARE_OP_NEVER; op <= VK_COMPARE_OP_ALWAYS; op++) {
        /* The border equals a reference that is clamped to 1, which tells the strict comparisons from the others. */
        describe_round("comparison %u", op);
        check_sampling(&(struct sampling)ROW(2D, AT_LOD, FORMAT(D16_UNORM), BORDER(FLOAT_OPAQUE_WHITE),
                                             .compares = true, .compare = op));
    }
    CHECK_ROWS(ROW(2D, AT_LOD, FORMAT(D32_SFLOAT), TRILINEAR, COMPARE(LESS), EVERYWHERE(CLAMP_TO_EDGE)),
               ROW(2D, PROJECTED, FORMAT(X8_D24_UNORM_PACK32), LINEAR, COMPARE(GREATER)),
               ROW(2D_ARRAY, BY_GRADIENTS, FORMAT(D16_UNORM), LINEAR, COMPARE(LESS_OR_EQUAL)),
               ROW(CUBE, BY_GRADIENTS, FORMAT(D32_SFLOAT), LINEAR, COMPARE(GREATER_OR_EQUAL)),
               ROW(2D, GATHER, FORMAT(D32_SFLOAT), COMPARE(LESS)),
               ROW(2D, GATHER_OFFSETS, FORMAT(D16_UNORM), COMPARE(GREATER)),
               ROW(2D_ARRAY, GATHER_OFFSET, FORMAT(D32_SFLOAT), COMPARE(LESS), BORDER(FLOAT_OPAQUE_WHITE)),
               ROW(CUBE, GATHER, FORMAT(D16_UNORM), COMPARE(LESS)));
}

TEST(minimum_and_maximum_replace_the_weighted_average)
{
    need("samplerFilterMinmax");
    CHECK_ROWS(ROW(2D, AT_LOD, FORMAT(D32_SFLOAT), LINEAR, REDUCE(MIN), EVERYWHERE(CLAMP_TO_EDGE)),
               ROW(2D, AT_LOD, FORMAT(R8_UNORM), TRILINEAR, REDUCE(MAX), SWIZZLE(ZERO, R, R, ONE)),
               ROW(3D, AT_LOD, FORMAT(R16_SFLOAT), LINEAR, REDUCE(MAX)),
               ROW(CUBE, AT_LOD, FORMAT(R16_SFLOAT), LINEAR, REDUCE(MIN)));
}

TEST(borders_are_custom_and_follow_the_format_and_the_swizzle)
{
    need("customBorderColorWithoutFormat");
    need("borderColorSwizzle");
    CHECK_ROWS(ROW(2D, AT_LOD, LINEAR, BORDER(FLOAT_CUSTOM_EXT)),
               ROW(2D, AT_LOD, BORDER(FLOAT_CUSTOM_EXT), FORMAT(R32G32_SFLOAT), SWIZZLE(A, B, G, R)),
               ROW(2D, AT_LOD, BORDER(INT_CUSTOM_EXT), FORMAT(R16G16B16A16_SINT), SWIZZLE(G, ONE, A, ZERO)),
               ROW(2D, AT_LOD, BORDER(INT_OPAQUE_WHITE), FORMAT(R32_UINT)),
               ROW(2D, AT_LOD, BORDER(FLOAT_OPAQUE_BLACK), FORMAT(R4G4B4A4_UNORM_PACK16), SWIZZLE(A, R, G, B)));
}

TEST(the_shader_and_the_view_set_a_least_level_of_detail)
{
    need("minLod");
    CHECK_ROWS(ROW(2D, BY_GRADIENTS_CLAMPED, TRILINEAR), ROW(2D, AT_LOD, TRILINEAR, .view_min_lod = 1),
               ROW(2D, AT_LOD, .base_level = 1, .view_min_lod = 2));
}

TEST(fetches_find_their_texel_or_zeros)
{
    need("robustImageAccess2");
    CHECK_ROWS(ROW(1D_ARRAY, FETCH, FORMAT(R8G8_SNORM)), ROW(2D, FETCH_OFFSET, SWIZZLE(B, G, R, A)),
               ROW(2D_ARRAY, FETCH, .base_level = 1, .base_layer = 1), ROW(3D, FETCH, FORMAT(R32G32B32A32_SFLOAT)));
}

TEST(queries_give_the_sizes_layers_and_levels_of_the_view)
{
    CHECK_ROWS(ROW(1D_ARRAY, QUERY_SIZE, .base_layer = 2), ROW(2D, QUERY_SIZE, .base_level = 1),
               ROW(3D, QUERY_SIZE, LINEAR), ROW(CUBE_ARRAY, QUERY_SIZE, .base_layer = 6));
}

TEST(a_slice_of_a_volume_is_sampled_as_a_plane)
{
    need("sampler2DViewOf3D");
    CHECK_ROWS(ROW(2D, AT_LOD, LINEAR, .views_a_slice = true, .base_layer = 4));
}
