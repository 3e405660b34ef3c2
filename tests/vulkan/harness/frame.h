/* Small attachments for dynamic rendering, for cases that work out each pixel by themselves. */
#pragma once

#include "draw_state.h"
#include "model.h"

#define FRAME_SIZE 32
#define FRAME_PIXELS (FRAME_SIZE * FRAME_SIZE)
#define AREA(x, y, width, height) ((VkRect2D){{(int32_t)(x), (int32_t)(y)}, {width, height}})
#define WHOLE_FRAME AREA(0, 0, FRAME_SIZE, FRAME_SIZE)
#define RECTANGLE_VERTICES 6
#define WHITE ((vec4){1, 1, 1, 1})

/* Zeros give one RGBA32F attachment with one sample and one layer, and no depth. */
struct frame_info {
    enum state_method method;
    VkFormat format, depth_format;
    uint32_t color_count, layers, view_mask;
    uint32_t size; /* instead of FRAME_SIZE, which the functions for vertices and areas still go by */
    VkSampleCountFlagBits samples;
    VkImageUsageFlags usage; /* besides attachment, input attachment and sampled */
    VkImageCreateFlags flags;
};

/* A case may change the attachments before rendering begins, and `state` between draws. */
struct frame {
    enum state_method method;
    struct image colors[MAX_COLOR_ATTACHMENTS], depth;
    VkFormat formats[MAX_COLOR_ATTACHMENTS];
    VkRenderingAttachmentInfo color_attachments[MAX_COLOR_ATTACHMENTS], depth_attachment, stencil_attachment;
    VkRenderingInfo rendering; /* clears colours and stencil to 0, and depth to 1 */
    VkCommandBuffer commands;
    struct draw_state state, bound;
    bool is_bound, is_rendering;
};

/* Its command buffer is recording. */
struct frame *frame_create(struct frame_info info);
void frame_begin_rendering(struct frame *frame);

/* Both of the above. */
struct frame *frame_begin(struct frame_info info);

/* Ends with a barrier. Rendering that begins after it loads the attachments. */
void frame_end_rendering(struct frame *frame);

/* Ends any rendering, and runs the commands. */
void frame_finish(struct frame *frame);

/*
 * Later commands go to a secondary command buffer, which continues any rendering that has begun. Returns the outer
 * command buffer, for frame_execute_secondary().
 */
VkCommandBuffer frame_begin_secondary(struct frame *frame, VkCommandBufferInheritanceInfo inheritance);

/* Ends the secondary command buffer, executes it in `outer`, and returns it. */
VkCommandBuffer frame_execute_secondary(struct frame *frame, VkCommandBuffer outer);

/* In pixels. */
struct vertex frame_vertex(float x, float y, float z, vec4 value);

/* Two triangles that face away under the default front face. */
void frame_rectangle_vertices(struct vertex vertices[RECTANGLE_VERTICES], VkRect2D area, float z, vec4 value);

/* Not empty. */
VkRect2D any_frame_area(void);

/* Binds `state`, and a copy of the vertices if there are any, for a draw command of the caller's. */
void frame_bind(struct frame *frame, const struct vertex *vertices, uint32_t count);
void frame_draw(struct frame *frame, const struct vertex *vertices, uint32_t count);
void frame_draw_rectangle(struct frame *frame, VkRect2D area, float z, vec4 value);

/* Makes every draw write its depth. */
void frame_write_depth(struct frame *frame);

/* Makes every draw write `reference` to the stencil. */
void frame_write_stencil(struct frame *frame, uint32_t reference);

bool area_holds(VkRect2D area, int pixel);

/* One layer of expected pixels, all of one value. */
color *frame_pixels(vec4 value);
void paint_area(color *pixels, VkRect2D area, vec4 value);
