/* The commands that step through a VkRenderPass. Each run of merged subpasses becomes one dynamic rendering. */
#include "icd/command/command_buffer.h"
#include "icd/debug/poison.h"
#include "icd/pass/framebuffer.h"
#include "icd/pass/render_pass.h"
#include "icd/resource/image_view.h"
#include "util/options.h"

struct bound_attachment {
    const struct image_view *view;
    VkClearValue clear_value;
};

struct render_pass_instance {
    const struct render_pass *pass;
    uint32_t subpass;
    VkRect2D area;
    uint32_t layers;
    struct bound_attachment attachments[];
};

/*
 * Whether the subpass's dynamic rendering can do the attachment's load operation. It can if it draws to the attachment
 * and all of its views are used for the first time.
 */
static bool rendering_does_load(const struct subpass *subpass, const struct subpass_usage *usage)
{
    return usage->drawn && usage->first_views == subpass_views(subpass);
}

static VkImageAspectFlags aspects_if(bool color_and_depth, bool stencil)
{
    return (color_and_depth ? VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
           (stencil ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
}

static VkImageAspectFlags aspects_loaded_by(const VkAttachmentDescription *description, VkAttachmentLoadOp load)
{
    return aspects_if(description->loadOp == load, description->stencilLoadOp == load);
}

/*
 * Does the load operations that the dynamic rendering cannot, as clears in memory before it begins. They are those of
 * attachments that are first used as an input or a resolve target, or for only some of the subpass's views.
 */
static void clear_other_first_uses(struct command_buffer *commands, const struct render_pass_instance *instance,
                                   uint32_t subpass, const struct rendering_setup *setup)
{
    const struct render_pass *pass = instance->pass;
    for (uint32_t i = 0; i < pass->attachment_count; i++) {
        const struct subpass_usage *usage = render_pass_usage(pass, subpass, i);
        if (!usage->first_views || rendering_does_load(&pass->subpasses[subpass], usage))
            continue;

        /*
         * A colour resolve overwrites the whole render area, so unless a shader reads it first, the clear cannot show.
         */
        VkImageAspectFlags aspects = aspects_loaded_by(&pass->attachments[i], VK_ATTACHMENT_LOAD_OP_CLEAR);
        if (usage->resolved && !usage->read)
            aspects &= ~VK_IMAGE_ASPECT_COLOR_BIT;
        rendering_clear_ahead(commands, setup, instance->attachments[i].view, aspects, usage->first_views,
                              &instance->attachments[i].clear_value);
        if (debug_enabled(DEBUG_POISON))
            poison_attachment(commands, setup, instance->attachments[i].view,
                              aspects_loaded_by(&pass->attachments[i], VK_ATTACHMENT_LOAD_OP_DONT_CARE),
                              usage->first_views);
    }
}

/* Translates one slot of the merged subpasses that begin with the current one into an attachment of a rendering. */
static struct attachment_use use_of_slot(const struct render_pass_instance *instance, unsigned slot)
{
    const struct render_pass *pass = instance->pass;
    const struct subpass *first = &pass->subpasses[instance->subpass];
    uint32_t index = first->merged_attachments[slot];
    if (index == VK_ATTACHMENT_UNUSED)
        return (struct attachment_use){0};

    const VkAttachmentDescription *description = &pass->attachments[index];
    const struct image_view *view = instance->attachments[index].view;
    bool is_stencil = slot == STENCIL_ATTACHMENT;
    struct attachment_use use = {
        .view = view,
        .load = VK_ATTACHMENT_LOAD_OP_LOAD,
        .store = is_stencil ? description->stencilStoreOp : description->storeOp,
        .clear_value = instance->attachments[index].clear_value,
        .read_by_shaders = view->usage & VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT,
        .resolve_raw = description->flags & VK_ATTACHMENT_DESCRIPTION_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR,
    };
    for (uint32_t i = instance->subpass; i < first->merged_end; i++) {
        const struct subpass_usage *usage = render_pass_usage(pass, i, index);
        use.read_by_shaders |= usage->read;
        if (usage->drawn || usage->read)
            use.used_later = usage->used_later;
        if (rendering_does_load(&pass->subpasses[i], usage))
            use.load = is_stencil ? description->stencilLoadOp : description->loadOp;
    }
    return use;
}

static void add_resolves(const struct render_pass_instance *instance, const struct subpass *last,
                         struct rendering_setup *setup)
{
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++) {
        if (!last->resolve_modes[i])
            continue;
        struct attachment_use *use = &setup->attachments[slot_of_attachment(last->color_slots, i)];
        use->resolve_mode = last->resolve_modes[i];
        if (last->resolves[i] == VK_ATTACHMENT_UNUSED)
            continue;
        use->resolve_view = instance->attachments[last->resolves[i]].view;
        use->resolve_raw = instance->pass->attachments[last->resolves[i]].flags &
                           VK_ATTACHMENT_DESCRIPTION_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR;
    }
}

static void enter_merged_subpass(struct command_buffer *commands, const struct render_pass_instance *instance)
{
    rendering_enter_subpass(commands, render_pass_targets(instance->pass, instance->subpass),
                            instance->pass->subpasses[instance->subpass].color_slots);
}

static void begin_subpass(struct command_buffer *commands, const struct render_pass_instance *instance)
{
    const struct subpass *first = &instance->pass->subpasses[instance->subpass];
    struct rendering_setup setup = {
        .area = instance->area, .layers = instance->layers, .view_mask = first->view_mask, .samples = first->samples};
    for (unsigned slot = 0; slot < ATTACHMENT_COUNT; slot++)
        setup.attachments[slot] = use_of_slot(instance, slot);
    if (first->rate_attachment != VK_ATTACHMENT_UNUSED) {
        setup.rate_view = instance->attachments[first->rate_attachment].view;
        setup.rate_texel_size = first->rate_texel_size;
    }
    add_resolves(instance, &instance->pass->subpasses[first->merged_end - 1], &setup);
    for (uint32_t i = instance->subpass; i < first->merged_end; i++)
        clear_other_first_uses(commands, instance, i, &setup);
    rendering_begin(commands, &setup);
    if (first->merged_end > instance->subpass + 1)
        enter_merged_subpass(commands, instance);
}

/* rendering_end() poisons only the attachments that were drawn to. This does inputs and resolve targets. */
static void poison_other_last_uses(struct command_buffer *commands, const struct render_pass_instance *instance,
                                   const struct rendering_setup *setup)
{
    for (uint32_t i = 0; i < instance->pass->attachment_count; i++) {
        const struct subpass_usage *usage = render_pass_usage(instance->pass, instance->subpass, i);
        const VkAttachmentDescription *description = &instance->pass->attachments[i];
        VkImageAspectFlags aspects = aspects_if(description->storeOp == VK_ATTACHMENT_STORE_OP_DONT_CARE,
                                                description->stencilStoreOp == VK_ATTACHMENT_STORE_OP_DONT_CARE);
        if ((usage->resolved || usage->read) && !usage->drawn && !usage->used_later)
            poison_attachment(commands, setup, instance->attachments[i].view, aspects, setup->view_mask);
    }
}

static void end_subpass(struct command_buffer *commands, const struct render_pass_instance *instance)
{
    const struct rendering_setup *poisoned = commands->rendering.poisoned;
    rendering_end(commands);
    if (instance && instance->pass->has_dependencies)
        APPEND_COMMAND(commands, BARRIER);
    if (poisoned && instance)
        poison_other_last_uses(commands, instance, poisoned);
}

void tuff_CmdBeginRenderPass2(VkCommandBuffer handle, const VkRenderPassBeginInfo *info,
                              UNUSED const VkSubpassBeginInfo *begin)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    const struct render_pass *pass = render_pass_from_handle(info->renderPass);
    const struct framebuffer *framebuffer = framebuffer_from_handle(info->framebuffer);
    const VkRenderPassAttachmentBeginInfo *given = FIND_IN_CHAIN(info, VkRenderPassAttachmentBeginInfo);
    bool is_imageless = given && !framebuffer->view_count;
    const VkImageView *views = is_imageless ? given->pAttachments : framebuffer->views;
    if ((is_imageless ? given->attachmentCount : framebuffer->view_count) < pass->attachment_count) {
        command_buffer_fail(commands, REFUSE(VK_ERROR_UNKNOWN, "the framebuffer lacks attachments of the render pass"));
        return;
    }

    struct render_pass_instance *instance =
        command_buffer_alloc(commands, sizeof *instance + pass->attachment_count * sizeof *instance->attachments);
    if (!instance)
        return;
    *instance =
        (struct render_pass_instance){pass, 0, rendering_area(info->renderArea, info->pNext), framebuffer->layers};
    for (uint32_t i = 0; i < pass->attachment_count; i++) {
        instance->attachments[i] = (struct bound_attachment){.view = image_view_from_handle(views[i])};
        if (i < info->clearValueCount && aspects_loaded_by(&pass->attachments[i], VK_ATTACHMENT_LOAD_OP_CLEAR) &&
            info->pClearValues)
            instance->attachments[i].clear_value = info->pClearValues[i];
    }
    commands->rendering.instance = instance;
    if (pass->has_dependencies)
        APPEND_COMMAND(commands, BARRIER);
    begin_subpass(commands, instance);
}

void tuff_CmdNextSubpass2(VkCommandBuffer handle, UNUSED const VkSubpassBeginInfo *begin,
                          UNUSED const VkSubpassEndInfo *end)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    struct render_pass_instance *instance = commands->rendering.instance;
    if (!instance || instance->subpass + 1 >= instance->pass->subpass_count)
        return;
    if (instance->subpass + 1 < instance->pass->subpasses[instance->subpass].merged_end) {
        instance->subpass++;
        APPEND_COMMAND(commands, BARRIER);
        enter_merged_subpass(commands, instance);
        return;
    }
    end_subpass(commands, instance);
    instance->subpass++;
    begin_subpass(commands, instance);
}

void tuff_CmdEndRenderPass2(VkCommandBuffer handle, UNUSED const VkSubpassEndInfo *end)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    end_subpass(commands, commands->rendering.instance);
    commands->rendering.instance = NULL;
}
