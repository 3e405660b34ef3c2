#include "frame.h"

static struct image create_attachment(const struct frame_info *info, VkFormat format, VkImageUsageFlags usage)
{
    usage |= info->usage | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
    return image_create((struct image){format, info->size, info->size, .samples = info->samples, .usage = usage,
                                       .layers = info->layers, .flags = info->flags});
}

static VkRenderingAttachmentInfo cleared_attachment(const struct image *image, VkClearValue value)
{
    return (VkRenderingAttachmentInfo){
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = image->view,
        .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .clearValue = value,
    };
}

static void add_depth(struct frame *frame, const struct frame_info *info)
{
    VkImageAspectFlags aspects = image_format_aspects(info->depth_format);
    frame->depth = create_attachment(info, info->depth_format, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT);
    frame->depth_attachment = cleared_attachment(&frame->depth, (VkClearValue){.depthStencil.depth = 1});
    frame->stencil_attachment = frame->depth_attachment;
    if (aspects & VK_IMAGE_ASPECT_DEPTH_BIT) {
        frame->rendering.pDepthAttachment = &frame->depth_attachment;
        frame->state.fixed.formats.depthAttachmentFormat = info->depth_format;
    }
    if (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) {
        frame->rendering.pStencilAttachment = &frame->stencil_attachment;
        frame->state.fixed.formats.stencilAttachmentFormat = info->depth_format;
    }
}

struct frame *frame_create(struct frame_info info)
{
    /* Every pipeline chains a structure of each. */
    static const char *const features[] = {"dynamicRendering", "colorWriteEnable", "depthClipControl",
                                           "depthClipEnable",  "geometryStreams",  "provokingVertexLast",
                                           "bresenhamLines"};
    for (size_t i = 0; i < COUNT_OF(features); i++)
        need(features[i]);

    struct frame *frame = case_memory(sizeof *frame);
    info.size = info.size ? info.size : FRAME_SIZE;
    uint32_t color_count = info.color_count ? info.color_count : 1;
    for (uint32_t i = 0; i < color_count; i++) {
        frame->formats[i] = info.format ? info.format : VK_FORMAT_R32G32B32A32_SFLOAT;
        frame->colors[i] = create_attachment(&info, frame->formats[i], VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
        frame->color_attachments[i] = cleared_attachment(&frame->colors[i], (VkClearValue){0});
    }
    frame->rendering = (VkRenderingInfo){
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .renderArea = AREA(0, 0, info.size, info.size),
        .layerCount = frame->colors[0].layers,
        .viewMask = info.view_mask,
        .colorAttachmentCount = color_count,
        .pColorAttachments = frame->color_attachments,
    };
    frame->method = info.method;
    frame->state = default_draw_state(info.size);
    frame->state.samples = frame->colors[0].samples;
    frame->state.fixed.formats = (VkPipelineRenderingCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
        .viewMask = info.view_mask,
        .colorAttachmentCount = color_count,
        .pColorAttachmentFormats = frame->formats,
    };
    if (info.depth_format)
        add_depth(frame, &info);
    frame->commands = commands_begin();
    return frame;
}

void frame_begin_rendering(struct frame *frame)
{
    vkCmdBeginRendering(frame->commands, &frame->rendering);
    frame->is_rendering = true;
}

struct frame *frame_begin(struct frame_info info)
{
    struct frame *frame = frame_create(info);
    frame_begin_rendering(frame);
    return frame;
}

void frame_end_rendering(struct frame *frame)
{
    vkCmdEndRendering(frame->commands);
    commands_barrier(frame->commands);
    frame->is_rendering = false;
    for (int i = 0; i < MAX_COLOR_ATTACHMENTS; i++)
        frame->color_attachments[i].loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
    frame->depth_attachment.loadOp = frame->stencil_attachment.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
}

void frame_finish(struct frame *frame)
{
    if (frame->is_rendering)
        frame_end_rendering(frame);
    commands_run(frame->commands);
}

VkCommandBuffer frame_begin_secondary(struct frame *frame, VkCommandBufferInheritanceInfo inheritance)
{
    const VkPipelineRenderingCreateInfo *formats = &frame->state.fixed.formats;
    VkCommandBufferInheritanceRenderingInfo rendering = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
        .pNext = inheritance.pNext,
        .flags = frame->rendering.flags & ~VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT,
        .viewMask = formats->viewMask,
        .colorAttachmentCount = formats->colorAttachmentCount,
        .pColorAttachmentFormats = formats->pColorAttachmentFormats,
        .depthAttachmentFormat = formats->depthAttachmentFormat,
        .stencilAttachmentFormat = formats->stencilAttachmentFormat,
        .rasterizationSamples = frame->state.samples,
    };
    inheritance.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO;
    inheritance.pNext = frame->is_rendering ? &rendering : inheritance.pNext;
    VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                      VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT, &inheritance};
    if (frame->is_rendering || inheritance.renderPass)
        begin.flags |= VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT;

    VkCommandBuffer outer = frame->commands;
    VkCommandBufferAllocateInfo allocation = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, gpu.command_pool,
                                              VK_COMMAND_BUFFER_LEVEL_SECONDARY, 1};
    CHECK(vkAllocateCommandBuffers(gpu.device, &allocation, &frame->commands));
    CHECK(vkBeginCommandBuffer(frame->commands, &begin));
    frame->is_bound = false;
    return outer;
}

VkCommandBuffer frame_execute_secondary(struct frame *frame, VkCommandBuffer outer)
{
    VkCommandBuffer secondary = frame->commands;
    CHECK(vkEndCommandBuffer(secondary));
    vkCmdExecuteCommands(outer, 1, &secondary);
    frame->commands = outer;
    frame->is_bound = false;
    return secondary;
}

struct vertex frame_vertex(float x, float y, float z, vec4 value)
{
    return (struct vertex){{2 * x / FRAME_SIZE - 1, 2 * y / FRAME_SIZE - 1, z, 1}, value};
}

void frame_rectangle_vertices(struct vertex vertices[RECTANGLE_VERTICES], VkRect2D area, float z, vec4 value)
{
    static const uint32_t corners[RECTANGLE_VERTICES] = {0, 1, 2, 2, 1, 3};
    for (int i = 0; i < RECTANGLE_VERTICES; i++)
        vertices[i] = frame_vertex((float)(area.offset.x + (corners[i] & 1) * area.extent.width),
                                   (float)(area.offset.y + (corners[i] >> 1) * area.extent.height), z, value);
}

VkRect2D any_frame_area(void)
{
    uint32_t x = any_below(FRAME_SIZE * 3 / 4);
    uint32_t y = any_below(FRAME_SIZE * 3 / 4);
    uint32_t width = 1 + any_below(FRAME_SIZE - x);
    uint32_t height = 1 + any_below(FRAME_SIZE - y);
    return AREA(x, y, width, height);
}

void frame_bind(struct frame *frame, const struct vertex *vertices, uint32_t count)
{
    state_bind(frame->commands, frame->method, &frame->state, frame->is_bound ? &frame->bound : NULL);
    frame->bound = frame->state;
    frame->is_bound = true;
    if (!vertices)
        return;
    struct buffer buffer = buffer_create(sizeof *vertices * count, vertices);
    for (uint32_t binding = 0; binding < STATE_BINDINGS; binding++)
        bind_vertex_buffer(frame->commands, binding, &buffer);
}

void frame_draw(struct frame *frame, const struct vertex *vertices, uint32_t count)
{
    frame_bind(frame, vertices, count);
    vkCmdDraw(frame->commands, count, 1, 0, 0);
}

void frame_draw_rectangle(struct frame *frame, VkRect2D area, float z, vec4 value)
{
    struct vertex vertices[RECTANGLE_VERTICES];
    frame_rectangle_vertices(vertices, area, z, value);
    frame_draw(frame, vertices, RECTANGLE_VERTICES);
}

void frame_write_depth(struct frame *frame)
{
    frame->state.tests_depth = frame->state.writes_depth = true;
    frame->state.depth_compare = VK_COMPARE_OP_ALWAYS;
}

void frame_write_stencil(struct frame *frame, uint32_t reference)
{
    frame->state.tests_stencil = true;
    frame->state.stencil[0] = frame->state.stencil[1] = (VkStencilOpState){
        .passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 255, .reference = reference};
}

bool area_holds(VkRect2D area, int pixel)
{
    return (uint32_t)(pixel % FRAME_SIZE - area.offset.x) < area.extent.width &&
           (uint32_t)(pixel / FRAME_SIZE - area.offset.y) < area.extent.height;
}

color *frame_pixels(vec4 value)
{
    color *pixels = colors_create(FRAME_PIXELS);
    paint_area(pixels, WHOLE_FRAME, value);
    return pixels;
}

void paint_area(color *pixels, VkRect2D area, vec4 value)
{
    for (int i = 0; i < FRAME_PIXELS; i++)
        if (area_holds(area, i))
            pixels[i] = TO_COLOR(value);
}
