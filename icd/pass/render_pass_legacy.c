/*
 * The render pass entry points of Vulkan 1.0, which call their `2` versions. Only the members that those read are
 * converted.
 */
#include "icd/device/device.h"
#include "util/arena.h"

static const VkAttachmentReference2 *convert_references(struct arena *arena, const VkAttachmentReference *references,
                                                        uint32_t count)
{
    if (!references)
        return NULL;
    VkAttachmentReference2 *converted = ARENA_NEW(arena, VkAttachmentReference2, count);
    for (uint32_t i = 0; i < count; i++)
        converted[i].attachment = references[i].attachment;
    return converted;
}

static const VkSubpassDescription2 *convert_subpasses(struct arena *arena, const VkRenderPassCreateInfo *info)
{
    const VkRenderPassMultiviewCreateInfo *multiview = FIND_IN_CHAIN(info, VkRenderPassMultiviewCreateInfo);
    VkSubpassDescription2 *converted = ARENA_NEW(arena, VkSubpassDescription2, info->subpassCount);
    for (uint32_t i = 0; i < info->subpassCount; i++) {
        const VkSubpassDescription *from = &info->pSubpasses[i];
        converted[i] = (VkSubpassDescription2){
            .viewMask = multiview && i < multiview->subpassCount ? multiview->pViewMasks[i] : 0,
            .inputAttachmentCount = from->inputAttachmentCount,
            .pInputAttachments = convert_references(arena, from->pInputAttachments, from->inputAttachmentCount),
            .colorAttachmentCount = from->colorAttachmentCount,
            .pColorAttachments = convert_references(arena, from->pColorAttachments, from->colorAttachmentCount),
            .pResolveAttachments = convert_references(arena, from->pResolveAttachments, from->colorAttachmentCount),
            .pDepthStencilAttachment = convert_references(arena, from->pDepthStencilAttachment, 1),
        };
    }
    return converted;
}

static const VkAttachmentDescription2 *convert_attachments(struct arena *arena, const VkRenderPassCreateInfo *info)
{
    VkAttachmentDescription2 *converted = ARENA_NEW(arena, VkAttachmentDescription2, info->attachmentCount);

    /* The members after sType and pNext are those of the older structure. */
    for (uint32_t i = 0; i < info->attachmentCount; i++)
        memcpy((char *)&converted[i] + offsetof(VkAttachmentDescription2, flags), &info->pAttachments[i],
               sizeof *info->pAttachments);
    return converted;
}

struct conversion {
    const VkRenderPassCreateInfo *info;
    VkRenderPassCreateInfo2 converted;
};

static void convert(struct arena *arena, void *context)
{
    struct conversion *conversion = context;
    const VkRenderPassCreateInfo *info = conversion->info;
    conversion->converted = (VkRenderPassCreateInfo2){
        .attachmentCount = info->attachmentCount,
        .pAttachments = convert_attachments(arena, info),
        .subpassCount = info->subpassCount,
        .pSubpasses = convert_subpasses(arena, info),
        .dependencyCount = info->dependencyCount, /* only their number is read */
    };
}

VkResult tuff_CreateRenderPass(VkDevice device, const VkRenderPassCreateInfo *info,
                               const VkAllocationCallbacks *allocator, VkRenderPass *handle)
{
    struct fallible_arena memory = {.allocator = allocator_or(allocator, &device_from_handle(device)->allocator)};
    struct conversion conversion = {.info = info};
    VkResult result = arena_try(&memory, convert, &conversion) == ARENA_SUCCESS
                          ? tuff_CreateRenderPass2(device, &conversion.converted, allocator, handle)
                          : VK_ERROR_OUT_OF_HOST_MEMORY;
    fallible_arena_free(&memory);
    return result;
}

void tuff_CmdBeginRenderPass(VkCommandBuffer commands, const VkRenderPassBeginInfo *info,
                             UNUSED VkSubpassContents contents)
{
    tuff_CmdBeginRenderPass2(commands, info, NULL);
}

void tuff_CmdNextSubpass(VkCommandBuffer commands, UNUSED VkSubpassContents contents)
{
    tuff_CmdNextSubpass2(commands, NULL, NULL);
}

void tuff_CmdEndRenderPass(VkCommandBuffer commands)
{
    tuff_CmdEndRenderPass2(commands, NULL);
}
