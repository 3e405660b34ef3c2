/*
 * Tests a ray against the triangles of a leaf, a lane each. The method is that of Woop, Benthin and Wald, "Watertight
 * Ray/Triangle Intersection" (2013): shear space so that the ray is the z axis, and rasterize the point (0, 0).
 *
 * A vertex comes out the same in every triangle that has it, and the signs of the edge functions are exact. A ray right
 * on an edge belongs to one side of it, as with a rasterizer's fill rule. So a ray through a mesh hits it exactly once.
 */
#pragma once

#include "ray/layout.h"

struct sheared_ray {
    uint32_t axes[3]; /* x, y and z of the sheared space; the ray runs mostly along the last */
    float origin[3];  /* in that order */
    float slopes[2], speed;
};

struct triangle_hits {
    f32x8 t, barycentrics[2];
    uint32_t lanes, front_lanes;
};

static ALWAYS_INLINE void shear_ray(struct sheared_ray *sheared, const float *origin, const float *direction,
                                    unsigned main_axis)
{
    static const uint8_t cycle[] = {1, 2, 0, 1, 2};
    sheared->speed = direction[main_axis];
    for (unsigned i = 0; i < 3; i++) {
        unsigned axis = cycle[main_axis + i];
        sheared->axes[i] = axis;
        sheared->origin[i] = origin[axis];
        if (i < 2)
            sheared->slopes[i] = -direction[axis] / sheared->speed;
    }
}

/* The lanes in which the ray is right on an edge that belongs to the triangle on its other side. */
static ALWAYS_INLINE uint32_t lanes_losing_ties(const f32x8 x[3], const f32x8 y[3], const f32x8 edges[3], f32x8 area)
{
    i32x8 loses = {0};
    for (unsigned i = 0; i < 3; i++) {
        unsigned from = (i + 1) % 3;
        unsigned to = (i + 2) % 3;
        i32x8 rises = (y[to] > y[from]) | ((y[to] == y[from]) & (x[to] < x[from]));
        loses |= (edges[i] == 0) & (rises ^ (area < 0));
    }
    return i32x8_sign_bits(loses);
}

/* Tests the given lanes of a leaf of `count`. A hit lies strictly between the bounds (Vulkan, "Ray Traversal"). */
static ALWAYS_INLINE bool hit_triangles(const struct sheared_ray *ray, const float *rows, size_t count, uint32_t lanes,
                                        float t_min, float t_max, struct triangle_hits *hits)
{
    f32x8 x[3], y[3], z[3], edges[3];
    for (size_t i = 0; i < 3; i++) {
        const float *corner = rows + 3 * i * count;
        z[i] = *(const f32x8 *)(corner + ray->axes[2] * count) - ray->origin[2];
        x[i] = f32x8_fma(z[i], f32x8_all(ray->slopes[0]),
                         *(const f32x8 *)(corner + ray->axes[0] * count) - ray->origin[0]);
        y[i] = f32x8_fma(z[i], f32x8_all(ray->slopes[1]),
                         *(const f32x8 *)(corner + ray->axes[1] * count) - ray->origin[1]);
    }

    /* The function of the edge opposite a corner is that corner's weight. */
    for (unsigned i = 0; i < 3; i++)
        edges[i] = f32x8_cross_product(x[(i + 1) % 3], y[(i + 2) % 3], y[(i + 1) % 3], x[(i + 2) % 3]);
    f32x8 least = f32x8_min(f32x8_min(edges[0], edges[1]), edges[2]);
    f32x8 greatest = f32x8_max(f32x8_max(edges[0], edges[1]), edges[2]);
    lanes &= i32x8_sign_bits((least >= 0) | (greatest <= 0));
    if (!lanes)
        return false;

    /* A triangle without area gets a NaN for t, which fails both comparisons. */
    f32x8 area = edges[0] + edges[1] + edges[2];
    hits->barycentrics[0] = f32x8_abs(edges[1] / area);
    hits->barycentrics[1] = f32x8_abs(edges[2] / area);
    hits->t =
        f32x8_fma(hits->barycentrics[1], z[2] - z[0], f32x8_fma(hits->barycentrics[0], z[1] - z[0], z[0])) / ray->speed;
    if (UNLIKELY(lanes & i32x8_sign_bits((least == 0) | (greatest == 0))))
        lanes &= ~lanes_losing_ties(x, y, edges, area);
    hits->lanes = lanes & i32x8_sign_bits((hits->t > t_min) & (hits->t < t_max));
    hits->front_lanes = i32x8_sign_bits((i32x8)area ^ (i32x8)f32x8_all(ray->speed));
    return hits->lanes;
}
