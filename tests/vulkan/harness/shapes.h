/* Geometry for the canvas. Positions are given in pixels, and snapped to the device's subpixel grid. */
#pragma once

#include "canvas.h"

struct vertex vertex_at(float x, float y, float z, vec4 value);

/* Whole steps of 8 bits, so that RGBA8 holds it exactly. */
vec4 any_color(void);

/* Within the canvas, and possibly empty. */
VkRect2D any_area(void);

/* Six vertices. */
struct vertex *rectangle(VkRect2D area, float z, vec4 value);

/*
 * `count` triangles of up to `size` pixels across, of either winding, and no slivers. Each has one colour, and one
 * depth out of a few, so that ties are common.
 */
struct vertex *any_triangles(uint32_t count, float size);

/* Draws any_triangles(). */
void draw_any_triangles(const struct brush *brush, uint32_t count, float size);

/* Gives each vertex a colour of its own. */
void vary_colors(struct vertex *vertices, uint32_t count);

/* Slopes each triangle, within the depth range. */
void tilt_triangles(struct vertex *vertices, uint32_t count);
