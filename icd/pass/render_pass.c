/* Creates render passes, and works out in which subpass each attachment is first and last used. */
#include "icd/pass/render_pass.h"

#include "icd/device/device.h"
#include "icd/pass/rendering.h"
#include "util/options.h"

static bool references_are_valid(const VkRenderPassCreateInfo2 *info, const VkAttachmentReference2 *references,
                                 uint32_t count)
{
    for (uint32_t i = 0; references && i < count; i++)
        if (references[i].attachment != VK_ATTACHMENT_UNUSED && references[i].attachment >= info->attachmentCount)
            return false;
    return true;
}

static bool subpass_is_valid(const VkRenderPassCreateInfo2 *info, const VkSubpassDescription2 *subpass)
{
    const VkSubpassDescriptionDepthStencilResolve *resolve =
        FIND_IN_CHAIN(subpass, VkSubpassDescriptionDepthStencilResolve);
    const VkFragmentShadingRateAttachmentInfoKHR *rates =
        FIND_IN_CHAIN(subpass, VkFragmentShadingRateAttachmentInfoKHR);
    return subpass->colorAttachmentCount <= MAX_COLOR_ATTACHMENTS &&
           references_are_valid(info, rates ? rates->pFragmentShadingRateAttachment : NULL, 1) &&
           references_are_valid(info, subpass->pInputAttachments, subpass->inputAttachmentCount) &&
           references_are_valid(info, subpass->pColorAttachments, subpass->colorAttachmentCount) &&
           references_are_valid(info, subpass->pResolveAttachments, subpass->colorAttachmentCount) &&
           references_are_valid(info, subpass->pDepthStencilAttachment, 1) &&
           references_are_valid(info, resolve ? resolve->pDepthStencilResolveAttachment : NULL, 1);
}

/* Returns the attachment that a reference names, or VK_ATTACHMENT_UNUSED if its format lacks the slot's aspect. */
static uint32_t attachment_for_slot(const struct render_pass *pass, unsigned slot,
                                    const VkAttachmentReference2 *reference)
{
    bool is_used = reference && reference->attachment != VK_ATTACHMENT_UNUSED &&
                   rendering_format_id(slot, pass->attachments[reference->attachment].format);
    return is_used ? reference->attachment : VK_ATTACHMENT_UNUSED;
}

/* Sets a slot's attachment and its resolve. `mode` is for depth and stencil; for colour, the format decides. */
static void fill_slot(const struct render_pass *pass, struct subpass *subpass, unsigned slot,
                      const VkAttachmentReference2 *drawn, const VkAttachmentReference2 *resolved,
                      VkResolveModeFlagBits mode)
{
    assert(slot < ATTACHMENT_COUNT);
    uint32_t attachment = subpass->attachments[slot] = attachment_for_slot(pass, slot, drawn);
    bool is_used = attachment != VK_ATTACHMENT_UNUSED;
    subpass->resolves[slot] = attachment_for_slot(pass, slot, is_used ? resolved : NULL);
    if (is_used && attachment_is_color(slot))
        mode = color_resolve_mode(format_get(pass->attachments[attachment].format));
    bool is_expanded = is_used && subpass->samples > 1 && pass->attachments[attachment].samples == 1;
    subpass->resolve_modes[slot] =
        subpass->resolves[slot] != VK_ATTACHMENT_UNUSED || is_expanded ? mode : VK_RESOLVE_MODE_NONE;
}

static void read_subpass(const struct render_pass *pass, struct subpass *subpass, const VkSubpassDescription2 *info)
{
    subpass->view_mask = info->viewMask;
    subpass->samples = rendering_implicit_samples(info->pNext);

    const VkFragmentShadingRateAttachmentInfoKHR *rates = FIND_IN_CHAIN(info, VkFragmentShadingRateAttachmentInfoKHR);
    bool has_rates = rates && rates->pFragmentShadingRateAttachment;
    subpass->rate_attachment = has_rates ? rates->pFragmentShadingRateAttachment->attachment : VK_ATTACHMENT_UNUSED;
    subpass->rate_texel_size = has_rates ? rates->shadingRateAttachmentTexelSize : (VkExtent2D){0};

    subpass->color_count = info->colorAttachmentCount;
    subpass->input_count = info->inputAttachmentCount;
    for (uint32_t i = 0; i < info->inputAttachmentCount; i++)
        subpass->inputs[i] = info->pInputAttachments[i].attachment;
    for (unsigned slot = 0; slot < MAX_COLOR_ATTACHMENTS; slot++) {
        bool exists = slot < info->colorAttachmentCount;
        fill_slot(pass, subpass, slot, exists ? &info->pColorAttachments[slot] : NULL,
                  exists && info->pResolveAttachments ? &info->pResolveAttachments[slot] : NULL, VK_RESOLVE_MODE_NONE);
    }

    static const VkSubpassDescriptionDepthStencilResolve no_resolve;
    const VkSubpassDescriptionDepthStencilResolve *resolve =
        FIND_IN_CHAIN(info, VkSubpassDescriptionDepthStencilResolve);
    resolve = resolve ? resolve : &no_resolve;
    fill_slot(pass, subpass, DEPTH_ATTACHMENT, info->pDepthStencilAttachment, resolve->pDepthStencilResolveAttachment,
              resolve->depthResolveMode);
    fill_slot(pass, subpass, STENCIL_ATTACHMENT, info->pDepthStencilAttachment, resolve->pDepthStencilResolveAttachment,
              resolve->stencilResolveMode);
}

static void mark_usages(const struct render_pass *pass, uint32_t index)
{
    const struct subpass *subpass = &pass->subpasses[index];
    for (unsigned slot = 0; slot < ATTACHMENT_COUNT; slot++) {
        if (subpass->attachments[slot] != VK_ATTACHMENT_UNUSED)
            render_pass_usage(pass, index, subpass->attachments[slot])->drawn = true;
        if (subpass->resolves[slot] != VK_ATTACHMENT_UNUSED)
            render_pass_usage(pass, index, subpass->resolves[slot])->resolved = true;
    }
    for (uint32_t i = 0; i < subpass->input_count; i++)
        if (subpass->inputs[i] != VK_ATTACHMENT_UNUSED)
            render_pass_usage(pass, index, subpass->inputs[i])->read = true;
}

/*
 * The load operation belongs to the first subpass that uses an attachment, which with multiview can differ from view to
 * view. The store operation belongs to the last (Vulkan, "Render Pass Load Operations" and "Render Pass Store
 * Operations").
 */
static void find_first_and_last_uses(const struct render_pass *pass, uint32_t attachment)
{
    uint32_t used_views = 0;
    struct subpass_usage *previous = NULL;
    for (uint32_t i = 0; i < pass->subpass_count; i++) {
        struct subpass_usage *usage = render_pass_usage(pass, i, attachment);
        if (!usage->drawn && !usage->resolved && !usage->read)
            continue;
        usage->first_views = subpass_views(&pass->subpasses[i]) & ~used_views;
        used_views |= usage->first_views;
        if (previous)
            previous->used_later = true;
        previous = usage;
    }
}

/* Returns the colour slot that has the attachment, or else a free one, or else MAX_COLOR_ATTACHMENTS. */
static unsigned find_color_slot(const uint32_t merged[ATTACHMENT_COUNT], uint32_t attachment)
{
    unsigned found = MAX_COLOR_ATTACHMENTS;
    for (unsigned slot = MAX_COLOR_ATTACHMENTS; slot-- > 0;) {
        if (merged[slot] == attachment)
            return slot;
        found = merged[slot] == VK_ATTACHMENT_UNUSED ? slot : found;
    }
    return found;
}

/*
 * Adds a subpass's attachments to those of the pass that `first` begins, if they fit. A resolve happens as the pass
 * ends, so nothing may follow one, and its target must be none of the attachments that are stored then.
 */
static bool merge_subpass(struct subpass *first, struct subpass *subpass)
{
    uint32_t merged[ATTACHMENT_COUNT];
    memcpy(merged, first->merged_attachments, sizeof merged);
    struct color_slots slots = OWN_COLOR_SLOTS;
    bool fits = subpass->view_mask == first->view_mask && !subpass->samples && !first->samples &&
                subpass->rate_attachment == first->rate_attachment &&
                memcmp(&subpass->rate_texel_size, &first->rate_texel_size, sizeof(VkExtent2D)) == 0;
    for (unsigned i = 0; i < ATTACHMENT_COUNT && fits; i++) {
        uint32_t attachment = subpass->attachments[i];
        fits = !subpass[-1].resolve_modes[i];
        for (unsigned slot = 0; slot < ATTACHMENT_COUNT && subpass->resolve_modes[i]; slot++)
            fits &= merged[slot] != subpass->resolves[i];
        if (attachment == VK_ATTACHMENT_UNUSED)
            continue;
        unsigned slot = attachment_is_color(i) ? find_color_slot(merged, attachment) : i;
        fits &= attachment_is_color(i) ? slot < MAX_COLOR_ATTACHMENTS
                                       : merged[slot] == attachment || merged[slot] == VK_ATTACHMENT_UNUSED;
        merged[slot] = attachment;
        if (attachment_is_color(i))
            slots.of[i] = slot;
    }
    if (fits) {
        memcpy(first->merged_attachments, merged, sizeof merged);
        subpass->color_slots = slots;
    }
    return fits;
}

/*
 * The queue sees to the dependencies between merged subpasses, as it does to barriers inside a pass. Merging moves load
 * and store operations to the pass's ends, which attachments that share memory could tell, and so could poison.
 */
static void merge_subpasses(struct render_pass *pass)
{
    bool may_merge = !debug_enabled(DEBUG_POISON);
    for (uint32_t i = 0; i < pass->attachment_count; i++)
        may_merge &= !(pass->attachments[i].flags & VK_ATTACHMENT_DESCRIPTION_MAY_ALIAS_BIT);
    for (uint32_t first = 0, end = 0; first < pass->subpass_count; first = end) {
        struct subpass *subpass = &pass->subpasses[first];
        memcpy(subpass->merged_attachments, subpass->attachments, sizeof subpass->attachments);
        subpass->color_slots = OWN_COLOR_SLOTS;
        for (end++; end < pass->subpass_count && may_merge && merge_subpass(subpass, &pass->subpasses[end]);)
            end++;
        for (uint32_t i = first; i < end; i++)
            pass->subpasses[i].merged_end = end;
    }
}

/*
 * A render pass is one allocation:
 *
 *   | struct render_pass | subpasses | attachments | usages | the input attachments of each subpass |
 */
static struct render_pass *allocate_render_pass(struct device *device, const VkRenderPassCreateInfo2 *info,
                                                const VkAllocationCallbacks *allocator)
{
    size_t input_count = 0;
    size_t usage_count = (size_t)info->subpassCount * info->attachmentCount;
    for (uint32_t i = 0; i < info->subpassCount; i++)
        input_count += info->pSubpasses[i].inputAttachmentCount;
    size_t size = sizeof(struct render_pass) + info->subpassCount * sizeof(struct subpass) +
                  info->attachmentCount * sizeof(VkAttachmentDescription) + usage_count * sizeof(struct subpass_usage) +
                  input_count * sizeof(uint32_t);
    struct render_pass *pass = object_create(device, allocator, size);
    if (!pass)
        return NULL;
    pass->attachment_count = info->attachmentCount;
    pass->subpass_count = info->subpassCount;
    pass->subpasses = (struct subpass *)(pass + 1);
    pass->attachments = (VkAttachmentDescription *)(pass->subpasses + info->subpassCount);
    pass->usages = (struct subpass_usage *)(pass->attachments + info->attachmentCount);
    uint32_t *inputs = (uint32_t *)(pass->usages + usage_count);
    for (uint32_t i = 0; i < info->subpassCount; i++) {
        pass->subpasses[i].inputs = inputs;
        inputs += info->pSubpasses[i].inputAttachmentCount;
    }
    assert((char *)inputs == (char *)pass + size);
    return pass;
}

/* The dependencies are not read. If there are any, a barrier on both sides of each subpass satisfies them all. */
VkResult tuff_CreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2 *info,
                                const VkAllocationCallbacks *allocator, VkRenderPass *handle)
{
    for (uint32_t i = 0; i < info->subpassCount; i++)
        if (!subpass_is_valid(info, &info->pSubpasses[i]))
            return REFUSE(VK_ERROR_UNKNOWN, "subpass %u has too many attachments, or one that does not exist", i);
    struct render_pass *pass = allocate_render_pass(device_from_handle(device), info, allocator);
    if (!pass)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    for (uint32_t i = 0; i < info->attachmentCount; i++) {
        const VkAttachmentDescription2 *from = &info->pAttachments[i];
        pass->attachments[i] = (VkAttachmentDescription){from->flags,          from->format,        from->samples,
                                                         from->loadOp,         from->storeOp,       from->stencilLoadOp,
                                                         from->stencilStoreOp, from->initialLayout, from->finalLayout};
    }
    for (uint32_t i = 0; i < info->subpassCount; i++) {
        read_subpass(pass, &pass->subpasses[i], &info->pSubpasses[i]);
        mark_usages(pass, i);
    }
    for (uint32_t i = 0; i < info->attachmentCount; i++)
        find_first_and_last_uses(pass, i);
    merge_subpasses(pass);
    pass->has_dependencies = info->dependencyCount > 0;
    *handle = render_pass_to_handle(pass);
    return VK_SUCCESS;
}

void tuff_DestroyRenderPass(VkDevice device, VkRenderPass pass, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, render_pass_from_handle(pass));
}

void tuff_GetRenderAreaGranularity(VkDevice device, UNUSED VkRenderPass pass, VkExtent2D *granularity)
{
    tuff_GetRenderingAreaGranularity(device, NULL, granularity);
}

struct render_targets render_pass_targets(const struct render_pass *pass, uint32_t subpass)
{
    if (subpass >= pass->subpass_count)
        return REFUSE((struct render_targets){0}, "the render pass has no subpass %u", subpass);
    struct render_targets targets = {.view_mask = pass->subpasses[subpass].view_mask};
    for (unsigned slot = 0; slot < ATTACHMENT_COUNT; slot++) {
        uint32_t attachment = pass->subpasses[subpass].attachments[slot];
        if (attachment != VK_ATTACHMENT_UNUSED)
            targets.formats[slot] = rendering_format_id(slot, pass->attachments[attachment].format);
    }
    return targets;
}
