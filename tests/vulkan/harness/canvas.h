/* Draws the same things on the device and in the model, and compares the two. */
#pragma once

#include "model.h"

#define WHOLE_CANVAS ((VkRect2D){.extent = {CANVAS_WIDTH, CANVAS_HEIGHT}})

struct canvas_info {
    VkFormat format;       /* RGBA8 if undefined */
    VkFormat depth_format; /* none if undefined */
    bool multisampled;     /* four samples */
    bool stores_samples;   /* instead of resolving them in the pass */
    vec4 clear_color;
    float clear_depth;
};

struct canvas {
    struct image color, resolved, depth;
    struct pass pass;
    VkCommandBuffer commands; /* inside the render pass */
    struct model model;
};

struct canvas *canvas_begin(struct canvas_info info);

/* Ends the render pass and begins another, which loads what the first stored. */
void canvas_begin_next_pass(struct canvas *canvas);

void canvas_scissor(struct canvas *canvas, VkRect2D scissor);

/* Clears all attachments in an area. */
void canvas_clear(struct canvas *canvas, VkRect2D area, vec4 value, float depth);

/* Ends the pass and runs the commands. */
void canvas_finish(struct canvas *canvas);

/* Finishes, and compares colours, and depths and stencil values where there are any. */
void canvas_check(struct canvas *canvas, double color_tolerance);

/* A pipeline, with the state that the model needs to imitate it. */
struct brush {
    struct canvas *canvas;
    enum shading shading;
    struct pipeline_info state;
    struct pipeline pipeline;
};

/* Adds the pass, the fragment shader, and the input of `struct vertex` at locations 0 and 1, to `state`. */
struct brush brush_create(struct canvas *canvas, enum shading shading, struct pipeline_info state);

/* Binds the pipeline and a copy of the vertices, for a draw command of the caller's. */
void brush_bind(const struct brush *brush, const struct vertex *vertices, uint32_t count);

/* Draws a triangle list in the model only. */
void brush_expect(const struct brush *brush, const struct vertex *vertices, uint32_t count);

/* Draws a triangle list on both sides. */
void brush_draw(const struct brush *brush, const struct vertex *vertices, uint32_t count);
