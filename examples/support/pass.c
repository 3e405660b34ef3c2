#include "support/pass.h"

#define MAX_ATTACHMENTS (MAX_COLOR_ATTACHMENTS + 2)

/* Colours come first, then depth, then the resolve target. */
struct attachment_list {
    uint32_t count;
    VkAttachmentDescription descriptions[MAX_ATTACHMENTS];
    VkAttachmentReference references[MAX_ATTACHMENTS];
    VkImageView views[MAX_ATTACHMENTS];
};

static const VkAttachmentReference *add_attachment(struct attachment_list *list, const struct image *image,
                                                   VkAttachmentLoadOp load, bool store)
{
    if (!image)
        return NULL;
    uint32_t index = list->count++;
    VkAttachmentStoreOp store_op = store ? VK_ATTACHMENT_STORE_OP_STORE : VK_ATTACHMENT_STORE_OP_DONT_CARE;
    list->descriptions[index] = (VkAttachmentDescription){
        .format = image->format,
        .samples = image->samples,
        .loadOp = load,
        .storeOp = store_op,
        .stencilLoadOp = load,
        .stencilStoreOp = store_op,
        .initialLayout = load == VK_ATTACHMENT_LOAD_OP_LOAD ? VK_IMAGE_LAYOUT_GENERAL : VK_IMAGE_LAYOUT_UNDEFINED,
        .finalLayout = VK_IMAGE_LAYOUT_GENERAL,
    };
    list->references[index] = (VkAttachmentReference){index, image->usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
                                                                 ? VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL
                                                                 : VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL};
    list->views[index] = image->view;
    return &list->references[index];
}

/* Keeps the layout transitions between the barriers that surround the pass. */
static VkSubpassDependency full_dependency(uint32_t from, uint32_t to)
{
    return (VkSubpassDependency){
        .srcSubpass = from,
        .dstSubpass = to,
        .srcStageMask = VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
        .dstStageMask = VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
    };
}

struct pass pass_create(struct pass_info info)
{
    const struct image *first = info.colors[0] ? info.colors[0] : info.depth;
    struct pass pass = {.extent = {first->width, first->height}, .samples = first->samples, .clear_depth.depth = 1};

    VkAttachmentLoadOp load = info.load      ? VK_ATTACHMENT_LOAD_OP_LOAD
                              : info.discard ? VK_ATTACHMENT_LOAD_OP_DONT_CARE
                                             : VK_ATTACHMENT_LOAD_OP_CLEAR;
    struct attachment_list list = {0};
    for (int i = 0; i < MAX_COLOR_ATTACHMENTS; i++)
        add_attachment(&list, info.colors[i], load, !info.resolve);
    pass.color_count = list.count;
    VkSubpassDescription subpass = {.colorAttachmentCount = pass.color_count, .pColorAttachments = list.references};
    if (info.reads_color)
        list.references[0].layout = VK_IMAGE_LAYOUT_GENERAL;
    subpass.inputAttachmentCount = info.reads_color;
    subpass.pInputAttachments = list.references;
    subpass.pDepthStencilAttachment = add_attachment(&list, info.depth, load, info.store_depth);
    subpass.pResolveAttachments =
        add_attachment(&list, info.resolve, VK_ATTACHMENT_LOAD_OP_DONT_CARE, !info.discard_resolve);

    for (uint32_t i = 0; info.is_unordered && i < list.count; i++)
        list.descriptions[i].initialLayout = list.references[i].layout = VK_IMAGE_LAYOUT_GENERAL;

    VkSubpassDependency dependencies[] = {full_dependency(VK_SUBPASS_EXTERNAL, 0),
                                          full_dependency(0, VK_SUBPASS_EXTERNAL)};
    VkRenderPassMultiviewCreateInfo views = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO,
        .subpassCount = 1,
        .pViewMasks = &info.view_mask,
    };
    VkRenderPassCreateInfo render_pass = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
        .pNext = info.view_mask ? &views : NULL,
        .attachmentCount = list.count,
        .pAttachments = list.descriptions,
        .subpassCount = 1,
        .pSubpasses = &subpass,
        .dependencyCount = info.is_unordered ? 0 : COUNT_OF(dependencies),
        .pDependencies = dependencies,
    };
    CHECK(vkCreateRenderPass(gpu.device, &render_pass, NULL, &pass.handle));
    OWN(vkDestroyRenderPass, pass.handle);

    VkFramebufferCreateInfo framebuffer = {
        .sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
        .renderPass = pass.handle,
        .attachmentCount = list.count,
        .pAttachments = list.views,
        .width = first->width,
        .height = first->height,
        .layers = info.view_mask ? 1 : first->layers,
    };
    CHECK(vkCreateFramebuffer(gpu.device, &framebuffer, NULL, &pass.framebuffer));
    OWN(vkDestroyFramebuffer, pass.framebuffer);
    return pass;
}

void pass_begin(VkCommandBuffer commands, const struct pass *pass)
{
    VkClearValue clears[MAX_ATTACHMENTS] = {0};
    for (uint32_t i = 0; i < pass->color_count; i++)
        clears[i].color = pass->clear_color;
    clears[pass->color_count].depthStencil = pass->clear_depth;
    VkRenderPassBeginInfo begin = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
        .renderPass = pass->handle,
        .framebuffer = pass->framebuffer,
        .renderArea.extent = pass->extent,
        .clearValueCount = pass->color_count + 1,
        .pClearValues = clears,
    };
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, (float)pass->extent.width, (float)pass->extent.height, 0, 1});
    vkCmdSetScissor(commands, 0, 1, &begin.renderArea);
}

void pass_end(VkCommandBuffer commands)
{
    vkCmdEndRenderPass(commands);
    commands_barrier(commands);
}
