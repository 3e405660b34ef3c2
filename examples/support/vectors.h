/* Vectors and matrices with the layout of GLSL's. */
#pragma once

#include <math.h>

#include "support/portable_math.h"

#define TURN (2 * (float)M_PI)

/* Also holds points, directions and colours. The arithmetic operators work on it. */
typedef float vec4 __attribute__((vector_size(16)));

typedef struct {
    vec4 columns[4];
} mat4;

static inline float dot3(vec4 a, vec4 b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline vec4 cross3(vec4 a, vec4 b)
{
    return (vec4){a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

static inline vec4 normalize3(vec4 v)
{
    return v / sqrtf(dot3(v, v));
}

static inline vec4 mix4(vec4 a, vec4 b, float share_of_b)
{
    return a + (b - a) * share_of_b;
}

static inline float saturate(float value)
{
    return fminf(fmaxf(value, 0), 1);
}

static inline float smoothstep(float from, float to, float value)
{
    float t = saturate((value - from) / (to - from));
    return t * t * (3 - 2 * t);
}

mat4 mat4_multiply(mat4 a, mat4 b);

/* Scales, turns about the vertical axis, y, and then moves. */
mat4 mat4_place(vec4 position, vec4 scale, float yaw);

mat4 mat4_look_at(vec4 eye, vec4 target);

/* To Vulkan's clip space, where y points down and depth runs from 0 to 1. */
mat4 mat4_perspective(float vertical_angle, float aspect, float near, float far);
mat4 mat4_orthographic(float half_size, float far);

/* The ray through the point (x, y) of a picture, in pixels, leaves `eye` along corner + x * right + y * down. */
struct ray_camera {
    vec4 eye, corner, right, down;
};

struct ray_camera ray_camera_look_at(vec4 eye, vec4 target, float vertical_angle, unsigned width, unsigned height);
