/* Records the beginning and the end of a dynamic rendering, and turns its image views into surfaces. */
#include "icd/pass/rendering.h"

#include "icd/command/clear.h"
#include "icd/command/command_buffer.h"
#include "icd/command/misuse.h"
#include "icd/debug/poison.h"
#include "icd/pass/render_pass.h"
#include "icd/pipeline/state_values.h"
#include "icd/resource/image_view.h"
#include "image/texel.h"
#include "util/options.h"

format_id rendering_format_id(unsigned attachment, VkFormat vk_format)
{
    const struct format *format = format_get(vk_format);
    VkImageAspectFlags aspect = attachment_aspect(attachment);
    return format->aspects & aspect ? format_id_of(format_of_aspect(format, aspect)) : 0;
}

struct render_targets rendering_targets(uint32_t view_mask, const VkFormat *colors, uint32_t color_count,
                                        VkFormat depth, VkFormat stencil)
{
    struct render_targets targets = {.view_mask = view_mask};
    for (unsigned i = 0; colors && i < MIN(color_count, MAX_COLOR_ATTACHMENTS); i++)
        targets.formats[i] = rendering_format_id(i, colors[i]);
    targets.formats[DEPTH_ATTACHMENT] = rendering_format_id(DEPTH_ATTACHMENT, depth);
    targets.formats[STENCIL_ATTACHMENT] = rendering_format_id(STENCIL_ATTACHMENT, stencil);
    return targets;
}

static bool view_has(const struct image_view *view, VkImageAspectFlags aspect)
{
    return view && (view->image->layout.format->aspects & aspect);
}

void rendering_clear_ahead(struct command_buffer *commands, const struct rendering_setup *setup,
                           const struct image_view *view, VkImageAspectFlags aspects, uint32_t views,
                           const VkClearValue *value)
{
    VkRect2D area = setup->area;
    if (!image_is_bound(view->image))
        return;
    for_each_bit(bit, aspects & view->image->layout.format->aspects) {
        for_each_bit(layer, setup->view_mask ? views : 1) {
            struct box box = {{area.offset.x, area.offset.y, (int32_t)layer},
                              {area.extent.width, area.extent.height, setup->view_mask ? 1 : setup->layers}};
            clear_record(commands, image_view_surface(view, 1U << bit), box, clear_value_of_aspect(value, 1U << bit));
        }
    }
}

/* Returns the smallest range of addresses that holds all planes of an image. */
static struct memory_range memory_of(const struct image *image)
{
    struct memory_range range = {image->planes[0], image->planes[0]};
    for (unsigned plane = 0; plane < image->layout.plane_count; plane++) {
        range.start = MIN(range.start, image->planes[plane]);
        range.end = MAX(range.end, image->planes[plane] + image->layout.planes[plane].size);
    }
    return range;
}

static struct attachment make_attachment(const struct rendering_setup *setup, unsigned index)
{
    const struct attachment_use *use = &setup->attachments[index];
    VkImageAspectFlags aspect = attachment_aspect(index);
    struct attachment attachment = {.surface = image_view_surface(use->view, aspect),
                                    .load = use->load,
                                    .store = use->store,
                                    .memory = memory_of(use->view->image)};
    attachment.samples = attachment.surface.samples == 1 ? MAX(setup->samples, 1) : attachment.surface.samples;

    if (use->load == VK_ATTACHMENT_LOAD_OP_CLEAR) {
        VkClearColorValue value = clear_value_of_aspect(&use->clear_value, aspect);
        texel_pack_clear(attachment.surface.format, &value, attachment.clear_texel);

        attachment.is_exposed = use->read_by_shaders;
    }

    /*
     * A later part of the render pass instance needs the contents, so they are stored. That writes whole tiles, so with
     * LOAD_OP_NONE they must be loaded as well, or texels that no draw touched would be overwritten.
     */
    if (use->used_later) {
        attachment.store = VK_ATTACHMENT_STORE_OP_STORE;
        if (attachment.load == VK_ATTACHMENT_LOAD_OP_NONE)
            attachment.load = VK_ATTACHMENT_LOAD_OP_LOAD;
    }

    if (attachment_is_expanded(&attachment)) {
        attachment.resolve_mode = use->resolve_mode ? use->resolve_mode : VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
        attachment.resolve = attachment.surface;
        attachment.resolve_raw = use->resolve_raw;
    } else if (use->resolve_mode && view_has(use->resolve_view, aspect) && !use->is_suspended) {
        attachment.resolve_mode = use->resolve_mode;
        attachment.resolve_memory = memory_of(use->resolve_view->image);
        attachment.resolve = image_view_surface(use->resolve_view, aspect);
        attachment.resolve.format = attachment.surface.format;
        attachment.resolve_raw = use->resolve_raw;
    }
    return attachment;
}

/* Whether a surface has all the pixels and layers that the pass renders to. An unused one passes. */
static bool covers_render_area(const struct surface *surface, const struct pass *pass)
{
    VkRect2D area = pass->area;
    uint32_t layers = pass->view_mask ? 32 - (uint32_t)__builtin_clz(pass->view_mask) : pass->layers;
    return !surface->texels || (area.offset.x >= 0 && area.offset.y >= 0 && layers <= surface->slices &&
                                (uint64_t)area.offset.x + area.extent.width <= surface->width &&
                                (uint64_t)area.offset.y + area.extent.height <= surface->height);
}

/* Returns why a pass cannot use an attachment, or NULL. */
static const char *attachment_fault(const struct attachment_use *use, const struct pass *pass, unsigned index)
{
    const struct attachment *attachment = &pass->attachments[index];
    bool has_resolve_view = attachment->resolve_mode && !attachment_is_expanded(attachment);
    if (!image_is_bound(use->view->image) || (has_resolve_view && !image_is_bound(use->resolve_view->image)))
        return "has no memory bound";
    if (!covers_render_area(&attachment->surface, pass) || !covers_render_area(&attachment->resolve, pass))
        return "is smaller than the render area";
    if (has_resolve_view && image_view_surface(use->resolve_view, attachment_aspect(index)).format->block_bytes !=
                                attachment->surface.format->block_bytes)
        return "is resolved to texels of another size";
    return NULL;
}

static bool is_linear(const struct image_view *view)
{
    return view && view->image->tiling != VK_IMAGE_TILING_OPTIMAL;
}

static void enter_pass(struct command_buffer *commands, struct render_targets targets)
{
    commands->rendering.active = true;
    commands->rendering.targets = targets;
    command_state_set_targets(&commands->state, &targets);
}

void rendering_begin(struct command_buffer *commands, const struct rendering_setup *setup)
{
    if (commands->rendering.active) {
        misuse_report((struct api_call){commands, "a render pass instance"}, "the one before it has not been ended");
        rendering_end(commands);
    }
    commands->rendering.poisoned = debug_enabled(DEBUG_POISON) ? poison_loads(commands, setup) : NULL;
    if (commands->rendering.poisoned)
        setup = commands->rendering.poisoned;

    struct pass pass = {.area = setup->area, .layers = setup->layers, .view_mask = setup->view_mask};
    struct render_targets targets = {.view_mask = setup->view_mask};
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++) {
        if (!view_has(setup->attachments[i].view, attachment_aspect(i)))
            continue;
        struct attachment *attachment = &pass.attachments[i];
        *attachment = make_attachment(setup, i);
        targets.formats[i] = format_id_of(attachment->surface.format);
        pass.has_linear_image |= is_linear(setup->attachments[i].view) ||
                                 (attachment->resolve_mode && is_linear(setup->attachments[i].resolve_view));
        const char *fault = attachment_fault(&setup->attachments[i], &pass, i);
        if (fault)
            command_buffer_fail(commands, REFUSE(VK_ERROR_UNKNOWN, "attachment %u of a render pass %s", i, fault));
    }
    pass.rates = rendering_rate_attachment(commands, setup);
    pass.name = commands->label ? commands->label->text : NULL;
    RECORD_COMMAND(commands, BEGIN_PASS, pass);
    enter_pass(commands, targets);
}

void rendering_enter_subpass(struct command_buffer *commands, struct render_targets targets, struct color_slots slots)
{
    RECORD_COMMAND(commands, ENTER_SUBPASS, slots);
    enter_pass(commands, targets);
}

void rendering_end(struct command_buffer *commands)
{
    APPEND_COMMAND(commands, END_PASS);
    if (commands->rendering.poisoned)
        poison_stores(commands, commands->rendering.poisoned);
    commands->rendering = (struct rendering){.instance = commands->rendering.instance};
}

void rendering_inherit(struct command_buffer *commands, const VkCommandBufferInheritanceInfo *info)
{
    if (info->renderPass) {
        enter_pass(commands, render_pass_targets(render_pass_from_handle(info->renderPass), info->subpass));
        return;
    }
    const VkCommandBufferInheritanceRenderingInfo *formats =
        FIND_IN_CHAIN(info, VkCommandBufferInheritanceRenderingInfo);
    if (formats)
        enter_pass(commands,
                   rendering_targets(formats->viewMask, formats->pColorAttachmentFormats, formats->colorAttachmentCount,
                                     formats->depthAttachmentFormat, formats->stencilAttachmentFormat));
    const VkRenderingAttachmentLocationInfo *locations = FIND_IN_CHAIN(info, VkRenderingAttachmentLocationInfo);
    if (locations)
        state_set_color_locations(&commands->state.graphics, locations);
}

/* A suspended rendering stores its attachments without resolving them, and the one that resumes it loads them. */
static struct attachment_use use_of_attachment(const VkRenderingAttachmentInfo *info, VkRenderingFlags flags)
{
    if (!info || !info->imageView)
        return (struct attachment_use){0};
    const VkImageUsageFlags feedback =
        VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;
    const VkRenderingAttachmentFlagsInfoKHR *more = FIND_IN_CHAIN(info, VkRenderingAttachmentFlagsInfoKHR);
    bool suspends = flags & VK_RENDERING_SUSPENDING_BIT;
    return (struct attachment_use){
        .view = image_view_from_handle(info->imageView),
        .resolve_view = image_view_from_handle(info->resolveImageView),
        .resolve_mode = info->resolveMode,
        .resolve_raw = more && (more->flags & VK_RENDERING_ATTACHMENT_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR),
        .load = flags & VK_RENDERING_RESUMING_BIT ? VK_ATTACHMENT_LOAD_OP_LOAD : info->loadOp,
        .store = info->storeOp,
        .clear_value = info->clearValue,
        .read_by_shaders = image_view_from_handle(info->imageView)->usage & feedback,
        .used_later = suspends,
        .is_suspended = suspends,
    };
}

VkRect2D rendering_area(VkRect2D area, const void *chain)
{
    const VkDeviceGroupRenderPassBeginInfo *group =
        structure_chain_find(chain, VK_STRUCTURE_TYPE_DEVICE_GROUP_RENDER_PASS_BEGIN_INFO);
    return group && group->deviceRenderAreaCount ? group->pDeviceRenderAreas[0] : area;
}

uint32_t rendering_implicit_samples(const void *chain)
{
    const VkMultisampledRenderToSingleSampledInfoEXT *info =
        structure_chain_find(chain, VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT);
    if (!info || !info->multisampledRenderToSingleSampledEnable)
        return 0;
    uint32_t samples = info->rasterizationSamples;
    return is_power_of_two(samples) && samples <= MAX_SAMPLES
               ? samples
               : REFUSE(0U, "single-sampled attachments cannot be rendered to with %u samples", samples);
}

void tuff_CmdBeginRendering(VkCommandBuffer handle, const VkRenderingInfo *info)
{
    struct rendering_setup setup = {
        .area = rendering_area(info->renderArea, info->pNext),
        .layers = info->layerCount,
        .view_mask = info->viewMask,
        .samples = rendering_implicit_samples(info->pNext),

        .attachments[DEPTH_ATTACHMENT] = use_of_attachment(info->pDepthAttachment, info->flags),
        .attachments[STENCIL_ATTACHMENT] = use_of_attachment(info->pStencilAttachment, info->flags),
    };
    for (unsigned i = 0; i < MIN(info->colorAttachmentCount, MAX_COLOR_ATTACHMENTS); i++)
        setup.attachments[i] = use_of_attachment(&info->pColorAttachments[i], info->flags);
    const VkRenderingFragmentShadingRateAttachmentInfoKHR *rates =
        FIND_IN_CHAIN(info, VkRenderingFragmentShadingRateAttachmentInfoKHR);
    if (rates) {
        setup.rate_view = image_view_from_handle(rates->imageView);
        setup.rate_texel_size = rates->shadingRateAttachmentTexelSize;
    }
    rendering_begin(command_buffer_from_handle(handle), &setup);
}

void tuff_CmdEndRendering(VkCommandBuffer handle)
{
    rendering_end(command_buffer_from_handle(handle));
}

void tuff_CmdEndRendering2KHR(VkCommandBuffer handle, UNUSED const VkRenderingEndInfoKHR *info)
{
    tuff_CmdEndRendering(handle);
}

/* No alignment of the render area is asked for. */
void tuff_GetRenderingAreaGranularity(UNUSED VkDevice device, UNUSED const VkRenderingAreaInfo *info,
                                      VkExtent2D *granularity)
{
    *granularity = (VkExtent2D){1, 1};
}
