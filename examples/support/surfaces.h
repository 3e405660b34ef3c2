/* Parametric surfaces, to make meshes of. */
#pragma once

#include "support/vectors.h"

/* The point at u and v from 0 to 1. From outside, u runs to the right when v runs up. */
typedef vec4 surface(float u, float v);

/* All reach about 1 from the origin. The cylinder has closed ends. */
surface sphere_surface, cylinder_surface, knot_surface;
