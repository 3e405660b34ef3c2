/* Creates image views, and works out the descriptors through which shaders reach them. */
#include "icd/resource/image_view.h"

#include "icd/device/device.h"
#include "icd/resource/compressed.h"
#include "icd/resource/ycbcr_conversion.h"

#define DEPTH_AND_STENCIL (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)

uint32_t image_view_swizzle(VkComponentMapping mapping)
{
    const VkComponentSwizzle sources[] = {mapping.r, mapping.g, mapping.b, mapping.a};
    uint32_t swizzle = 0;
    for (uint32_t i = 0; i < ARRAY_SIZE(sources); i++) {
        uint32_t source = i;
        if (sources[i] == VK_COMPONENT_SWIZZLE_ZERO)
            source = SWIZZLE_ZERO;
        else if (sources[i] == VK_COMPONENT_SWIZZLE_ONE)
            source = SWIZZLE_ONE;
        else if (sources[i] >= VK_COMPONENT_SWIZZLE_R && sources[i] <= VK_COMPONENT_SWIZZLE_A)
            source = sources[i] - VK_COMPONENT_SWIZZLE_R;
        swizzle |= source << i * SWIZZLE_BITS;
    }
    return swizzle;
}

/* Whether this is a block-texel view: each block of a compressed image is one texel of the view. */
static bool is_block_texel_view(const struct image_view *view)
{
    return view->image->layout.format->encoding == ENCODING_COMPRESSED && view->format->encoding != ENCODING_COMPRESSED;
}

static struct surface plane_surface(const struct image_view *view, unsigned plane, const struct format *format)
{
    const struct image *image = view->image;
    struct surface surface = image_surface(&image->layout, plane, image->planes[plane], view->level, view->first_slice);
    if (is_block_texel_view(view)) {
        surface.width = (uint32_t)divide_up(surface.width, surface.format->block_width);
        surface.height = (uint32_t)divide_up(surface.height, surface.format->block_height);
    }
    surface.format = format;
    surface.slices = view->slices;
    return surface;
}

struct surface image_view_surface(const struct image_view *view, VkImageAspectFlags aspect)
{
    const struct format *image_format = view->image->layout.format;
    if (image_format->aspects & DEPTH_AND_STENCIL)
        return plane_surface(view, format_plane_of_aspect(image_format, aspect),
                             format_of_aspect(image_format, aspect));
    return plane_surface(view, format_plane_of_aspect(image_format, view->aspects), view->format);
}

/* Describes the view's first level in one plane, with the identity swizzle. */
static struct image_descriptor describe_plane(const struct image_view *view, unsigned plane,
                                              const struct format *format)
{
    struct surface surface = plane_surface(view, plane, format);
    struct image_descriptor descriptor = {
        .texels = surface.texels,
        .levels = &view->image->layout.planes[plane].table.offsets[view->level],
        .width = surface.width,
        .height = surface.height,
        .slices = surface.slices,
        .row_pitch = surface.row_pitch,
        .slice_pitch = (uint32_t)surface.slice_pitch,
        .sample_pitch = (uint32_t)surface.sample_pitch,
        .first_slice = view->first_slice,
        .level_count = 1,
        .samples = surface.samples,
    };
    descriptor.key.format = format_id_of(format);
    descriptor.key.swizzle = SWIZZLE_IDENTITY;
    struct tiling block = view->image->layout.planes[plane].sparse_block;
    descriptor.key.sparse = surface_is_tiled(&surface);
    descriptor.key.tiling = block.x_shift | block.y_shift << KEY_SHIFT_BITS | block.z_shift << 2 * KEY_SHIFT_BITS;
    return descriptor;
}

static unsigned channel_count(const struct format *format)
{
    unsigned count = 0;
    for (size_t i = 0; i < ARRAY_SIZE(format->channels); i++)
        count += format->channels[i].bits != 0;
    return count;
}

void image_view_describe_planes(struct image *image)
{
    const struct format *format = image->layout.format;
    struct image_view whole = {.image = image, .format = format, .slices = image->layer_count};
    for (unsigned plane = 0; format->encoding == ENCODING_PLANAR && plane < format->plane_count; plane++)
        if (image->planes[plane])
            image->plane_descriptors[plane] = describe_plane(&whole, plane, format_get(format->planes[plane].format));
}

/* Sampling code sees the decoded copy's format and layout, whether or not any of its levels is decoded. */
static struct image_descriptor describe_compressed(const struct image_view *view, const struct format *reading)
{
    struct decoded_copy *copy = compressed_copy_for(view->image, reading);
    const struct format *decoded = format_get(reading->decoded);
    const struct level_layout *level = &copy->layout.levels[view->level];
    struct image_descriptor descriptor = describe_plane(view, 0, decoded);
    descriptor.compressed = copy;
    descriptor.levels = &copy->layout.table.offsets[view->level];
    descriptor.row_pitch = level->row_pitch;
    descriptor.slice_pitch = (uint32_t)level->slice_pitch;
    descriptor.decoded_offset = (uint32_t)(level->offset + view->first_slice * level->slice_pitch);
    descriptor.first_level = view->level;
    descriptor.key.compression = copy->is_allowed ? COMPRESSION_WITH_COPY : COMPRESSION_BLOCKS_ONLY;
    descriptor.key.channels = channel_count(reading) < channel_count(decoded) ? channel_count(reading) : 0;
    return descriptor;
}

/* Picks the plane that shaders read through the view, and describes its first level. */
static struct image_descriptor describe_first_level(const struct image_view *view, const struct format *reading)
{
    const struct image_layout *layout = &view->image->layout;
    const struct format *format = view->format;
    if (layout->format->aspects & DEPTH_AND_STENCIL) {
        /* A descriptor holds one aspect. A view of both can only be an attachment, so the lowest bit will do. */
        VkImageAspectFlags aspect = view->aspects & -view->aspects;
        return describe_plane(view, format_plane_of_aspect(layout->format, aspect),
                              format_of_aspect(layout->format, aspect));
    }
    if (format->encoding == ENCODING_COMPRESSED)
        return describe_compressed(view, reading);
    if (format->encoding == ENCODING_PLANAR) {
        struct image_descriptor descriptor = describe_plane(view, 0, format);
        descriptor.planes = view->image->plane_descriptors;
        return descriptor;
    }
    return describe_plane(view, format_plane_of_aspect(layout->format, view->aspects), format);
}

/* Adds what only sampled images have: the other mip levels, the swizzle, a minimum LOD and a YCbCr conversion. */
static void add_sampling_state(struct image_descriptor *sampled, const struct image *image,
                               const VkImageViewCreateInfo *info)
{
    sampled->level_count = image_level_count(image, &info->subresourceRange);
    sampled->key.has_mips = sampled->level_count > 1;
    sampled->key.skips_slices = sampled->key.has_mips && sampled->first_slice;
    sampled->key.power_of_two = is_power_of_two(sampled->width) && is_power_of_two(sampled->height) &&
                                (info->viewType != VK_IMAGE_VIEW_TYPE_3D || is_power_of_two(sampled->slices));
    sampled->key.swizzle = image_view_swizzle(info->components);

    const VkImageViewMinLodCreateInfoEXT *min_lod = FIND_IN_CHAIN(info, VkImageViewMinLodCreateInfoEXT);
    if (min_lod && min_lod->minLod > (float)info->subresourceRange.baseMipLevel) {
        sampled->min_lod = min_lod->minLod - (float)info->subresourceRange.baseMipLevel;
        sampled->key.has_min_lod = true;
    }

    const VkSamplerYcbcrConversionInfo *ycbcr = FIND_IN_CHAIN(info, VkSamplerYcbcrConversionInfo);
    if (ycbcr && ycbcr->conversion) {
        /* The conversion's key brings its own swizzle, which replaces the view's. */
        sampled->key.swizzle = 0;
        sampled->key.bits |= ycbcr_conversion_from_handle(ycbcr->conversion)->key.bits;
    }
}

/* VK_EXT_image_sliced_view_of_3d narrows a 3D view to some depth slices, for storage descriptors only. */
static void apply_slice_range(struct image_view *view, const VkImageViewSlicedCreateInfoEXT *sliced)
{
    struct image_descriptor *storage = &view->storage;
    assert(storage->slices > 0);
    uint32_t skipped = MIN(sliced->sliceOffset, storage->slices - 1);
    storage->texels += (size_t)(skipped >> view->image->layout.planes[0].sparse_block.z_shift) * storage->slice_pitch;
    storage->first_slice += skipped;
    storage->slices = MIN(sliced->sliceCount, storage->slices - skipped);
}

static void fill_view(struct image_view *view, const VkImageViewCreateInfo *info, const struct format *reading)
{
    const struct image *image = image_from_handle(info->image);
    const VkImageSubresourceRange *range = &info->subresourceRange;
    const VkImageViewUsageCreateInfo *usage = FIND_IN_CHAIN(info, VkImageViewUsageCreateInfo);
    const struct level_layout *level = &image->layout.planes[0].levels[range->baseMipLevel];
    assert(range->baseMipLevel < image->layout.level_count && range->baseArrayLayer < level->slices);
    view->image = image;
    view->format = format_get(info->format);
    view->aspects = range->aspectMask;
    view->usage = usage ? usage->usage : image->usage;
    view->level = range->baseMipLevel;

    /* In a 2D view of a 3D image, the layers are depth slices. */
    view->first_slice = range->baseArrayLayer;
    view->slices = level->slices - range->baseArrayLayer;
    if (info->viewType != VK_IMAGE_VIEW_TYPE_3D)
        view->slices = MIN(view->slices, range->layerCount);

    view->sampled = view->storage = describe_first_level(view, reading);

    add_sampling_state(&view->sampled, image, info);

    const VkImageViewSlicedCreateInfoEXT *sliced = FIND_IN_CHAIN(info, VkImageViewSlicedCreateInfoEXT);
    if (view->storage.key.compression)
        view->storage = (struct image_descriptor){0};
    else if (sliced)
        apply_slice_range(view, sliced);
}

/* Whether the view's texels can be read from the image's memory without reaching past its rows. */
static bool format_fits_image(const struct format *view, const struct image *owner, VkImageAspectFlags aspects)
{
    const struct format *image = owner->layout.format;
    if (image->aspects & DEPTH_AND_STENCIL)
        return true;
    unsigned plane = format_plane_of_aspect(image, aspects);
    if (view->encoding == ENCODING_PLANAR)
        return image->encoding == ENCODING_PLANAR;
    if (plane >= image->plane_count ||
        (view->encoding == ENCODING_COMPRESSED && image->encoding != ENCODING_COMPRESSED))
        return false;
    if (view->encoding == ENCODING_COMPRESSED)
        return format_get(view->decoded)->block_bytes <= compressed_copy_for(owner, view)->layout.format->block_bytes;
    return view->block_bytes <= format_get(image->planes[plane].format)->block_bytes;
}

VkResult image_view_init(struct image_view *view, const VkImageViewCreateInfo *info)
{
    const struct image_layout *layout = &image_from_handle(info->image)->layout;
    const VkImageSubresourceRange *range = &info->subresourceRange;
    if (!format_get(info->format)->aspects)
        return REFUSE(VK_ERROR_UNKNOWN, "an image view cannot have format %d", info->format);
    if (range->baseMipLevel >= layout->level_count ||
        range->baseArrayLayer >= layout->planes[0].levels[range->baseMipLevel].slices)
        return REFUSE(VK_ERROR_UNKNOWN, "a view's image has no level %u with a layer %u", range->baseMipLevel,
                      range->baseArrayLayer);
    const struct format *reading = format_get(info->format);
    const VkImageViewASTCDecodeModeEXT *astc = FIND_IN_CHAIN(info, VkImageViewASTCDecodeModeEXT);
    if (astc && !(reading = format_with_decode_mode(reading, astc->decodeMode)))
        return REFUSE(VK_ERROR_UNKNOWN, "format %d is no ASTC decode mode", astc->decodeMode);
    if (!format_fits_image(reading, image_from_handle(info->image), range->aspectMask))
        return REFUSE(VK_ERROR_UNKNOWN, "an image of %s cannot be viewed as %s", layout->format->name, reading->name);
    fill_view(view, info, reading);
    if (!image_is_bound(view->image)) {
        log_line("a view's image has no memory bound, so shaders see a null descriptor");
        view->sampled = view->storage = (struct image_descriptor){0};
    }
    return VK_SUCCESS;
}

VkResult tuff_CreateImageView(VkDevice device, const VkImageViewCreateInfo *info,
                              const VkAllocationCallbacks *allocator, VkImageView *handle)
{
    struct image_view *view = object_create(device_from_handle(device), allocator, sizeof *view);
    VkResult result = view ? image_view_init(view, info) : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result == VK_SUCCESS)
        *handle = image_view_to_handle(view);
    else
        object_destroy(device_from_handle(device), allocator, view);
    return result;
}

void tuff_DestroyImageView(VkDevice device, VkImageView view, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, image_view_from_handle(view));
}
