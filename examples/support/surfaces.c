#include "support/surfaces.h"

vec4 sphere_surface(float u, float v)
{
    float latitude = (v - 0.5f) * TURN * 0.499f; /* stops short of the poles, where no normal could be derived */
    return (vec4){portable_sin(u * TURN) * portable_cos(latitude), portable_sin(latitude),
                  portable_cos(u * TURN) * portable_cos(latitude)};
}

vec4 cylinder_surface(float u, float v)
{
    float from_middle = fabsf(2 * v - 1);
    float radius = fminf(4.001f - 4 * from_middle, 1), height = copysignf(fminf(from_middle / 0.75f, 1), v - 0.5f);
    return (vec4){portable_sin(u * TURN) * radius, height, portable_cos(u * TURN) * radius};
}

static vec4 trefoil(float along)
{
    float radius = 0.6f + 0.27f * portable_cos(3 * TURN * along);
    return (vec4){radius * portable_sin(2 * TURN * along), radius * portable_cos(2 * TURN * along),
                  0.3f * portable_sin(3 * TURN * along)};
}

vec4 knot_surface(float u, float v)
{
    vec4 centre = trefoil(v), forward = normalize3(trefoil(v + 0.01f) - trefoil(v - 0.01f));
    vec4 side = normalize3(cross3(forward, (vec4){0, 0, 1}));
    return centre + (side * portable_cos(u * TURN) + cross3(forward, side) * portable_sin(u * TURN)) * 0.17f;
}
