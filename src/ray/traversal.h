/* Takes rays through an acceleration structure, from one candidate to the next (Vulkan, "Ray Traversal"). */
#pragma once

#include "abi/ray.h"

/* Beside SPIR-V's ray flags: no shader will be asked about a triangle, so one that is not opaque is committed too. */
#define RAY_FLAG_ACCEPT_TRIANGLES (1U << 31)

/*
 * Goes on with the rays in `lanes`, and returns those that have stopped at a candidate. The others are done. A new ray
 * has `extra_flags` besides its own.
 */
uint32_t ray_traverse(struct ray_query *query, uint32_t lanes, uint32_t extra_flags);

/* The same for OpRayQueryProceedKHR. */
uint32_t ray_query_proceed(struct ray_query *query, uint64_t lanes);
